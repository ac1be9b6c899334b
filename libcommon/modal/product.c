#include "modal/product.h"

#include <string.h>

#include "operator/equation.h"
#include "operator/kernel.h"
#include "support/linear.h"
#include "support/memory.h"

/* A strip is one current in every layer, as [z][source][re, im]. Between the two transforms, each pair of a row and a
 * kx has a strip for each current, and one more for the slope of Jy. */
enum { JY_SLOPE = GIEM_CURRENTS, STRIPS };

/* Under this many cells, the true residuals cost more than single precision saves. */
enum { FEWEST_CELLS_IN_SINGLE = 10000 };

/* The lengths of the arrays, in reals, for the most sources at once. */
struct sizes {
    size_t modes[2], padded_modes; /* the last is of y */
    size_t lambdas;
    size_t shape[2], table, pairs, by_row, by_column, work;
};

struct workspace {
    char *values, *scratch;
    double sweep_seconds;
};

struct modal {
    const struct giem_anomaly *anomaly;
    bool single;
    size_t real_bytes, threads;
    struct sizes sizes;
    struct giem_range columns; /* this rank's kx */
    void (*sweep)(const struct giem_sweep *sweep);
    char *forward[2], *backward[2]; /* [mode][part][cell] */
    char *table, *pairs;            /* as struct giem_sweep has them; the pairs for each column */
    uint32_t *first_sample;
    giem_complex *unseen; /* [z][axis]: 2 Re(sigma_b) / sigma_b, by which the spectra exceed T */
    char *by_row;         /* [rank that owns kx][own row][kx][strip] */
    char *by_column;      /* [row][own kx][strip]; the same array on one rank */
    size_t *row_counts, *column_counts;
    struct workspace *work;
    struct giem_operator_time time;
};

static struct sizes sizes_of(const struct giem_grid *grid, size_t sources, size_t rows, size_t ranks)
{
    struct sizes sizes = {.modes = {giem_lateral_count(grid, 0), giem_lateral_count(grid, 1)},
                          .lambdas = giem_modal_sampling(grid).count};
    const size_t strip = 2 * sources * grid->cells[2], columns = (sizes.modes[0] + ranks - 1) / ranks;
    sizes.padded_modes = (sizes.modes[1] + GIEM_WIDEST_LANES - 1) / GIEM_WIDEST_LANES * GIEM_WIDEST_LANES;
    sizes.shape[0] = sizes.modes[0] * GIEM_SHAPE_PARTS * grid->cells[0];
    sizes.shape[1] = sizes.padded_modes * GIEM_SHAPE_PARTS * grid->cells[1];
    sizes.table = grid->cells[2] * sizes.lambdas * GIEM_FACTOR_REALS;
    sizes.pairs = columns * GIEM_PAIR_REALS * sizes.padded_modes;
    sizes.by_row = rows * sizes.modes[0] * STRIPS * strip;
    sizes.by_column = ranks > 1 ? grid->cells[1] * columns * STRIPS * strip : 0;
    sizes.work = giem_max(GIEM_MOST_FUNCTIONS * grid->cells[0], GIEM_CURRENTS * sizes.padded_modes) * strip;
    return sizes;
}

/* Takes over the values, and gives them in the operator's precision. */
static char *in_precision(const struct modal *m, double *values, size_t count)
{
    char *kept = giem_allocate_aligned(count, m->real_bytes);
    if (m->single) giem_round_to_single(values, count, kept);
    else memcpy(kept, values, count * sizeof *values);
    free(values);
    return kept;
}

