#include "formats/netcdf/lineage.h"

#include "support/hash.h"

const char *const giem_origin_names[GIEM_ORIGINS] = {"layers", "grid", "bodies", "sources", "sites", "system"};

const char *giem_lineage_conflict(const struct giem_lineage *a, const struct giem_lineage *b)
{
    for (size_t i = 0; i < GIEM_ORIGINS; i++)
        if (a->hash[i] && b->hash[i] && a->hash[i] != b->hash[i]) return giem_origin_names[i];
    return a->period > 0 && b->period > 0 && a->period != b->period ? "period" : NULL;
}

void giem_lineage_merge(struct giem_lineage *into, const struct giem_lineage *from)
{
    for (size_t i = 0; i < GIEM_ORIGINS; i++)
        if (from->hash[i]) into->hash[i] = from->hash[i];
    if (from->period > 0) into->period = from->period;
}

uint64_t giem_hash_layers(const struct giem_layers *layers)
{
    return giem_hash(giem_hash(0, layers->top, layers->count * sizeof(double)), layers->material,
                     layers->count * sizeof *layers->material);
}

static uint64_t hash_across(const struct giem_grid *grid)
{
    uint64_t hash = GIEM_HASH(0, grid->cells);
    if (grid->method == GIEM_BY_FFT) {
        const double corner[2] = {grid->edge[0][0], grid->edge[1][0]};
        return GIEM_HASH(GIEM_HASH(hash, corner), grid->step);
    }
    for (size_t axis = 0; axis < 2; axis++)
        hash = giem_hash(hash, grid->edge[axis], (grid->cells[axis] + 1) * sizeof(double));
    if (grid->air_layers) hash = giem_hash(hash, grid->air_top, grid->air_layers * sizeof(double));
    if (grid->all_active) hash = giem_hash(hash, grid->all_active, grid->cells[2] * sizeof(bool));
    if (grid->method == GIEM_DRAPED) hash = GIEM_HASH(hash, grid->drape);
    const uint64_t host = giem_hash_layers(&grid->host);
    hash = GIEM_HASH(GIEM_HASH(GIEM_HASH(hash, grid->degree), grid->wall), grid->uniform);
    return GIEM_HASH(GIEM_HASH(hash, grid->padding), host);
}

uint64_t giem_hash_grid(const struct giem_grid *grid)
{
    return giem_hash_text(giem_hash(hash_across(grid), grid->edge[2], (grid->cells[2] + 1) * sizeof(double)),
                          grid->basis->name);
}

static uint64_t hash_ground(uint64_t hash, const struct giem_ground *ground)
{
    if (!giem_has_ground(ground)) return hash;
    for (size_t axis = 0; axis < 2; axis++)
        hash = giem_hash(hash, ground->position[axis], ground->count[axis] * sizeof(double));
    hash = giem_hash(hash, ground->depth, ground->count[0] * ground->count[1] * sizeof(double));
    return GIEM_HASH(GIEM_HASH(GIEM_HASH(hash, ground->stepped), ground->sea_level), ground->sea);
}

uint64_t giem_hash_earth(const struct giem_earth *earth)
{
    const struct giem_cube *cube = &earth->cube;
    uint64_t hash = giem_hash(0, cube->conductivity, cube->cells[0] * cube->cells[1] * cube->cells[2] * sizeof(double));
    if (cube->conductivity)
        for (size_t axis = 0; axis < 3; axis++)
            hash = giem_hash(hash, cube->edge[axis], (cube->cells[axis] + 1) * sizeof(double));
    if (giem_earth_has_cube(earth) && isinf(giem_distance(cube->anomaly.low, cube->anomaly.high)))
        hash = GIEM_HASH(hash, cube->anomaly);
    for (const struct giem_body *body = earth->body; body < earth->body + earth->bodies; body++) {
        hash = GIEM_HASH(GIEM_HASH(GIEM_HASH(hash, body->shape), body->material), body->bounds);
        hash = GIEM_HASH(GIEM_HASH(GIEM_HASH(hash, body->centre), body->half), body->axes);
        if (body->follows_ground) hash = GIEM_HASH(hash, body->under_ground);
        hash = giem_hash(hash, body->vertex, body->vertices * sizeof *body->vertex);
    }
    return hash_ground(hash, &earth->ground);
}

uint64_t giem_hash_sources(const struct giem_sources *sources, const struct giem_settings *settings)
{
    uint64_t hash = GIEM_HASH(
        GIEM_HASH(GIEM_HASH(GIEM_HASH(0, settings->tolerance), settings->most_iterations), settings->precondition),
        settings->single);
    for (const struct giem_source *source = sources->source; source < sources->source + sources->count; source++)
        hash = giem_hash(GIEM_HASH(GIEM_HASH(giem_hash_text(hash, source->name), source->type), source->strength),
                         source->point, source->points * sizeof *source->point);
    for (const struct giem_source *source = sources->source; source < sources->source + sources->count; source++)
        if (source->ground) hash = giem_hash(hash, source->ground, source->points * sizeof *source->ground);
    return hash;
}

uint64_t giem_hash_sites(const struct giem_sites *sites)
{
    uint64_t hash = GIEM_HASH(GIEM_HASH(GIEM_HASH(0, sites->frame.origin), sites->lattice), sites->base);
    for (size_t n = 0; n < sites->count; n++) hash = giem_hash_text(hash, sites->name[n]);
    if (*sites->frame.crs) hash = giem_hash_text(hash, sites->frame.crs);
    if (sites->ground) hash = giem_hash(hash, sites->ground, sites->count * sizeof *sites->ground);
    if (!giem_records_all(&sites->recording)) hash = GIEM_HASH(hash, sites->recording);
    const struct giem_pairs *pairs = &sites->pairs;
    if (pairs->first) {
        hash = giem_hash(hash, pairs->first, (pairs->sources + 1) * sizeof *pairs->first);
        hash = giem_hash(hash, pairs->site, pairs->first[pairs->sources] * sizeof *pairs->site);
    }
    return giem_hash(hash, sites->point, sites->count * sizeof *sites->point);
}

uint64_t giem_hash_instrument(const struct giem_instrument *instrument)
{
    uint64_t hash = giem_hash(0, instrument->knot, instrument->knots * sizeof *instrument->knot);
    hash = giem_hash(hash, instrument->gate, instrument->gates * sizeof *instrument->gate);
    hash = giem_hash(hash, instrument->filter, instrument->filters * sizeof *instrument->filter);
    return GIEM_HASH(GIEM_HASH(GIEM_HASH(hash, instrument->base_frequency), instrument->area), instrument->recording);
}
