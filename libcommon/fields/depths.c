#include "fields/depths_pass.h"

#include <string.h>

#include "support/linear.h"
#include "support/memory.h"

/* The fields at points need finer modes than the means over cells do. */
enum { LEAST_DEGREE = 3 };

static enum giem_mode_name mode_of(size_t current) { return current == ACROSS ? GIEM_TE : GIEM_TM; }

/* The layered earth's factors at one lambda, for every slab: see layered/mode.h. */
static void tabulate_at(const struct giem_depths *pass, double lambda, struct giem_slab *slab, struct factors *factors)
{
    static const struct giem_profile profiles[CURRENTS] = {
        {GIEM_TE_ELECTRIC, 0}, {GIEM_TM_ELECTRIC, 0}, {GIEM_TM_VERTICAL, 0}, {GIEM_TM_VERTICAL, 1}};
    for (enum giem_mode_name mode = GIEM_TE; mode < GIEM_MODES; mode++) {
        giem_mode_solve(&pass->stack, mode, lambda, slab);
        for (size_t s = 0; s <= pass->stack.count; s++) {
            factors[s].theta[mode] = s < pass->stack.count ? slab[s].theta : 0;
            factors[s].up[mode] = slab[s].up;
            factors[s].down[mode] = slab[s].down;
            factors[s].green[mode] = 1 / (slab[s].up + slab[s].down);
            if (s < pass->top || s >= pass->top + pass->grid.cells[2]) continue;
            giem_slab_moments(&slab[s]);
            for (size_t c = 0; c < CURRENTS; c++) {
                if (mode_of(c) != mode) continue;
                const giem_complex port = giem_port_factor(profiles[c].port, &pass->stack, s, lambda);
                factors[s].upper[c] = port * giem_slab_upper(&slab[s], giem_profile_weighting(profiles[c]));
                factors[s].lower[c] = port * giem_slab_lower(&slab[s], giem_profile_weighting(profiles[c]));
            }
        }
    }
}

static void tabulate(struct giem_depths *pass)
{
    const size_t edges = pass->stack.count + 1;
    pass->sampling = giem_modal_sampling(&pass->grid);
    pass->table = GIEM_NEW(struct factors, pass->sampling.count * edges);
#pragma omp parallel for schedule(dynamic, 8)
    for (size_t m = 0; m < pass->sampling.count; m++) {
        struct giem_slab *slab = GIEM_NEW(struct giem_slab, edges);
        tabulate_at(pass, giem_lambda(&pass->sampling, m), slab, pass->table + m * edges);
        free(slab);
    }
}

/* Lagrange's interpolation in ln(lambda), of all factors at once. */
GIEM_VECTORISED static void interpolate(const struct giem_depths *pass, double lambda, struct factors *factors)
{
    enum { BEFORE = GIEM_LAMBDA_STENCIL / 2 - 1 };
    const size_t size = (pass->stack.count + 1) * sizeof *factors / sizeof(double);
    const double position = log(lambda) / pass->sampling.step - pass->sampling.first;
    const size_t first = giem_clamp_index(position - BEFORE, pass->sampling.count - GIEM_LAMBDA_STENCIL);
    double weight[GIEM_LAMBDA_STENCIL], *restrict to = (double *)factors;
    const double *restrict from = (const double *)pass->table + first * size;
    giem_lagrange(GIEM_LAMBDA_STENCIL, position - (double)first, weight);
    for (size_t i = 0; i < size; i++) {
        double sum = 0;
        for (size_t m = 0; m < GIEM_LAMBDA_STENCIL; m++) sum += weight[m] * from[m * size + i];
        to[i] = sum;
    }
}

/* The excess currents as [function][x][row][z][source]. The root of the area makes each lateral shape of unit norm. */
static void lay_out_currents(const struct giem_depths *pass, const struct giem_scattering *scattering)
{
    const struct giem_anomaly *anomaly = pass->anomaly;
    const size_t sources = pass->sources, nz = pass->grid.cells[2], rows = anomaly->rows.count;
    const size_t size = pass->grid.cells[0] * rows * nz * sources;
    giem_clear(pass->current, GIEM_MOST_FUNCTIONS * size);
#pragma omp parallel for
    for (size_t n = 0; n < anomaly->count; n++) {
        const uint32_t *index = anomaly->cell[n].index;
        const double root_area = sqrt(giem_width(&pass->grid, 0, index[0]) * giem_width(&pass->grid, 1, index[1]));
        giem_complex *to =
            pass->current + ((index[0] * rows + index[1] - anomaly->rows.first) * nz + index[2]) * sources;
        for (size_t f = 0; f < GIEM_MOST_FUNCTIONS; f++)
            for (size_t s = 0; s < sources; s++)
                to[f * size + s] = root_area * giem_excess_current(scattering, s, n, f);
    }
}

