#include "fields/excitation.h"

#include <string.h>

#include "filter/gaussian.h"
#include "layered/emitters.h"
#include "layered/plane_wave.h"
#include "layered/probe.h"
#include "support/linear.h"
#include "support/memory.h"

/* Of the narrowest cell. A wire that touches a cell is sampled as if it were this far away. */
#define LEAST_CLEARANCE 0.05

/* A plane wave does not vary across a cell, so it has no part in the lateral slopes. */
static void excite_by_plane_wave(const struct giem_anomaly *anomaly, const struct giem_source *source,
                                 giem_complex *field)
{
    const struct giem_basis *basis = anomaly->grid.basis;
    giem_complex *wave = giem_plane_wave_in_cells(&anomaly->grid, &anomaly->layers, anomaly->period);
    const giem_complex gain = giem_plane_wave_gain(anomaly);
    for (size_t n = 0; n < anomaly->count; n++)
        for (size_t f = 0; f < basis->count; f++) {
            const struct giem_function *function = &basis->function[f];
            if (function->degree[0] + function->degree[1] == 0)
                field[n * basis->count + f] =
                    gain * source->strength[function->component] *
                    wave[(size_t)anomaly->cell[n].index[2] * GIEM_DEGREES + function->degree[2]];
        }
    free(wave);
}

static double distance_to_cells(const void *context, const double point[3])
{
    const struct giem_anomaly *anomaly = context;
    double distance = HUGE_VAL;
#pragma omp parallel for reduction(min : distance)
    for (size_t n = 0; n < anomaly->count; n++) {
        const uint32_t *index = anomaly->cell[n].index;
        const struct giem_box box = giem_cell_box(&anomaly->grid, index[0], index[1], index[2]);
        distance = fmin(distance, giem_box_distance(&box, point));
    }
    return fmax(distance, LEAST_CLEARANCE * fmin(giem_narrowest(&anomaly->grid, 0), giem_narrowest(&anomaly->grid, 1)));
}

/* Emitters of one depth and of the same kinds share their vertical integrals. */
struct group {
    const struct giem_anomaly *anomaly;
    const struct giem_probe *probe;
    const struct giem_emitter *emitter;
    size_t count;
    struct giem_range cells[2];
    double *table[2]; /* [moment][gaussian][emitter][cell] */
};

static double *table_of(const struct group *group, size_t axis, size_t moment, size_t q)
{
    return group->table[axis] +
           (moment * group->probe->filter->gaussians + q) * group->count * group->cells[axis].count;
}

static void tabulate(struct group *group)
{
    const struct giem_filter *filter = group->probe->filter;
    for (size_t axis = 0; axis < 2; axis++) {
        const size_t cells = group->cells[axis].count, stride = filter->gaussians * group->count * cells;
        group->table[axis] = GIEM_NEW(double, GIEM_MOMENTS *stride);
#pragma omp parallel for schedule(dynamic, 8)
        for (size_t q = 0; q < filter->gaussians; q++)
            for (size_t e = 0; e < group->count; e++)
                giem_gaussian_from_cells(&group->anomaly->grid, axis, group->cells[axis], group->emitter[e].point[axis],
                                         filter->t[q], table_of(group, axis, 0, q) + e * cells, stride);
    }
}

/* By reciprocity, the cell's coefficient is the emitter's own field of a unit current in the cell, over its volume. */
static void add_term(const struct group *group, size_t f, enum giem_mode_name mode, size_t kind, giem_complex *field)
{
    const struct giem_anomaly *anomaly = group->anomaly;
    const struct giem_function *function = &anomaly->grid.basis->function[f];
    const struct giem_coupling pair = giem_couple(mode, kind, function->component);
    const struct giem_emitter unit = {.strength = {1, 1, 1, 1, 1, 1, 1}, .te_only = group->emitter[0].te_only};
    const giem_complex factor = pair.sign * giem_emission(&unit, kind, mode, anomaly->period);
    const size_t gaussians = group->probe->filter->gaussians, nx = group->cells[0].count, ny = group->cells[1].count,
                 nz = group->probe->nz;
    bool emits = false;
    for (size_t e = 0; e < group->count; e++) emits = emits || group->emitter[e].strength[kind] != 0;
    if (!emits || factor == 0 || giem_probe_vanishes(group->probe, pair.port)) return;
    giem_complex *coefficients = GIEM_NEW(giem_complex, gaussians * nz);
    giem_probe_fit(group->probe, pair.port, group->probe->profiles.of[f][mode], pair.order[0] + pair.order[1],
                   coefficients);
#pragma omp parallel
    {
        double *lateral = giem_allocate_aligned(gaussians * nx, sizeof *lateral);
        giem_complex *row = GIEM_NEW(giem_complex, nx * nz);
#pragma omp for schedule(dynamic)
        for (size_t j = 0; j < ny; j++) {
            if (anomaly->row_start[j] == anomaly->row_start[j + 1]) continue;
            /* lateral(q, i) = sum over the emitters of strength X_q(i) Y_q(j). The coefficients then turn Gaussians
             * into layers. */
            memset(lateral, 0, gaussians * nx * sizeof *lateral);
            for (size_t q = 0; q < gaussians; q++) {
                const double *x = table_of(group, 0, function->degree[0] * GIEM_ORDERS + pair.order[0], q),
                             *y = table_of(group, 1, function->degree[1] * GIEM_ORDERS + pair.order[1], q);
                for (size_t e = 0; e < group->count; e++) {
                    const double weight = group->emitter[e].strength[kind] * y[e * ny + j];
                    if (weight == 0) continue;
                    for (size_t i = 0; i < nx; i++) lateral[q * nx + i] += weight * x[e * nx + i];
                }
            }
            giem_multiply(
                (struct giem_product){.rows = nx, .columns = 2 * nz, .inner = gaussians, .a_transposed = true}, lateral,
                (double *)coefficients, (double *)row);
            for (size_t n = anomaly->row_start[j]; n < anomaly->row_start[j + 1]; n++) {
                const uint32_t *index = anomaly->cell[n].index;
                field[n * anomaly->grid.basis->count + f] +=
                    factor * row[index[0] * nz + index[2]] / giem_cell_volume(&anomaly->grid, index);
            }
        }
        free(lateral);
        free(row);
    }
    free(coefficients);
}

