#include "design/host.h"

#include <string.h>

#include "design/footing.h"
#include "model/anomaly.h"
#include "model/raster.h"
#include "support/memory.h"

/* Of a layer's typical cell. A host that conducted less would only slow the solver. */
#define LEAST_HOST 1e-5
/* Where every cell differs, the host lies this far from their geometric mean towards the least, in the logarithm. */
#define TOWARDS_LEAST (1.0 / 3)
/* A resistor of this contrast gives the layer its new host in full. */
#define LEAKING_CONTRAST 4.0
/* An imported layer has a common rock if the cells between these shares, counted from the most resistive, are alike. */
#define FIRST_COMMON (1.0 / 16)
#define LAST_COMMON (3.0 / 16)

/* The air as a host goes on above the relief, so that E in it is not confined: as far as the relief is wide, but no
 * further than this many of the rock's skin depths. */
#define MOST_AIR_IN_SKIN_DEPTHS 10.0

enum { MOST_SAMPLED_ACROSS = 128 };

/* The lesser horizontal conductivity at direct current, as [z][column], in some of the columns. */
struct samples {
    size_t columns;
    double *sigma;
};

static struct samples sample_core(const struct giem_grid *grid, const struct giem_earth *earth)
{
    struct giem_earth rock = *earth;
    rock.ground = (struct giem_ground){0};
    /* The first cell of padding stands for all of it. */
    struct giem_grid core = *grid;
    for (size_t axis = 0; axis < 2; axis++) {
        const size_t before = giem_max(grid->padding[axis][0], 1) - 1, after = giem_max(grid->padding[axis][1], 1) - 1;
        core.edge[axis] += before;
        core.cells[axis] -= before + after;
    }
    struct giem_grid thinned = giem_thinned(&core, MOST_SAMPLED_ACROSS);
    const size_t nx = thinned.cells[0], nz = thinned.cells[2];
    const struct samples samples = {nx * thinned.cells[1], GIEM_NEW(double, nx *thinned.cells[1] * nz)};
    giem_complex(*row)[3] = giem_allocate(nx * nz, sizeof *row);
    for (size_t j = 0; j < thinned.cells[1]; j++) {
        giem_raster_row(&(struct giem_raster){&rock, &thinned, 0, true}, j, row[0], NULL);
        for (size_t i = 0; i < nx; i++)
            for (size_t k = 0; k < nz; k++)
                samples.sigma[k * samples.columns + j * nx + i] =
                    fmin(creal(row[i * nz + k][0]), creal(row[i * nz + k][1]));
    }
    free(row);
    giem_grid_free(&thinned);
    return samples;
}

/* A thin body may miss every cell's centre. */
static double least_in_bodies(const struct giem_earth *earth, double depth)
{
    double least = HUGE_VAL;
    for (const struct giem_body *body = earth->body; body < earth->body + earth->bodies; body++)
        if (body->bounds.low[2] <= depth && depth < body->bounds.high[2])
            least = fmin(least, fmin(body->material.conductivity[0], body->material.conductivity[1]));
    return least;
}

/* What a layer's host may be, in S/m. */
struct candidates {
    double common;    /* that of many cells, which would then drop out of the equation */
    double is_common; /* 1 if there is such a rock */
    double tight;     /* one in which the resistors do not leak */
};

/* The conductivities ascend. */
static struct candidates candidates_among_cells(const double *sigma, size_t count, double least)
{
    const double first = sigma[(size_t)(FIRST_COMMON * (double)count)],
                 last = sigma[(size_t)(LAST_COMMON * (double)count)];
    double mean = 0;
    for (size_t n = 0; n < count; n++) mean += log(sigma[n]) / (double)count;
    return (struct candidates){fmax(first, least), 1 - giem_presence(giem_unlikeness(first, last)),
                               exp(mean + TOWARDS_LEAST * (log(least) - mean))};
}

/* The host is the layer's common rock, unless some cells would leak in that. Each step here is continuous in the
 * conductivities. Sorts them. */
static struct giem_material host_of_layer(double *sigma, size_t count, struct giem_material own,
                                          bool every_cell_differs)
{
    giem_sort_unique(sigma, count, -1);
    const double least = fmax(sigma[0], LEAST_HOST * sigma[count / 2]), described = own.conductivity[0];
    const struct candidates host = every_cell_differs ? candidates_among_cells(sigma, count, least)
                                                      : (struct candidates){fmax(described, least), 1, least};
    const double leaks = giem_rise(log(host.common / least), log(GIEM_HARMLESS_CONTRAST), log(LEAKING_CONTRAST));
    for (size_t axis = 0; axis < 3; axis++) own.conductivity[axis] *= host.common / described;
    return giem_material_between(&own, host.tight, 1 - host.is_common * (1 - leaks));
}

