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
/* Hosts move in steps of this many to a doubling, so that a small change of the model mostly leaves them as they are.
 */
#define STEPS_IN_OCTAVE 2.0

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

/* Sorts the values. */
static double host_of_layer(double *sigma, size_t count, double described, bool every_cell_may_differ)
{
    double mean = 0;
    for (size_t n = 0; n < count; n++) mean += log(sigma[n]) / (double)count;
    giem_sort_unique(sigma, count, -1);
    const double least = fmax(sigma[0], LEAST_HOST * sigma[count / 2]);
    if (sigma[0] == sigma[count - 1]) return sigma[0];
    if (!every_cell_may_differ) return GIEM_HARMLESS_CONTRAST * least < described ? least : described;
    /* A value that many cells have makes those cells drop out of the equation. */
    const double wanted = exp(mean + TOWARDS_LEAST * (log(least) - mean));
    const size_t many = (count + 7) / 8;
    for (size_t n = giem_count_below(sigma, count, GIEM_HARMLESS_CONTRAST * least); n-- > many - 1;)
        if (sigma[n] == sigma[n + 1 - many] && sigma[n] >= least) return sigma[n];
    return exp2(round(STEPS_IN_OCTAVE * log2(wanted)) / STEPS_IN_OCTAVE);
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

struct choice {
    struct giem_material material;
    bool changed;     /* from the case's own */
    bool kept_active; /* all its cells are to be unknowns */
};

static void choose_among_rocks(const struct giem_grid *grid, const struct giem_design *design, struct choice *choice)
{
    const struct giem_earth *earth = design->earth;
    const struct samples samples = sample_core(grid, earth);
    bool *pinned = pinned_layers(grid, design);

    for (size_t k = 0; k < grid->cells[2]; k++) {
        const double depth = giem_centre(grid, 2, k), own = choice[k].material.conductivity[0];
        const struct giem_body *filling = layer_body(earth, depth);
        if (filling && filling->material.conductivity[0] == filling->material.conductivity[1]) {
            choice[k] = (struct choice){filling->material, true, false};
            continue;
        }
        double *sampled = samples.sigma + k * samples.columns;
        sampled[0] = fmin(sampled[0], least_in_bodies(earth, depth));
        const double sigma = host_of_layer(sampled, samples.columns, own, giem_earth_has_cube(earth));
        if (sigma == own || pinned[k]) continue;
        choice[k] = (struct choice){giem_isotropic(sigma), true, false};
    }
    free(samples.sigma);
    free(pinned);
}

/* The layers between two depths, and a margin of more above and beneath. */
static void keep_active(const struct giem_grid *grid, double top, double bottom, struct choice *choice)
{
    const double rounding = GIEM_ROUNDING * giem_narrowest(grid, 2);
    const size_t first = giem_cell_at(grid, 2, top + rounding), last = giem_cell_at(grid, 2, bottom - rounding);
    for (size_t k = first - giem_min(first, GIEM_MARGIN_LAYERS); k <= last + GIEM_MARGIN_LAYERS && k < grid->cells[2];
         k++)
        choice[k].kept_active = true;
}

/* Air is the host of any layer that holds some, and so is a sea that conducts less than the rock. */
static void choose_under_ground(const struct giem_grid *grid, const struct giem_ground *ground, struct choice *choice)
{
    const size_t nz = grid->cells[2];
    for (size_t k = 0; k < nz && giem_centre(grid, 2, k) < ground->bottom; k++) {
        const double depth = giem_centre(grid, 2, k);
        const struct giem_material fluid = giem_fluid_at(ground, depth);
        if (depth < ground->top || fluid.conductivity[0] < choice[k].material.conductivity[0])
            choice[k] = (struct choice){fluid, true, false};
    }
    if (!giem_has_relief(ground)) return;
    /* The fits at the ground need the rock beneath the lowest air, and the water above the highest rock. */
    const double shore = ground->has_sea ? fmax(ground->sea_level, ground->top) : ground->bottom;
    const size_t next = giem_cell_at(grid, 2, shore + GIEM_ROUNDING * giem_narrowest(grid, 2));
    for (size_t n = 0; n < GIEM_MARGIN_LAYERS; n++) {
        if (shore > ground->top && next + n < nz) choice[next + n].kept_active = true;
        if (shore == ground->top && next > n && giem_is_under_sea_level(ground, giem_centre(grid, 2, next - n - 1)))
            choice[next - n - 1].kept_active = true;
    }
}

static struct choice *choose_layers(const struct giem_grid *grid, const struct giem_design *design)
{
    const struct giem_earth *earth = design->earth;
    const size_t nz = grid->cells[2];
    struct choice *choice = GIEM_NEW(struct choice, nz);
    for (size_t k = 0; k < nz; k++)
        choice[k].material = earth->layers.material[giem_layer_at(&earth->layers, giem_centre(grid, 2, k))];
    if (giem_may_need_host(design)) choose_among_rocks(grid, design, choice);
    if (giem_has_ground(&earth->ground)) choose_under_ground(grid, &earth->ground, choice);
    for (const struct giem_source *source = design->sources->source;
         source < design->sources->source + design->sources->count; source++) {
        const struct giem_box box = giem_source_box(source);
        if (giem_source_needs_cells(design, source)) keep_active(grid, box.low[2], box.high[2], choice);
    }
    for (size_t k = 0; k < nz; k++)
        if (choice[k].kept_active)
            for (size_t axis = 0; axis < 3; axis++) choice[k].material.conductivity[axis] *= GIEM_KEEPS_ACTIVE;
    return choice;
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

struct giem_layers giem_choose_host(const struct giem_grid *grid, const struct giem_design *design)
{
    const struct giem_earth *earth = design->earth;
    const struct giem_layers *described = &earth->layers;
    const size_t nz = grid->cells[2], room = described->count + nz + 3;
    const double *z = grid->edge[2];
    struct choice *choice = choose_layers(grid, design);
    struct giem_layers host = {0, GIEM_NEW(double, room), GIEM_NEW(struct giem_material, room)};
    bool differs = giem_has_ground(&earth->ground);
    add_layers_above(&host, grid, design);
    for (size_t k = 0; k < nz; k++) {
        add_layer(&host, z[k], choice[k].material);
        differs = differs || choice[k].changed || choice[k].kept_active;
    }
    /* Under structure without a bottom the last layer's host goes on; else the case's own layers do. */
    if (giem_earth_bounds(earth).high[2] < HUGE_VAL)
        for (size_t l = giem_layer_at(described, z[nz]); l < described->count; l++)
            add_layer(&host, l == giem_layer_at(described, z[nz]) ? z[nz] : described->top[l], described->material[l]);
    free(choice);
    if (differs) return host;
    giem_layers_free(&host);
    return (struct giem_layers){0};
}