static void add_group(struct group *group, giem_complex *field)
{
    tabulate(group);
    for (size_t f = 0; f < group->anomaly->grid.basis->count; f++)
        for (enum giem_mode_name mode = GIEM_TE; mode < GIEM_MODES; mode++)
            for (size_t kind = 0; kind < GIEM_EMITTERS; kind++) add_term(group, f, mode, kind, field);
    free(group->table[0]);
    free(group->table[1]);
}

/* Neighbouring sources mostly share a depth, so the last probe is kept. */
struct last_probe {
    const struct giem_filter *filter;
    struct giem_probe probe;
    double depth;
};

static void add_emitters(const struct giem_anomaly *anomaly, struct giem_emitters emitters, struct last_probe *last,
                         giem_complex *field)
{
    enum { LARGEST_GROUP = 48 };
    for (size_t first = 0, count = 0; first < emitters.count; first += count) {
        const struct giem_emitter *lead = &emitters.emitter[first];
        count = 1;
        while (count < LARGEST_GROUP && first + count < emitters.count && lead[count].point[2] == lead->point[2] &&
               lead[count].te_only == lead->te_only)
            count++;
        if (!last->probe.kernel || last->depth != lead->point[2]) {
            giem_probe_free(&last->probe);
            last->depth = lead->point[2];
            last->probe = giem_probe_at(&anomaly->grid, &anomaly->layers, anomaly->period, last->filter, last->depth);
        }
        add_group(
            &(struct group){
                anomaly, &last->probe, lead, count, {{0, anomaly->grid.cells[0]}, anomaly->rows}, {NULL, NULL}},
            field);
    }
}

static void excite_by_source(const struct giem_anomaly *anomaly, const struct giem_source *source,
                             struct last_probe *last, giem_complex *field)
{
    if (source->in_cells == 1) return;
    const struct giem_emitters emitters = giem_emitters_of(source, &anomaly->layers, anomaly->period,
                                                           (struct giem_clearance){distance_to_cells, anomaly});
    add_emitters(anomaly, emitters, last, field);
    free(emitters.emitter);
    if (source->in_cells > 0)
        for (size_t i = 0; i < giem_unknowns(anomaly); i++) field[i] *= 1 - source->in_cells;
}

void giem_excite_by_emitters(const struct giem_anomaly *anomaly, const struct giem_filter *filter,
                             struct giem_emitters emitters, giem_complex *field)
{
    struct last_probe last = {.filter = filter};
    add_emitters(anomaly, emitters, &last, field);
    giem_probe_free(&last.probe);
}

void giem_excite(const struct giem_anomaly *anomaly, const struct giem_source *sources, size_t count,
                 giem_complex *field)
{
    const size_t unknowns = giem_unknowns(anomaly);
    giem_clear(field, count * unknowns);
    if (unknowns == 0) return;
    struct giem_box reach = giem_empty_box();
    for (size_t s = 0; s < count; s++)
        for (size_t p = 0; p < sources[s].points; p++) giem_box_include(&reach, sources[s].point[p]);
    struct giem_filter filter = {0};
    struct last_probe last = {.filter = &filter};
    if (isfinite(reach.low[0])) filter = giem_filter_within(&anomaly->grid, &reach, GIEM_FINE_FILTER_STEP);
    for (size_t s = 0; s < count; s++) {
        if (sources[s].type == GIEM_PLANE_WAVE) excite_by_plane_wave(anomaly, &sources[s], field + s * unknowns);
        else excite_by_source(anomaly, &sources[s], &last, field + s * unknowns);
    }
    giem_probe_free(&last.probe);
    giem_filter_free(&filter);
}