/* The layers of cells that hold a source which must stand in the host. */
static bool *pinned_layers(const struct giem_grid *grid, const struct giem_design *design)
{
    bool *pinned = GIEM_NEW(bool, grid->cells[2]);
    for (const struct giem_source *source = design->sources->source;
         source < design->sources->source + design->sources->count; source++) {
        if (!giem_may_need_cells(source) || giem_source_needs_cells(design, source)) continue;
        const struct giem_box box = giem_source_box(source);
        for (size_t k = 0; k < grid->cells[2]; k++)
            pinned[k] = pinned[k] || (box.low[2] <= grid->edge[2][k + 1] && box.high[2] >= grid->edge[2][k]);
    }
    return pinned;
}

static void add_layer(struct giem_layers *host, double top, struct giem_material material)
{
    if (host->count && giem_same_material(&host->material[host->count - 1], &material)) return;
    host->top[host->count] = top;
    host->material[host->count++] = material;
}

/* The body without end that fills the layer of cells, if nothing covers it there. */
static const struct giem_body *layer_body(const struct giem_earth *earth, double depth)
{
    for (size_t b = earth->bodies; b-- > 0;) {
        const struct giem_body *body = &earth->body[b];
        if (body->bounds.low[2] <= depth && depth < body->bounds.high[2]) return giem_body_is_layer(body) ? body : NULL;
    }
    return NULL;
}

static void choose_among_rocks(const struct giem_grid *grid, const struct giem_design *design,
                               struct giem_material *host)
{
    const struct giem_earth *earth = design->earth;
    const struct samples samples = sample_core(grid, earth);
    const bool every_cell_differs = giem_earth_has_cube(earth) && giem_earth_is_endless_across(earth);
    bool *pinned = pinned_layers(grid, design);
    for (size_t k = 0; k < grid->cells[2]; k++) {
        const double depth = giem_centre(grid, 2, k);
        const struct giem_body *filling = layer_body(earth, depth);
        double *sampled = samples.sigma + k * samples.columns;
        sampled[0] = fmin(sampled[0], least_in_bodies(earth, depth));
        if (filling) {
            host[k] = filling->material;
            double *sigma = host[k].conductivity;
            sigma[0] = sigma[1] = fmin(sigma[0], sigma[1]);
        } else if (!pinned[k]) {
            host[k] = host_of_layer(sampled, samples.columns, host[k], every_cell_differs);
        }
    }
    free(samples.sigma);
    free(pinned);
}

/* The layers between two depths, and a margin of more above and beneath. */
static void keep_active(const struct giem_grid *grid, double top, double bottom, bool *all_active)
{
    const double rounding = GIEM_ROUNDING * giem_narrowest(grid, 2);
    const size_t first = giem_cell_at(grid, 2, top + rounding), last = giem_cell_at(grid, 2, bottom - rounding);
    for (size_t k = first - giem_min(first, GIEM_MARGIN_LAYERS); k <= last + GIEM_MARGIN_LAYERS && k < grid->cells[2];
         k++)
        all_active[k] = true;
}

/* Air is the host of any layer that holds some, and so is a sea that conducts less than the rock. */
static void choose_under_ground(const struct giem_grid *grid, const struct giem_ground *ground,
                                struct giem_material *host)
{
    for (size_t k = 0; k < grid->cells[2] && giem_centre(grid, 2, k) < ground->bottom; k++) {
        const double depth = giem_centre(grid, 2, k);
        const struct giem_material fluid = giem_fluid_at(ground, depth);
        if (depth < ground->top || fluid.conductivity[0] < host[k].conductivity[0]) host[k] = fluid;
    }
}

/* The fits at the ground need the rock beneath the lowest air, and the water above the highest rock. */
static void keep_active_at_ground(const struct giem_grid *grid, const struct giem_ground *ground, bool *all_active)
{
    const double shore = ground->has_sea ? fmax(ground->sea_level, ground->top) : ground->bottom;
    const size_t next = giem_cell_at(grid, 2, shore + GIEM_ROUNDING * giem_narrowest(grid, 2));
    for (size_t n = 0; n < GIEM_MARGIN_LAYERS; n++) {
        if (shore > ground->top && next + n < grid->cells[2]) all_active[next + n] = true;
        if (shore == ground->top && next > n && giem_is_under_sea_level(ground, giem_centre(grid, 2, next - n - 1)))
            all_active[next - n - 1] = true;
    }
}

