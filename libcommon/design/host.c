#include "design/host.h"

#include <string.h>

#include "model/raster.h"
#include "support/memory.h"

/* A resistor of no more than this contrast leaks too little to matter. */
#define HARMLESS_CONTRAST 2.0
/* Of a layer's typical cell. A host that conducted less would only slow the solver. */
#define LEAST_HOST 1e-5
/* Where every cell differs, the host lies this far from their geometric mean towards the least, in the logarithm. */
#define TOWARDS_LEAST (1.0 / 3)
/* Hosts move in steps of this many to a doubling, so that a small change of the model mostly leaves them as they are.
 */
#define STEPS_IN_OCTAVE 2.0

/* With a source among its layers, the host must differ from every body: see solve/split.h. */
#define KEEPS_BODIES_ACTIVE 0.999

enum { MOST_SAMPLED_ACROSS = 128 };

static double best_background_between(const struct giem_layers *layers, double top, double bottom)
{
    double sigma = 0;
    for (size_t l = giem_layer_at(layers, top); l < layers->count && layers->top[l] < bottom; l++)
        sigma = fmax(sigma, layers->material[l].conductivity[0]);
    return sigma;
}

static bool has_resistor(const struct giem_earth *earth)
{
    const struct giem_cube *cube = &earth->cube;
    for (const struct giem_body *body = earth->body; body < earth->body + earth->bodies; body++) {
        const double *sigma = body->material.conductivity;
        if (HARMLESS_CONTRAST * fmin(sigma[0], sigma[1]) <
            best_background_between(&earth->layers, body->bounds.low[2], body->bounds.high[2]))
            return true;
    }
    for (size_t k = 0; k < cube->cells[2]; k++) {
        const double background = best_background_between(&earth->layers, cube->edge[2][k], cube->edge[2][k + 1]);
        for (size_t column = 0; column < cube->cells[0] * cube->cells[1]; column++) {
            const double sigma = cube->conductivity[column * cube->cells[2] + k];
            if (sigma > 0 && HARMLESS_CONTRAST * sigma < background) return true;
        }
    }
    return false;
}

bool giem_may_need_host(const struct giem_design *design)
{
    const struct giem_earth *earth = design->earth;
    const bool endless = giem_earth_is_endless_across(earth);
    if (giem_earth_has_cube(earth) && endless) return true;
    return giem_choose_method(design) == GIEM_BY_MODES && giem_reason_for_modes(design) && has_resistor(earth);
}

/* The lesser horizontal conductivity at direct current, as [z][column], in some of the columns. */
struct samples {
    size_t columns;
    double *sigma;
};

static struct samples sample_core(const struct giem_grid *grid, const struct giem_earth *earth)
{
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
        giem_raster_row(&(struct giem_raster){earth, &thinned, 0, true}, j, row[0], NULL);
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
    if (!every_cell_may_differ) return HARMLESS_CONTRAST * least < described ? least : described;
    /* A value that many cells have makes those cells drop out of the equation. */
    const double wanted = exp(mean + TOWARDS_LEAST * (log(least) - mean));
    const size_t many = (count + 7) / 8;
    for (size_t n = giem_count_below(sigma, count, HARMLESS_CONTRAST * least); n-- > many - 1;)
        if (sigma[n] == sigma[n + 1 - many] && sigma[n] >= least) return sigma[n];
    return exp2(round(STEPS_IN_OCTAVE * log2(wanted)) / STEPS_IN_OCTAVE);
}

static bool has_source_between(const struct giem_sources *sources, double top, double bottom)
{
    for (size_t s = 0; s < sources->count; s++) {
        const struct giem_box box = giem_source_box(&sources->source[s]);
        if (box.low[2] <= bottom && box.high[2] >= top) return true;
    }
    return false;
}

static void add_layer(struct giem_layers *host, double top, struct giem_material material)
{
    if (host->count && giem_same_material(&host->material[host->count - 1], &material)) return;
    host->top[host->count] = top;
    host->material[host->count++] = material;
}

/* For each layer of cells; 0 where it keeps the case's own. */
static double *hosts_of_layers(const struct giem_grid *grid, const struct giem_design *design)
{
    const struct giem_earth *earth = design->earth;
    const struct samples samples = sample_core(grid, earth);
    const size_t nz = grid->cells[2];
    double *host = GIEM_NEW(double, nz);
    bool splits = false;
    for (size_t k = 0; k < nz; k++) {
        const double depth = giem_centre(grid, 2, k);
        const double own = earth->layers.material[giem_layer_at(&earth->layers, depth)].conductivity[0];
        double *sampled = samples.sigma + k * samples.columns;
        sampled[0] = fmin(sampled[0], least_in_bodies(earth, depth));
        const double sigma = host_of_layer(sampled, samples.columns, own, giem_earth_has_cube(earth));
        if (sigma == own) continue;
        host[k] = sigma;
        splits = splits || has_source_between(design->sources, grid->edge[2][k], grid->edge[2][k + 1]);
    }
    if (splits)
        for (size_t k = 0; k < nz; k++) host[k] *= KEEPS_BODIES_ACTIVE;
    free(samples.sigma);
    return host;
}

struct giem_layers giem_choose_host(const struct giem_grid *grid, const struct giem_design *design)
{
    const struct giem_earth *earth = design->earth;
    const struct giem_layers *described = &earth->layers;
    const size_t nz = grid->cells[2], room = described->count + nz + 1;
    const double *z = grid->edge[2];
    double *sigma = hosts_of_layers(grid, design);
    struct giem_layers host = {0, GIEM_NEW(double, room), GIEM_NEW(struct giem_material, room)};
    bool differs = false;
    for (size_t l = 0; l < described->count && described->top[l] < z[0]; l++)
        add_layer(&host, described->top[l], described->material[l]);
    for (size_t k = 0; k < nz; k++) {
        const struct giem_material *own = &described->material[giem_layer_at(described, giem_centre(grid, 2, k))];
        add_layer(&host, z[k], sigma[k] > 0 ? giem_isotropic(sigma[k]) : *own);
        differs = differs || sigma[k] > 0;
    }
    /* Under structure without a bottom the last layer's host goes on; else the case's own layers do. */
    if (isfinite(giem_earth_bounds(earth).high[2]))
        for (size_t l = giem_layer_at(described, z[nz]); l < described->count; l++)
            add_layer(&host, fmax(described->top[l], z[nz]), described->material[l]);
    free(sigma);
    if (differs) return host;
    giem_layers_free(&host);
    return (struct giem_layers){0};
}
