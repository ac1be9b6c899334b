/* The steps of depths.c, each transposed, in the opposite order. */
#include <string.h>

#include "fields/depths_pass.h"
#include "support/linear.h"
#include "support/memory.h"

static void take_from_points(const struct giem_depths *pass, size_t mode_x, const struct work *work)
{
    const size_t sources = pass->sources, modes = pass->lateral[1].modes, size = GIEM_FIELDS * sources;
    for (size_t n = 0; n < pass->points; n++)
        for (size_t f = 0; f < GIEM_FIELDS; f++) {
            const double *along_x = goes_with_u_along_x[summed[f]] ? pass->values[0].u : pass->values[0].w;
            for (size_t i = n * size + f * sources; i < n * size + (f + 1) * sources; i++)
                work->sum[i] = along_x[n * pass->lateral[0].modes + mode_x] * work->fields[i];
        }
    for (size_t edge = 0; edge <= pass->stack.count; edge++) {
        const size_t first = pass->first_on_edge[edge], count = pass->first_on_edge[edge + 1] - first;
        if (count == 0) continue;
        for (size_t half = 0; half < 2; half++)
            giem_multiply((struct giem_product){.rows = modes,
                                                .columns = size,
                                                .inner = count,
                                                .b_stride = 2 * size,
                                                .c_stride = 2 * size,
                                                .a_transposed = true},
                          (half ? pass->values[1].u : pass->values[1].w) + first * modes,
                          (const double *)(work->sum + first * size) + half * size,
                          (double *)(work->spectrum + edge * modes * size) + half * size);
    }
}

static inline void add_reception(const struct giem_depths *pass, const struct pair *pair, size_t s,
                                 const giem_complex factor[CURRENTS], const giem_complex sum[GIEM_MODES])
{
    if (s < pass->top || s >= pass->top + pass->grid.cells[2]) return;
    const size_t stride = pass->lateral[1].modes * column_size(pass);
    giem_complex *j = pair->current + (s - pass->top) * pass->sources;
    const giem_complex across = factor[ACROSS] * sum[GIEM_TE], along = factor[ALONG] * sum[GIEM_TM];
    j[JX * stride] += pair->ky * across - pair->kx * along;
    j[JY * stride] -= pair->kx * across + pair->ky * along;
    j[JZ_MEAN * stride] += factor[VERTICAL_MEAN] * sum[GIEM_TM];
    j[JZ_SLOPE * stride] += factor[VERTICAL_SLOPE] * sum[GIEM_TM];
}

GIEM_VECTORISED static void sweep(const struct giem_depths *pass, const struct pair *pair,
                                  const giem_complex port[GIEM_PORTS], const struct work *work)
{
    const size_t edges = pass->stack.count + 1;
    const struct factors *factors = work->factors;
    const double kx = pair->kx, ky = pair->ky;
    giem_complex sum[GIEM_MODES] = {0, 0};
    for (size_t s = 0; s < edges; s++) {
        work->from_above[s][GIEM_TE] = work->from_above[s][GIEM_TM] = 0;
        if (pass->first_on_edge[s] < pass->first_on_edge[s + 1]) {
            giem_complex field[GIEM_FIELDS];
            for (size_t f = 0; f < GIEM_FIELDS; f++)
                field[summed[f]] = pair->spectrum[(s * pass->lateral[1].modes * GIEM_FIELDS + f) * pass->sources];
            const giem_complex value[GIEM_MODES] = {
                [GIEM_TE] = port[GIEM_TE_ELECTRIC] * (ky * field[GIEM_EX] - kx * field[GIEM_EY]) +
                            port[GIEM_TE_VERTICAL] * field[GIEM_HZ],
                [GIEM_TM] = port[GIEM_TM_MAGNETIC] * (kx * field[GIEM_HY] - ky * field[GIEM_HX]) +
                            port[GIEM_TM_VERTICAL] * field[GIEM_EZ]};
            const giem_complex flux[GIEM_MODES] = {
                [GIEM_TE] = port[GIEM_TE_MAGNETIC] * (kx * field[GIEM_HX] + ky * field[GIEM_HY]),
                [GIEM_TM] = -port[GIEM_TM_ELECTRIC] * (kx * field[GIEM_EX] + ky * field[GIEM_EY])};
            for (size_t mode = 0; mode < GIEM_MODES; mode++) {
                sum[mode] += value[mode] + factors[s].up[mode] * flux[mode];
                work->from_above[s][mode] = factors[s].green[mode] * (value[mode] - factors[s].down[mode] * flux[mode]);
            }
        }
        add_reception(pass, pair, s, factors[s].lower, sum);
        for (size_t mode = 0; mode < GIEM_MODES; mode++) sum[mode] *= factors[s].theta[mode];
    }
    /* The last edge has no slab, so its theta has left the sum at 0. */
    for (size_t s = edges; s-- > 0;) {
        add_reception(pass, pair, s, factors[s].upper, sum);
        for (size_t mode = 0; mode < GIEM_MODES; mode++)
            sum[mode] = factors[s].theta[mode] * sum[mode] + work->from_above[s][mode];
    }
}