/* The unknowns carry each cell's counted width, and the modes its true one; the shapes take up the difference. */
static void plan_shapes(struct modal *m, const struct giem_lateral *lateral, size_t axis)
{
    const struct giem_grid *grid = &m->anomaly->grid;
    double *forward = GIEM_NEW(double, m->sizes.shape[axis]), *backward = GIEM_NEW(double, m->sizes.shape[axis]);
    double *counted = giem_counted_widths(grid, axis);
    for (size_t row = 0; row < lateral->modes * GIEM_SHAPE_PARTS; row++)
        for (size_t i = 0; i < lateral->cells; i++) {
            const double weight = sqrt(counted[i] / giem_width(grid, axis, i));
            forward[row * lateral->cells + i] = lateral->shape[row * lateral->cells + i] / weight;
            backward[row * lateral->cells + i] = lateral->shape[row * lateral->cells + i] * weight;
        }
    m->forward[axis] = in_precision(m, forward, m->sizes.shape[axis]);
    m->backward[axis] = in_precision(m, backward, m->sizes.shape[axis]);
    free(counted);
}

static void plan_table(struct modal *m, const struct giem_modal_spectra *spectra)
{
    double *table = GIEM_NEW(double, m->sizes.table);
    for (size_t k = 0; k < spectra->nz; k++)
        for (size_t sample = 0; sample < m->sizes.lambdas; sample++)
            memcpy(table + (k * m->sizes.lambdas + sample) * GIEM_FACTOR_REALS,
                   spectra->factor + (sample * spectra->nz + k) * GIEM_FACTORS, GIEM_FACTORS * sizeof(giem_complex));
    m->table = in_precision(m, table, m->sizes.table);
}

static void plan_pairs(struct modal *m, const struct giem_modal_spectra *spectra)
{
    const struct giem_sampling *sampling = &spectra->sampling;
    const size_t modes = m->sizes.padded_modes, middle = GIEM_LAMBDA_STENCIL / 2 - 1;
    double *pairs = GIEM_NEW(double, m->sizes.pairs);
    m->first_sample = GIEM_NEW(uint32_t, m->columns.count * modes);
    for (size_t column = 0; column < m->columns.count; column++)
        for (size_t mode = 0; mode < modes; mode++) {
            const double kx = spectra->lateral[0].wavenumber[m->columns.first + column];
            const double ky = spectra->lateral[1].wavenumber[giem_min(mode, m->sizes.modes[1] - 1)];
            /* At lambda = 0 the TE and the TM mode are one, and the table's start stands for both. */
            const double lambda = hypot(kx, ky), least = giem_lambda(sampling, middle);
            const double position = log(fmax(lambda, least)) / sampling->step - sampling->first;
            const size_t first = giem_clamp_index(position - (double)middle, sampling->count - GIEM_LAMBDA_STENCIL);
            double *pair = pairs + column * GIEM_PAIR_REALS * modes + mode, weight[GIEM_LAMBDA_STENCIL];
            giem_lagrange(GIEM_LAMBDA_STENCIL, position - (double)first, weight);
            m->first_sample[column * modes + mode] = (uint32_t)first;
            pair[GIEM_COSINE * modes] = lambda > 0 ? kx / lambda : 1;
            pair[GIEM_SINE * modes] = lambda > 0 ? ky / lambda : 0;
            for (size_t i = 0; i < GIEM_LAMBDA_STENCIL; i++) pair[(GIEM_WEIGHTS + i) * modes] = weight[i];
        }
    m->pairs = in_precision(m, pairs, m->sizes.pairs);
}