/* From the cells to a batch of modes along x. */
static void transform_along_x(const struct giem_depths *pass, struct giem_range kx, const struct work *work)
{
    const size_t nx = pass->grid.cells[0], size = pass->anomaly->rows.count * column_size(pass);
    for (size_t f = 0; f < GIEM_MOST_FUNCTIONS; f++)
        giem_multiply(
            (struct giem_product){
                .rows = kx.count, .columns = 2 * size, .inner = nx, .a_stride = GIEM_SHAPE_PARTS * nx},
            pass->lateral[0].shape + (kx.first * GIEM_SHAPE_PARTS + functions[f].part[0]) * nx,
            (const double *)(pass->current + f * nx * size), (double *)(work->along_x + f * BATCH * size));
}

/* On to all modes along y. A slope joins the current of its mean. */
static void transform_along_y(const struct giem_depths *pass, size_t in_batch, const struct work *work)
{
    const struct giem_range rows = pass->anomaly->rows;
    const size_t ny = pass->grid.cells[1], modes = pass->lateral[1].modes, size = column_size(pass);
    memset(work->current, 0, CURRENTS * modes * size * sizeof *work->current);
    for (size_t f = 0; f < GIEM_MOST_FUNCTIONS; f++)
        giem_multiply((struct giem_product){.rows = modes,
                                            .columns = 2 * size,
                                            .inner = rows.count,
                                            .a_stride = GIEM_SHAPE_PARTS * ny,
                                            .add = true},
                      pass->lateral[1].shape + functions[f].part[1] * ny + rows.first,
                      (const double *)(work->along_x + (f * BATCH + in_batch) * rows.count * size),
                      (double *)(work->current + functions[f].current * modes * size));
}

/* What slab s sends to each potential, through the upper or the lower factors. With u' = k w and w' = -k u, the
 * derivatives of coupling.h become the wavenumbers here. */
static inline void add_emission(const struct giem_depths *pass, const struct pair *pair, size_t s,
                                const giem_complex factor[CURRENTS], giem_complex sum[GIEM_MODES])
{
    if (s < pass->top || s >= pass->top + pass->grid.cells[2]) return;
    const size_t stride = pass->lateral[1].modes * column_size(pass);
    const giem_complex *j = pair->current + (s - pass->top) * pass->sources;
    sum[GIEM_TE] += factor[ACROSS] * (pair->ky * j[JX * stride] - pair->kx * j[JY * stride]);
    sum[GIEM_TM] += factor[VERTICAL_MEAN] * j[JZ_MEAN * stride] + factor[VERTICAL_SLOPE] * j[JZ_SLOPE * stride] -
                    factor[ALONG] * (pair->kx * j[JX * stride] + pair->ky * j[JY * stride]);
}

/* For one pair of modes and one source. The first loop carries down what the slabs above each edge send, and the
 * second carries up what those beneath send. Their sum is the potential there, and the admittances give its flux. */
GIEM_VECTORISED static void sweep(const struct giem_depths *pass, const struct pair *pair,
                                  const giem_complex port[GIEM_PORTS], const struct work *work)
{
    const size_t sources = pass->sources, edges = pass->stack.count + 1;
    const struct factors *factors = work->factors;
    giem_complex sum[GIEM_MODES] = {0, 0};
    for (size_t s = 0; s < edges; s++) {
        for (size_t mode = 0; mode < GIEM_MODES; mode++) {
            work->from_above[s][mode] = factors[s].green[mode] * sum[mode];
            sum[mode] *= factors[s].theta[mode];
        }
        add_emission(pass, pair, s, factors[s].upper, sum);
    }
    for (size_t s = edges; s-- > 0;) {
        for (size_t mode = 0; mode < GIEM_MODES; mode++) sum[mode] *= factors[s].theta[mode];
        add_emission(pass, pair, s, factors[s].lower, sum);
        if (pass->first_on_edge[s] == pass->first_on_edge[s + 1]) continue;
        giem_complex value[GIEM_MODES], flux[GIEM_MODES];
        for (size_t mode = 0; mode < GIEM_MODES; mode++) {
            value[mode] = sum[mode] + work->from_above[s][mode];
            flux[mode] = factors[s].up[mode] * sum[mode] - factors[s].down[mode] * work->from_above[s][mode];
        }
        const giem_complex te_e = port[GIEM_TE_ELECTRIC] * value[GIEM_TE],
                           te_h = port[GIEM_TE_MAGNETIC] * flux[GIEM_TE];
        const giem_complex tm_e = port[GIEM_TM_ELECTRIC] * flux[GIEM_TM],
                           tm_h = port[GIEM_TM_MAGNETIC] * value[GIEM_TM];
        const giem_complex field[GIEM_FIELDS] = {
            [GIEM_EX] = pair->ky * te_e - pair->kx * tm_e,       [GIEM_EY] = -pair->kx * te_e - pair->ky * tm_e,
            [GIEM_EZ] = port[GIEM_TM_VERTICAL] * value[GIEM_TM], [GIEM_HX] = pair->kx * te_h - pair->ky * tm_h,
            [GIEM_HY] = pair->ky * te_h + pair->kx * tm_h,       [GIEM_HZ] = port[GIEM_TE_VERTICAL] * value[GIEM_TE]};
        for (size_t f = 0; f < GIEM_FIELDS; f++)
            pair->spectrum[(s * pass->lateral[1].modes * GIEM_FIELDS + f) * sources] = field[summed[f]];
    }
}