static bool *find_all_active(const struct giem_grid *grid, const struct giem_design *design)
{
    bool *all_active = GIEM_NEW(bool, grid->cells[2]);
    if (giem_has_relief(&design->earth->ground)) keep_active_at_ground(grid, &design->earth->ground, all_active);
    for (size_t s = 0; s < design->sources->count; s++) {
        const struct giem_box box = giem_source_box(&design->sources->source[s]);
        if (giem_source_needs_cells(design, &design->sources->source[s]))
            keep_active(grid, box.low[2], box.high[2], all_active);
    }
    return all_active;
}

/* Then the cells reach the walls on all sides, and any layer may take another host at no cost. */
static bool is_endless_all_round(const struct giem_earth *earth)
{
    const struct giem_box bounds = giem_earth_bounds(earth);
    return fmax(bounds.low[0], bounds.low[1]) == -HUGE_VAL && fmin(bounds.high[0], bounds.high[1]) == HUGE_VAL;
}

static const struct giem_material *described_in(const struct giem_grid *grid, const struct giem_earth *earth, size_t k)
{
    return &earth->layers.material[giem_layer_at(&earth->layers, giem_centre(grid, 2, k))];
}

/* For each layer of cells. */
static struct giem_material *choose_materials(const struct giem_grid *grid, const struct giem_design *design)
{
    const struct giem_earth *earth = design->earth;
    struct giem_material *host = GIEM_NEW(struct giem_material, grid->cells[2]);
    for (size_t k = 0; k < grid->cells[2]; k++) host[k] = *described_in(grid, earth, k);
    if (giem_may_need_host(design) || is_endless_all_round(earth)) choose_among_rocks(grid, design, host);
    if (giem_has_ground(&earth->ground)) choose_under_ground(grid, &earth->ground, host);
    return host;
}

static void add_layers_above(struct giem_layers *host, const struct giem_grid *grid, const struct giem_design *design)
{
    const struct giem_earth *earth = design->earth;
    const struct giem_ground *ground = &earth->ground;
    struct giem_layers level = giem_level_layers(&earth->layers, ground, ground->top);
    if (giem_has_relief(ground) && !giem_is_under_sea_level(ground, ground->top)) {
        const struct giem_box core = giem_core_box(grid);
        const double thickness =
            fmin(giem_distance(core.low, core.high),
                 MOST_AIR_IN_SKIN_DEPTHS * giem_material_skin_depth(level.material, giem_longest_period(design)));
        add_layer(host, fmin(ground->top, grid->edge[2][0]) - thickness, giem_isotropic(ground->air));
    }
    for (size_t l = 0; l < level.count && level.top[l] < grid->edge[2][0]; l++)
        add_layer(host, level.top[l], level.material[l]);
    giem_layers_free(&level);
}

void giem_choose_host(struct giem_grid *grid, const struct giem_design *design)
{
    const struct giem_earth *earth = design->earth;
    const struct giem_layers *described = &earth->layers;
    const size_t nz = grid->cells[2], room = described->count + nz + 3;
    const double *z = grid->edge[2];
    struct giem_material *chosen = choose_materials(grid, design);
    bool *all_active = find_all_active(grid, design);
    struct giem_layers host = {0, GIEM_NEW(double, room), GIEM_NEW(struct giem_material, room)};
    bool differs = giem_has_ground(&earth->ground);
    add_layers_above(&host, grid, design);
    for (size_t k = 0; k < nz; k++) {
        add_layer(&host, z[k], chosen[k]);
        differs = differs || all_active[k] || !giem_same_material(&chosen[k], described_in(grid, earth, k));
    }
    /* Under structure without a bottom the last layer's host goes on; else the case's own layers do. */
    if (giem_earth_bounds(earth).high[2] < HUGE_VAL)
        for (size_t l = giem_layer_at(described, z[nz]); l < described->count; l++)
            add_layer(&host, l == giem_layer_at(described, z[nz]) ? z[nz] : described->top[l], described->material[l]);
    free(chosen);
    if (differs) {
        grid->host = host;
        grid->all_active = all_active;
    } else {
        giem_layers_free(&host);
        free(all_active);
    }
}