static void *plan(const struct giem_anomaly *anomaly, const struct giem_spectra *spectra,
                  struct giem_operator_setup setup)
{
    const struct giem_grid *grid = &anomaly->grid;
    struct modal *m = GIEM_NEW(struct modal, 1);
    *m = (struct modal){.anomaly = anomaly,
                        .single = setup.single,
                        .real_bytes = setup.single ? sizeof(float) : sizeof(double),
                        .threads = giem_threads(),
                        .sizes = sizes_of(grid, setup.sources, anomaly->rows.count, giem_ranks()),
                        .columns = giem_own_share(spectra->modal.lateral[0].modes),
                        .sweep = giem_choose_kernel()->sweep[setup.single],
                        .unseen = GIEM_NEW(giem_complex, 3 * grid->cells[2]),
                        .row_counts = GIEM_NEW(size_t, giem_ranks()),
                        .column_counts = GIEM_NEW(size_t, giem_ranks())};
    for (size_t axis = 0; axis < 2; axis++) plan_shapes(m, &spectra->modal.lateral[axis], axis);
    plan_table(m, &spectra->modal);
    plan_pairs(m, &spectra->modal);
    for (size_t i = 0; i < 3 * grid->cells[2]; i++)
        m->unseen[i] = 2 * creal(anomaly->background[i]) / anomaly->background[i];
    m->by_row = giem_allocate_aligned(m->sizes.by_row, m->real_bytes);
    m->by_column = giem_ranks() > 1 ? giem_allocate_aligned(m->sizes.by_column, m->real_bytes) : m->by_row;
    for (size_t rank = 0; rank < giem_ranks(); rank++) {
        m->row_counts[rank] = anomaly->rows.count * giem_share(m->sizes.modes[0], rank, giem_ranks()).count;
        m->column_counts[rank] = giem_share(grid->cells[1], rank, giem_ranks()).count * m->columns.count;
    }
    m->work = GIEM_NEW(struct workspace, m->threads);
    for (struct workspace *work = m->work; work < m->work + m->threads; work++) {
        work->values = giem_allocate_aligned(m->sizes.work, m->real_bytes);
        work->scratch = giem_allocate_aligned(giem_sweep_scratch_bytes(grid->cells[2], m->sizes.lambdas), 1);
    }
    return m;
}

static void release(void *planned)
{
    struct modal *m = planned;
    for (struct workspace *work = m->work; work < m->work + m->threads; work++) {
        free(work->values);
        free(work->scratch);
    }
    if (m->by_column != m->by_row) free(m->by_column);
    void *const arrays[] = {
        m->forward[0], m->forward[1], m->backward[0], m->backward[1],   m->table, m->pairs, m->first_sample,
        m->unseen,     m->by_row,     m->row_counts,  m->column_counts, m->work,  m};
    for (size_t i = 0; i < GIEM_COUNT(arrays); i++) free(arrays[i]);
}

/* One product's vectors. */
struct job {
    const struct modal *m;
    struct giem_weights weight;
    const giem_complex *x;
    giem_complex *y;
    size_t sources, strip; /* the second in reals */
};

static char *at(const struct job *job, char *array, size_t reals) { return array + reals * job->m->real_bytes; }

static void multiply(const struct job *job, struct giem_product shape, const char *a, const char *b, char *c)
{
    if (job->m->single) giem_multiply_single(shape, (const float *)a, (const float *)b, (float *)c);
    else giem_multiply(shape, (const double *)a, (const double *)b, (double *)c);
}

/* A row of cells is laid out as [mean, slope of Jx][x][strip], which goes to the u, and then [x][the other strips],
 * which go to the w. This is where each function of the cell at x = i starts, in complex numbers. */
static void place_functions(const struct job *job, size_t i, size_t start[GIEM_MOST_FUNCTIONS])
{
    const size_t nx = job->m->anomaly->grid.cells[0], strip = job->strip / 2;
    const size_t others = (2 * nx + i * (STRIPS - 1) - 1) * strip;
    const size_t places[GIEM_MOST_FUNCTIONS] = {
        i * strip,        others + GIEM_JY * strip,  others + GIEM_JZ * strip,
        (nx + i) * strip, others + JY_SLOPE * strip, others + GIEM_JZ_SLOPE * strip};
    memcpy(start, places, sizeof places);
}