struct pair giem_depths_pair(const struct giem_depths *pass, size_t mode_x, size_t mode_y, const struct work *work,
                             giem_complex port[GIEM_PORTS])
{
    double k[2] = {pass->lateral[0].wavenumber[mode_x], pass->lateral[1].wavenumber[mode_y]};
    /* A current that is the same everywhere is the limit of one that varies slowly across itself. */
    if (k[0] == 0 && k[1] == 0)
        k[pass->grid.uniform[0] ? 0 : 1] = giem_lambda(&pass->sampling, GIEM_LAMBDA_STENCIL / 2);
    const double lambda = hypot(k[0], k[1]);
    for (enum giem_port p = GIEM_TE_ELECTRIC; p < GIEM_TM_VERTICAL; p++)
        port[p] = giem_port_factor(p, &pass->stack, 0, lambda);
    port[GIEM_TM_VERTICAL] = lambda;
    interpolate(pass, lambda, work->factors);
    return (struct pair){k[0], k[1], work->current + mode_y * column_size(pass),
                         work->spectrum + mode_y * GIEM_FIELDS * pass->sources};
}

static void sweep_all_ky(const struct giem_depths *pass, size_t mode_x, const struct work *work)
{
    for (size_t mode_y = 0; mode_y < pass->lateral[1].modes; mode_y++) {
        giem_complex port[GIEM_PORTS];
        struct pair pair = giem_depths_pair(pass, mode_x, mode_y, work, port);
        for (size_t s = 0; s < pass->sources; s++, pair.current++, pair.spectrum++) sweep(pass, &pair, port, work);
    }
}

/* The sum over ky at each point, and then this kx's term. Half of the fields go with w along y, and half with u. */
static void add_to_points(const struct giem_depths *pass, size_t mode_x, const struct work *work)
{
    const size_t sources = pass->sources, modes = pass->lateral[1].modes, size = GIEM_FIELDS * sources;
    for (size_t edge = 0; edge <= pass->stack.count; edge++) {
        const size_t first = pass->first_on_edge[edge], count = pass->first_on_edge[edge + 1] - first;
        if (count == 0) continue;
        for (size_t half = 0; half < 2; half++)
            giem_multiply(
                (struct giem_product){
                    .rows = count, .columns = size, .inner = modes, .b_stride = 2 * size, .c_stride = 2 * size},
                (half ? pass->values[1].u : pass->values[1].w) + first * modes,
                (const double *)(work->spectrum + edge * modes * size) + half * size,
                (double *)(work->sum + first * size) + half * size);
    }
    for (size_t n = 0; n < pass->points; n++)
        for (size_t f = 0; f < GIEM_FIELDS; f++) {
            const double *along_x = goes_with_u_along_x[summed[f]] ? pass->values[0].u : pass->values[0].w;
            for (size_t i = n * size + f * sources; i < n * size + (f + 1) * sources; i++)
                work->fields[i] += along_x[n * pass->lateral[0].modes + mode_x] * work->sum[i];
        }
}

struct work giem_depths_work(const struct giem_depths *pass)
{
    const size_t size = GIEM_FIELDS * pass->sources, edges = pass->stack.count + 1, modes = pass->lateral[1].modes;
    return (struct work){
        GIEM_NEW(giem_complex, pass->anomaly->rows.count * GIEM_MOST_FUNCTIONS * BATCH * column_size(pass)),
        GIEM_NEW(giem_complex, CURRENTS * modes * column_size(pass)),
        GIEM_NEW(giem_complex, edges * modes * size),
        GIEM_NEW(giem_complex, pass->points * size),
        GIEM_NEW(giem_complex, pass->points * size),
        GIEM_NEW(struct factors, edges),
        giem_allocate(edges, sizeof(giem_complex[GIEM_MODES]))};
}

void giem_depths_work_free(const struct work *work)
{
    void *const arrays[] = {work->along_x, work->current, work->spectrum,  work->sum,
                            work->fields,  work->factors, work->from_above};
    for (size_t i = 0; i < GIEM_COUNT(arrays); i++) free(arrays[i]);
}