/* From the weights on the points to those on one kx of every row. */
static void take_mode(const struct giem_depths *pass, size_t mode_x, size_t in_batch, const struct work *work)
{
    const struct giem_range rows = pass->anomaly->rows;
    const size_t ny = pass->grid.cells[1], modes = pass->lateral[1].modes, size = column_size(pass);
    take_from_points(pass, mode_x, work);
    memset(work->current, 0, CURRENTS * modes * size * sizeof *work->current);
    for (size_t mode_y = 0; mode_y < modes; mode_y++) {
        giem_complex port[GIEM_PORTS];
        struct pair pair = giem_depths_pair(pass, mode_x, mode_y, work, port);
        for (size_t s = 0; s < pass->sources; s++, pair.current++, pair.spectrum++) sweep(pass, &pair, port, work);
    }
    for (size_t f = 0; f < GIEM_MOST_FUNCTIONS; f++)
        giem_multiply((struct giem_product){.rows = rows.count,
                                            .columns = 2 * size,
                                            .inner = modes,
                                            .a_stride = GIEM_SHAPE_PARTS * ny,
                                            .a_transposed = true},
                      pass->lateral[1].shape + functions[f].part[1] * ny + rows.first,
                      (const double *)(work->current + functions[f].current * modes * size),
                      (double *)(work->along_x + (f * BATCH + in_batch) * rows.count * size));
}

static void add_along_x(const struct giem_depths *pass, struct giem_range kx, const struct work *work)
{
    const size_t nx = pass->grid.cells[0], size = pass->anomaly->rows.count * column_size(pass);
    for (size_t f = 0; f < GIEM_MOST_FUNCTIONS; f++)
        giem_multiply((struct giem_product){.rows = nx,
                                            .columns = 2 * size,
                                            .inner = kx.count,
                                            .a_stride = GIEM_SHAPE_PARTS * nx,
                                            .a_transposed = true,
                                            .add = true},
                      pass->lateral[0].shape + (kx.first * GIEM_SHAPE_PARTS + functions[f].part[0]) * nx,
                      (const double *)(work->along_x + f * BATCH * size), (double *)(pass->current + f * nx * size));
}

static void gather_cells(const struct giem_depths *pass, giem_complex *on_currents)
{
    const struct giem_anomaly *anomaly = pass->anomaly;
    const size_t rows = anomaly->rows.count, size = pass->grid.cells[0] * rows * column_size(pass);
#pragma omp parallel for
    for (size_t n = 0; n < anomaly->count; n++) {
        const uint32_t *index = anomaly->cell[n].index;
        const double root_area = sqrt(giem_width(&pass->grid, 0, index[0]) * giem_width(&pass->grid, 1, index[1]));
        const double scale = root_area / giem_cell_volume(&pass->grid, index);
        const giem_complex *from = pass->current +
                                   (index[0] * rows + index[1] - anomaly->rows.first) * column_size(pass) +
                                   index[2] * pass->sources;
        for (size_t s = 0; s < pass->sources; s++)
            for (size_t f = 0; f < GIEM_MOST_FUNCTIONS; f++)
                on_currents[(s * anomaly->count + n) * GIEM_MOST_FUNCTIONS + f] += scale * from[f * size + s];
    }
}

static void apply_transposed(const struct giem_depths *pass, const giem_complex *weights, giem_complex *on_currents)
{
    const size_t sources = pass->sources, modes = pass->lateral[0].modes;
    giem_clear(pass->current,
               GIEM_MOST_FUNCTIONS * pass->grid.cells[0] * pass->anomaly->rows.count * column_size(pass));
#pragma omp parallel
    {
        const struct work work = giem_depths_work(pass);
        for (size_t n = 0; n < pass->points; n++)
            for (size_t f = 0; f < GIEM_FIELDS; f++)
                for (size_t s = 0; s < sources; s++)
                    work.fields[(n * GIEM_FIELDS + f) * sources + s] =
                        weights[(pass->order[n] * sources + s) * GIEM_FIELDS + summed[f]];
#pragma omp for schedule(dynamic) nowait
        for (size_t first = 0; first < modes; first += BATCH) {
            const struct giem_range batch = {first, giem_min(BATCH, modes - first)};
            for (size_t i = 0; i < batch.count; i++) take_mode(pass, first + i, i, &work);
            /* A lock that all periods shared would make them wait for each other. */
            if (giem_threads() == 1) {
                add_along_x(pass, batch, &work);
                continue;
            }
#pragma omp critical
            add_along_x(pass, batch, &work);
        }
        giem_depths_work_free(&work);
    }
    gather_cells(pass, on_currents);
}

void giem_depths_transposed(const struct giem_scattering *scattering, const double *points, size_t count,
                            const giem_complex *weights, giem_complex *on_currents)
{
    for (size_t first = 0; first < count; first += GIEM_MOST_POINTS_IN_PASS) {
        struct giem_depths *pass =
            giem_depths_plan(scattering->anomaly, points + 3 * first, giem_min(GIEM_MOST_POINTS_IN_PASS, count - first),
                             scattering->sources);
        apply_transposed(pass, weights + first * scattering->sources * GIEM_FIELDS, on_currents);
        giem_depths_free(pass);
    }
}