GIEM_VECTORISED static void gather_row(const struct job *job, size_t row, char *values)
{
    const struct giem_anomaly *anomaly = job->m->anomaly;
    const size_t functions = anomaly->grid.basis->count;
    memset(values, 0, GIEM_MOST_FUNCTIONS * anomaly->grid.cells[0] * job->strip * job->m->real_bytes);
    for (size_t n = anomaly->row_start[row]; n < anomaly->row_start[row + 1]; n++) {
        size_t start[GIEM_MOST_FUNCTIONS];
        place_functions(job, anomaly->cell[n].index[0], start);
        for (size_t s = 0; s < job->sources; s++)
            for (size_t f = 0; f < functions; f++) {
                const size_t place = start[f] + anomaly->cell[n].index[2] * job->sources + s;
                const giem_complex value =
                    giem_weighted(job->weight, functions, n, f, job->x + (s * anomaly->count + n) * functions);
                if (job->m->single) ((float complex *)values)[place] = (float complex)value;
                else ((giem_complex *)values)[place] = value;
            }
    }
}

GIEM_VECTORISED static void scatter_row(const struct job *job, size_t row, const char *values)
{
    const struct giem_anomaly *anomaly = job->m->anomaly;
    const struct giem_basis *basis = anomaly->grid.basis;
    for (size_t n = anomaly->row_start[row]; n < anomaly->row_start[row + 1]; n++) {
        const size_t k = anomaly->cell[n].index[2];
        size_t start[GIEM_MOST_FUNCTIONS];
        place_functions(job, anomaly->cell[n].index[0], start);
        for (size_t f = 0; f < basis->count; f++) {
            const giem_complex unseen = job->m->unseen[3 * k + basis->function[f].component];
            for (size_t s = 0; s < job->sources; s++) {
                const size_t place = start[f] + k * job->sources + s, i = (s * anomaly->count + n) * basis->count + f;
                const giem_complex total =
                    job->m->single ? ((const float complex *)values)[place] : ((const giem_complex *)values)[place];
                job->y[i] =
                    job->x[i] + (unseen - 1) * giem_weighted(job->weight, basis->count, n, f, job->x + i - f) - total;
            }
        }
    }
}

/* Between one row of cells and its strips at every kx, either way. */
static void transform_row(const struct job *job, size_t row, char *values, bool backward)
{
    const struct modal *m = job->m;
    const size_t nx = m->anomaly->grid.cells[0], strips = STRIPS * job->strip, shape_stride = GIEM_SHAPE_PARTS * nx;
    const struct {
        size_t cells, reals, first_shape, first_value, first_strip;
    } sets[2] = {{2 * nx, job->strip, GIEM_U_MEAN * nx, 0, 0},
                 {nx, strips - job->strip, GIEM_W_MEAN * nx, 2 * nx * job->strip, job->strip}};
    for (size_t rank = 0; rank < giem_ranks(); rank++) {
        const struct giem_range kx = giem_share(m->sizes.modes[0], rank, giem_ranks());
        const size_t first = (kx.first * m->anomaly->rows.count + row * kx.count) * strips;
        if (kx.count == 0) continue;
        for (size_t set = 0; set < GIEM_COUNT(sets); set++) {
            const size_t shape = kx.first * shape_stride + sets[set].first_shape;
            char *in_cells = at(job, values, sets[set].first_value),
                 *in_modes = at(job, m->by_row, first + sets[set].first_strip);
            if (backward)
                multiply(job,
                         (struct giem_product){.rows = sets[set].cells,
                                               .columns = sets[set].reals,
                                               .inner = kx.count,
                                               .a_stride = shape_stride,
                                               .b_stride = strips,
                                               .a_transposed = true,
                                               .add = kx.first > 0},
                         at(job, m->backward[0], shape), in_modes, in_cells);
            else
                multiply(job,
                         (struct giem_product){.rows = kx.count,
                                               .columns = sets[set].reals,
                                               .inner = sets[set].cells,
                                               .a_stride = shape_stride,
                                               .c_stride = strips},
                         at(job, m->forward[0], shape), in_cells, in_modes);
        }
    }
}