static void apply(const struct giem_depths *pass, const struct giem_scattering *scattering, giem_complex *fields)
{
    const size_t sources = pass->sources, size = GIEM_FIELDS * sources, modes = pass->lateral[0].modes;
    lay_out_currents(pass, scattering);
#pragma omp parallel
    {
        const struct work work = giem_depths_work(pass);
#pragma omp for schedule(dynamic) nowait
        for (size_t first = 0; first < modes; first += BATCH) {
            const struct giem_range batch = {first, giem_min(BATCH, modes - first)};
            transform_along_x(pass, batch, &work);
            for (size_t i = 0; i < batch.count; i++) {
                transform_along_y(pass, i, &work);
                sweep_all_ky(pass, first + i, &work);
                add_to_points(pass, first + i, &work);
            }
        }
#pragma omp critical
        for (size_t n = 0; n < pass->points; n++)
            for (size_t f = 0; f < GIEM_FIELDS; f++)
                for (size_t s = 0; s < sources; s++)
                    fields[(pass->order[n] * sources + s) * GIEM_FIELDS + summed[f]] +=
                        work.fields[n * size + f * sources + s];
        giem_depths_work_free(&work);
    }
}

/* Sorts the points by their edge of the stack, by counting, and evaluates the modes at them. */
static void place_points(struct giem_depths *pass, const double *points)
{
    const size_t edges = pass->stack.count + 1, count = pass->points;
    size_t *placed = GIEM_NEW(size_t, edges);
    double *position = GIEM_NEW(double, count);
    pass->order = GIEM_NEW(size_t, count);
    pass->first_on_edge = GIEM_NEW(size_t, edges + 1);
    for (size_t n = 0; n < count; n++) pass->first_on_edge[giem_stack_edge(&pass->stack, points[3 * n + 2]) + 1]++;
    for (size_t edge = 0; edge < edges; edge++) pass->first_on_edge[edge + 1] += pass->first_on_edge[edge];
    for (size_t n = 0; n < count; n++) {
        const size_t edge = giem_stack_edge(&pass->stack, points[3 * n + 2]);
        pass->order[pass->first_on_edge[edge] + placed[edge]++] = n;
    }
    for (size_t axis = 0; axis < 2; axis++) {
        for (size_t n = 0; n < count; n++) position[n] = points[3 * pass->order[n] + axis];
        pass->lateral[axis] = giem_lateral_modes_at(&pass->grid, axis, position, count, &pass->values[axis]);
    }
    free(placed);
    free(position);
}

struct giem_depths *giem_depths_plan(const struct giem_anomaly *anomaly, const double *points, size_t count,
                                     size_t sources)
{
    struct giem_depths *pass = GIEM_NEW(struct giem_depths, 1);
    *pass = (struct giem_depths){.anomaly = anomaly, .sources = sources, .grid = anomaly->grid, .points = count};
    pass->grid.degree = giem_max(pass->grid.degree, LEAST_DEGREE);
    const size_t edges = pass->grid.cells[2] + 1;
    double *depths = GIEM_NEW(double, edges + count);
    memcpy(depths, pass->grid.edge[2], edges * sizeof *depths);
    for (size_t n = 0; n < count; n++) depths[edges + n] = points[3 * n + 2];
    pass->stack = giem_stack_cut(&anomaly->layers, anomaly->period, depths, giem_sort_unique(depths, edges + count, 0));
    pass->top = giem_stack_edge(&pass->stack, pass->grid.edge[2][0]);
    pass->current =
        GIEM_NEW(giem_complex, GIEM_MOST_FUNCTIONS * pass->grid.cells[0] * anomaly->rows.count * column_size(pass));
    tabulate(pass);
    place_points(pass, points);
    free(depths);
    return pass;
}

void giem_depths_free(struct giem_depths *pass)
{
    for (size_t axis = 0; axis < 2; axis++) {
        giem_lateral_free(&pass->lateral[axis]);
        free(pass->values[axis].u);
        free(pass->values[axis].w);
    }
    giem_stack_free(&pass->stack);
    void *const arrays[] = {pass->order, pass->first_on_edge, pass->table, pass->current, pass};
    for (size_t i = 0; i < GIEM_COUNT(arrays); i++) free(arrays[i]);
}

void giem_fields_at_depths(const struct giem_scattering *scattering, const double *points, size_t count,
                           giem_complex *fields)
{
    if (scattering->anomaly->count == 0) return;
    for (size_t first = 0; first < count; first += GIEM_MOST_POINTS_IN_PASS) {
        struct giem_depths *pass =
            giem_depths_plan(scattering->anomaly, points + 3 * first, giem_min(GIEM_MOST_POINTS_IN_PASS, count - first),
                             scattering->sources);
        apply(pass, scattering, fields + first * scattering->sources * GIEM_FIELDS);
        giem_depths_free(pass);
    }
}