/* Between the strips of one kx in every row and its currents at every ky, either way. */
static void transform_column(const struct job *job, size_t column, char *currents, bool backward)
{
    static const struct {
        size_t first_strip, strips, part, current;
    } sets[] = {{GIEM_JX, GIEM_JY, GIEM_W_MEAN, GIEM_JX},
                {GIEM_JY, 1, GIEM_U_MEAN, GIEM_JY},
                {JY_SLOPE, 1, GIEM_U_SLOPE, GIEM_JY}};
    const struct modal *m = job->m;
    const size_t ny = m->anomaly->grid.cells[1], modes = m->sizes.padded_modes, shape_stride = GIEM_SHAPE_PARTS * ny;
    const size_t row_stride = m->columns.count * STRIPS * job->strip;
    for (size_t set = 0; set < GIEM_COUNT(sets); set++) {
        const size_t reals = sets[set].strips * job->strip;
        char *in_rows = at(job, m->by_column, (column * STRIPS + sets[set].first_strip) * job->strip);
        char *in_modes = at(job, currents, sets[set].current * job->strip * modes);
        if (backward)
            multiply(job,
                     (struct giem_product){.rows = ny,
                                           .columns = reals,
                                           .inner = m->sizes.modes[1],
                                           .a_stride = shape_stride,
                                           .b_stride = modes,
                                           .c_stride = row_stride,
                                           .a_transposed = true,
                                           .b_transposed = true},
                     at(job, m->backward[1], sets[set].part * ny), in_modes, in_rows);
        else
            multiply(job,
                     (struct giem_product){.rows = reals,
                                           .columns = modes,
                                           .inner = ny,
                                           .a_stride = row_stride,
                                           .b_stride = shape_stride,
                                           .a_transposed = true,
                                           .b_transposed = true,
                                           .add = sets[set].first_strip == JY_SLOPE},
                     in_rows, at(job, m->forward[1], sets[set].part * ny), in_modes);
    }
}

static void multiply_column(const struct job *job, size_t column, struct workspace *work)
{
    const struct modal *m = job->m;
    const size_t modes = m->sizes.padded_modes;
    transform_column(job, column, work->values, false);
    const double start = giem_clock();
    m->sweep(&(struct giem_sweep){.nz = m->anomaly->grid.cells[2],
                                  .sources = job->sources,
                                  .modes = modes,
                                  .lambdas = m->sizes.lambdas,
                                  .table = m->table,
                                  .first_sample = m->first_sample + column * modes,
                                  .pair = at(job, m->pairs, column * GIEM_PAIR_REALS * modes),
                                  .current = work->values,
                                  .scratch = work->scratch});
    work->sweep_seconds += giem_clock() - start;
    transform_column(job, column, work->values, true);
}

enum step { ROWS_FORWARD, COLUMNS, ROWS_BACKWARD };

static void take_step(const struct job *job, enum step step)
{
    const size_t count = step == COLUMNS ? job->m->columns.count : job->m->anomaly->rows.count;
#pragma omp parallel
    {
        /* A mode that lives in the small cells is vanishingly small in the large ones. */
        const unsigned saved = giem_flush_subnormals();
        struct workspace *work = &job->m->work[giem_thread()];
#pragma omp for schedule(dynamic)
        for (size_t i = 0; i < count; i++) {
            if (step == ROWS_FORWARD) gather_row(job, i, work->values);
            if (step == COLUMNS) multiply_column(job, i, work);
            else transform_row(job, i, work->values, step == ROWS_BACKWARD);
            if (step == ROWS_BACKWARD) scatter_row(job, i, work->values);
        }
        giem_restore_subnormals(saved);
    }
}

static void apply(void *planned, struct giem_weights weight, const giem_complex *x, giem_complex *y, size_t sources)
{
    struct modal *m = planned;
    const double start = giem_clock();
    const struct job job = {m, weight, x, y, sources, 2 * sources * m->anomaly->grid.cells[2]};
    const size_t item_bytes = STRIPS * job.strip * m->real_bytes;
    take_step(&job, ROWS_FORWARD);
    if (giem_ranks() > 1) giem_team_exchange(m->by_row, m->row_counts, m->by_column, m->column_counts, item_bytes);
    take_step(&job, COLUMNS);
    if (giem_ranks() > 1) giem_team_exchange(m->by_column, m->column_counts, m->by_row, m->row_counts, item_bytes);
    take_step(&job, ROWS_BACKWARD);
    m->time.products++;
    m->time.total += giem_clock() - start;
}

static struct giem_operator_time time_of(const void *planned)
{
    const struct modal *m = planned;
    struct giem_operator_time time = m->time;
    time.dense = time.total;
    for (size_t thread = 0; thread < m->threads; thread++)
        time.dense -= m->work[thread].sweep_seconds / (double)m->threads;
    return time;
}

static double spectra_bytes(const struct giem_grid *grid)
{
    return (double)(giem_modal_sampling(grid).count * grid->cells[2] * GIEM_FACTORS * sizeof(giem_complex)) +
           giem_lateral_cost(grid, 0).disk + giem_lateral_cost(grid, 1).disk;
}

static struct giem_operator_cost product_cost(const struct giem_operator_load *load, bool single)
{
    const struct giem_grid *grid = load->grid;
    const size_t *cells = grid->cells;
    const struct sizes sizes = sizes_of(grid, load->sources, (cells[1] + load->ranks - 1) / load->ranks, load->ranks);
    const size_t reals = 2 * (sizes.shape[0] + sizes.shape[1]) + sizes.table + sizes.pairs + sizes.by_row +
                         sizes.by_column + load->threads * sizes.work;
    /* Two ways, two parts of a complex number, and two operations in a multiply-add. */
    const double flops = 8.0 * (double)cells[2] * (double)cells[1] * (double)sizes.modes[0] *
                         (double)(GIEM_MOST_FUNCTIONS * cells[0] + STRIPS * sizes.modes[1]);
    return (struct giem_operator_cost){.spectra_bytes = spectra_bytes(grid),
                                       .work_bytes =
                                           (double)(reals * (single ? sizeof(float) : sizeof(double)) +
                                                    load->threads * giem_sweep_scratch_bytes(cells[2], sizes.lambdas)),
                                       .flops = flops,
                                       .single_pays = cells[0] * cells[1] * cells[2] >= FEWEST_CELLS_IN_SINGLE};
}

static struct giem_cost hint_cost(const struct giem_operator_load *load)
{
    const struct giem_cost x = giem_lateral_cost(load->grid, 0), y = giem_lateral_cost(load->grid, 1);
    return (struct giem_cost){x.memory + y.memory, x.disk + y.disk, x.flops + y.flops};
}

static struct giem_cost tensor_cost(const struct giem_operator_load *load)
{
    const double bytes = spectra_bytes(load->grid);
    return (struct giem_cost){bytes, bytes, bytes / sizeof(double)};
}

/* Inside a parallel region LAPACK runs on one thread, so the modes do not depend on the number of threads. */
static struct giem_horizontal horizontal(const struct giem_grid *grid)
{
    struct giem_horizontal integrals = {.lateral = {{0}}};
#pragma omp parallel for
    for (size_t axis = 0; axis < 2; axis++) integrals.lateral[axis] = giem_lateral_modes(grid, axis);
    return integrals;
}

static struct giem_spectra assemble(const struct giem_grid *grid, const struct giem_horizontal *integrals,
                                    const struct giem_vint *vint)
{
    (void)grid;
    return (struct giem_spectra){.modal = giem_modal_spectra_of(integrals->lateral, vint)};
}

const struct giem_operator_type giem_modal_operator = {
    .sampling = giem_modal_sampling,
    .horizontal = horizontal,
    .assemble = assemble,
    .plan = plan,
    .apply = apply,
    .time = time_of,
    .release = release,
    .hint_cost = hint_cost,
    .tensor_cost = tensor_cost,
    .product_cost = product_cost,
};
