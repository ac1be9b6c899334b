#include "operator/convolution.h"

#include <string.h>

#include "operator/assembly.h"
#include "operator/kernel.h"
#include "support/memory.h"
#include "support/transform.h"

/* Under this size of tensor, true residuals cost more than single precision saves. */
#define LEAST_BYTES_IN_SINGLE (32 * GIEM_MIB)

struct workspace {
    char *line[2]; /* a row, or a column and its mirror: [position][pillar] */
    void *dense;
    double dense_seconds;
};

/* A pillar is all that belongs to one lateral position: [pair][function][z][source of the pair], padded. */
struct giem_convolution {
    const struct giem_anomaly *anomaly;
    const struct giem_tensor *tensor;
    struct giem_expanded *spectra;
    bool borrows_rows; /* by_row is the lender's */
    void (*product)(const struct giem_dense *dense);
    bool single;
    size_t number_bytes, pair_size, pillar_bytes;
    size_t nky;
    struct giem_range columns, *columns_of; /* this rank's kx, and each rank's */
    struct giem_transform along[2];
    char *by_row;    /* [rank that owns kx][own row][kx][sign][pillar] */
    char *by_column; /* [row][own kx][sign][pillar]; this rank's own rows stay in by_row */
    size_t *row_counts, *column_counts;
    size_t threads;
    struct workspace *work;
    struct giem_operator_time time;
};

/* The lengths of the arrays, in pillars but for the first. */
struct sizes {
    size_t width; /* of a pillar, in complex numbers */
    size_t by_row, by_column, line;
};

static struct sizes sizes_of(const struct giem_grid *grid, size_t sources, size_t rows, size_t columns, size_t ranks)
{
    const size_t pairs = (sources + 1) / GIEM_PAIR;
    return (struct sizes){.width = giem_transform_width(pairs * GIEM_PAIR * grid->basis->count * grid->cells[2]),
                          .by_row = rows * giem_wavenumbers(grid, 0) * 2,
                          .by_column = ranks > 1 ? grid->cells[1] * columns * 2 : 0,
                          .line = giem_circulant_length(giem_max(grid->cells[0], grid->cells[1]))};
}

static void *plan(const struct giem_anomaly *anomaly, const struct giem_spectra *spectra,
                  struct giem_operator_setup setup)
{
    const struct giem_tensor *tensor = &spectra->fft;
    const bool single = setup.single;
    const struct giem_grid *grid = &anomaly->grid;
    struct giem_convolution *c = GIEM_NEW(struct giem_convolution, 1);
    *c = (struct giem_convolution){.anomaly = anomaly,
                                   .tensor = tensor,
                                   .spectra = giem_expand(tensor, single, setup.resident_bytes),
                                   .borrows_rows = setup.lender,
                                   .columns = tensor->kx,
                                   .product = giem_choose_kernel()->product[single],
                                   .single = single,
                                   .number_bytes = single ? sizeof(float complex) : sizeof(giem_complex),
                                   .pair_size = GIEM_PAIR * grid->basis->count * grid->cells[2],
                                   .nky = tensor->wavenumbers[1],
                                   .threads = giem_threads()};
    const struct sizes sizes = sizes_of(grid, setup.sources, anomaly->rows.count, c->columns.count, giem_ranks());
    c->pillar_bytes = sizes.width * c->number_bytes;
    /* It has the room for double precision, so that it can be lent. What is not used takes no memory. */
    c->by_row = setup.lender ? ((const struct giem_convolution *)setup.lender)->by_row
                             : giem_allocate_aligned(sizes.by_row * sizes.width, sizeof(giem_complex));
    for (size_t axis = 0; axis < 2; axis++)
        c->along[axis] = giem_transform_plan(giem_circulant_length(grid->cells[axis]), sizes.width, single);
    c->by_column = giem_allocate_aligned(sizes.by_column, c->pillar_bytes);
    c->row_counts = GIEM_NEW(size_t, giem_ranks());
    c->column_counts = GIEM_NEW(size_t, giem_ranks());
    c->columns_of = GIEM_NEW(struct giem_range, giem_ranks());
    for (size_t rank = 0; rank < giem_ranks(); rank++) {
        c->columns_of[rank] = giem_columns_of(grid, rank);
        c->row_counts[rank] = anomaly->rows.count * c->columns_of[rank].count * 2;
        c->column_counts[rank] = giem_share(grid->cells[1], rank, giem_ranks()).count * c->columns.count * 2;
    }
    c->work = GIEM_NEW(struct workspace, c->threads);
    for (struct workspace *work = c->work; work < c->work + c->threads; work++) {
        for (size_t sign = 0; sign < 2; sign++) work->line[sign] = giem_allocate_aligned(sizes.line, c->pillar_bytes);
        work->dense = giem_dense_scratch(&tensor->blocks);
    }
    return c;
}

static void release(void *planned)
{
    struct giem_convolution *c = planned;
    for (struct workspace *work = c->work; work < c->work + c->threads; work++) {
        free(work->line[0]);
        free(work->line[1]);
        free(work->dense);
    }
    giem_transform_free(&c->along[0]);
    giem_transform_free(&c->along[1]);
    free(c->by_column);
    giem_expanded_free(c->spectra);
    if (!c->borrows_rows) free(c->by_row);
    free(c->columns_of);
    free(c->row_counts);
    free(c->column_counts);
    free(c->work);
    free(c);
}

/* Where wavenumber k, or -k, lies in a transformed line. */
static char *wavenumber_pillar(const struct giem_convolution *c, size_t axis, char *line, size_t k, size_t sign)
{
    return line + c->along[axis].row_of_wavenumber[sign && k ? c->along[axis].length - k : k] * c->pillar_bytes;
}

static void move_pillar(const struct giem_convolution *c, char *in_line, char *in_store, bool store)
{
    memcpy(store ? in_store : in_line, store ? in_line : in_store, c->pillar_bytes);
}

/* Between a transformed row and the store, which is ordered by the rank that owns each kx. */
static void move_row(const struct giem_convolution *c, size_t row, char *line, bool store)
{
    for (size_t rank = 0; rank < giem_ranks(); rank++) {
        const struct giem_range kx = c->columns_of[rank];
        char *pillars = c->by_row + (kx.first * c->anomaly->rows.count + row * kx.count) * 2 * c->pillar_bytes;
        for (size_t i = 0; i < kx.count; i++)
            for (size_t sign = 0; sign < 2; sign++)
                move_pillar(c, wavenumber_pillar(c, 0, line, kx.first + i, sign),
                            pillars + (2 * i + sign) * c->pillar_bytes, store);
    }
}

static void move_column(const struct giem_convolution *c, size_t column, size_t sign, char *line, bool store)
{
    const size_t ny = c->anomaly->grid.cells[1];
    const struct giem_range rows = c->anomaly->rows;
    for (size_t row = 0; row < ny; row++) {
        char *pillar = line + c->along[1].row_of_position[row] * c->pillar_bytes;
        const bool own = row >= rows.first && row < rows.first + rows.count;
        const size_t pair =
            own ? c->columns.first * rows.count + (row - rows.first) * c->columns.count : row * c->columns.count;
        move_pillar(c, pillar, (own ? c->by_row : c->by_column) + ((pair + column) * 2 + sign) * c->pillar_bytes,
                    store);
    }
    if (store) return;
    /* The padding of zeros turns the circular convolution into the plain one. */
    for (size_t row = ny; row < c->along[1].length; row++)
        memset(line + c->along[1].row_of_position[row] * c->pillar_bytes, 0, c->pillar_bytes);
}

struct vectors {
    struct giem_weights weight;
    const void *x;
    void *y;
    size_t sources;
};

/* Where a cell's first function lies in a row, in lanes, for the pair that starts with this source. */
static inline size_t slot(const struct giem_convolution *c, const struct giem_cell *cell, size_t source)
{
    return (c->along[0].row_of_position[cell->index[0]] * c->along[0].width + source / GIEM_PAIR * c->pair_size) /
               GIEM_PAIR +
           cell->index[2];
}

/* Writes weight x into the line, and x - weight x into y. */
GIEM_INLINE void gather_row(const struct giem_convolution *c, const struct vectors v, size_t row, char *line,
                            const size_t functions, const bool single)
{
    const struct giem_anomaly *anomaly = c->anomaly;
    const size_t nz = anomaly->grid.cells[2];
    for (size_t s = 0; s < v.sources; s += GIEM_PAIR) {
        const struct giem_places at = giem_places_of(s, v.sources, giem_unknowns(anomaly));
        for (size_t n = anomaly->row_start[row]; n < anomaly->row_start[row + 1]; n++) {
            const size_t first = slot(c, &anomaly->cell[n], s);
            giem_lanes x[GIEM_MOST_FUNCTIONS], weighted[GIEM_MOST_FUNCTIONS];
            for (size_t f = 0; f < functions; f++)
                weighted[f] = x[f] = giem_load_pair(v.x, at, n * functions + f, single);
            giem_weigh(v.weight, functions, n, weighted);
            for (size_t f = 0; f < functions; f++) {
                giem_store_lanes(line, first + f * nz, weighted[f], single);
                giem_store_pair(v.y, at, n * functions + f, x[f] - weighted[f], single);
            }
        }
    }
}

/* Takes the line from y. */
GIEM_INLINE void scatter_row(const struct giem_convolution *c, const struct vectors v, size_t row, const char *line,
                             const size_t functions, const bool single)
{
    const struct giem_anomaly *anomaly = c->anomaly;
    const size_t nz = anomaly->grid.cells[2];
    const double scale = 1 / (double)(c->along[0].length * c->along[1].length);
    for (size_t s = 0; s < v.sources; s += GIEM_PAIR) {
        const struct giem_places at = giem_places_of(s, v.sources, giem_unknowns(anomaly));
        for (size_t n = anomaly->row_start[row]; n < anomaly->row_start[row + 1]; n++) {
            const size_t first = slot(c, &anomaly->cell[n], s);
            for (size_t f = 0; f < functions; f++) {
                const giem_lanes y = giem_load_pair(v.y, at, n * functions + f, single);
                giem_store_pair(v.y, at, n * functions + f, y - scale * giem_load_lanes(line, first + f * nz, single),
                                single);
            }
        }
    }
}

GIEM_VECTORISED static void forward_row(const struct giem_convolution *c, const struct vectors *v, size_t row,
                                        char *line)
{
    const struct giem_anomaly *anomaly = c->anomaly;
    const unsigned saved = giem_flush_subnormals();
    memset(line, 0, c->along[0].length * c->pillar_bytes);
    GIEM_SPECIALISE(gather_row, anomaly->grid.basis->count, c->single, c, *v, row, line);
    if (anomaly->row_start[row] < anomaly->row_start[row + 1]) giem_transform_run(&c->along[0], line, false);
    move_row(c, row, line, true);
    giem_restore_subnormals(saved);
}

GIEM_VECTORISED static void backward_row(const struct giem_convolution *c, const struct vectors *v, size_t row,
                                         char *line)
{
    const struct giem_anomaly *anomaly = c->anomaly;
    if (anomaly->row_start[row] == anomaly->row_start[row + 1]) return;
    const unsigned saved = giem_flush_subnormals();
    move_row(c, row, line, false);
    giem_transform_run(&c->along[0], line, true);
    GIEM_SPECIALISE(scatter_row, anomaly->grid.basis->count, c->single, c, *v, row, line);
    giem_restore_subnormals(saved);
}

/* The tensor at (kx, ky) also serves the three mirrored wavenumbers, with other signs. */
static void multiply(const struct giem_convolution *c, struct workspace *work, const struct giem_spectrum *tensor,
                     struct giem_range ky, size_t sources)
{
    const double start = giem_clock();
    struct giem_dense dense = {.blocks = &c->tensor->blocks, .scratch = work->dense};
    for (size_t k = 0; k < ky.count; k++)
        for (size_t pair = 0; pair * GIEM_PAIR < sources; pair++) {
            dense.tensor = tensor[k];
            for (size_t m = 0; m < GIEM_MIRRORS; m++)
                dense.mirror[m] = wavenumber_pillar(c, 1, work->line[m % 2], ky.first + k, m / 2) +
                                  pair * c->pair_size * c->number_bytes;
            c->product(&dense);
        }
    work->dense_seconds += giem_clock() - start;
}

/* For one kx and its negative: the FFT along y, the dense product at each ky, and the inverse FFT. */
static void convolve_column(const struct giem_convolution *c, struct workspace *work, size_t column, size_t sources)
{
    const size_t batch = giem_tensor_batch(c->nky);
    const unsigned saved = giem_flush_subnormals();
    for (size_t sign = 0; sign < 2; sign++) {
        move_column(c, column, sign, work->line[sign], false);

        giem_transform_run(&c->along[1], work->line[sign], false);
    }
    for (size_t first = 0; first < c->nky; first += batch) {
        const struct giem_range ky = {first, giem_min(batch, c->nky - first)};
        multiply(c, work, giem_expanded_batch(c->spectra, column, ky), ky, sources);
    }
    for (size_t sign = 0; sign < 2; sign++) {
        giem_transform_run(&c->along[1], work->line[sign], true);
        move_column(c, column, sign, work->line[sign], true);
    }
    giem_restore_subnormals(saved);
}

/* y = x - weight x - T weight x. On even cells T depends only on the lateral offset, so it is a convolution: a product
 * at each wavenumber (Kruglyakov and Bloshanskaya 2017). Rows are transformed where their cells are, and then traded
 * so that each rank has whole columns. */
static void apply(void *planned, struct giem_weights weight, const void *x, void *y, size_t sources)
{
    struct giem_convolution *c = planned;
    const double start = giem_clock();
    const struct vectors vectors = {weight, x, y, sources};
#pragma omp parallel for schedule(dynamic)
    for (size_t row = 0; row < c->anomaly->rows.count; row++)
        forward_row(c, &vectors, row, c->work[giem_thread()].line[0]);
    if (giem_ranks() > 1)
        giem_team_exchange_others(c->by_row, c->row_counts, c->by_column, c->column_counts, c->pillar_bytes);
#pragma omp parallel for schedule(dynamic)
    for (size_t i = 0; i < c->columns.count; i++) convolve_column(c, &c->work[giem_thread()], i, sources);
    if (giem_ranks() > 1)
        giem_team_exchange_others(c->by_column, c->column_counts, c->by_row, c->row_counts, c->pillar_bytes);
#pragma omp parallel for schedule(dynamic)
    for (size_t row = 0; row < c->anomaly->rows.count; row++)
        backward_row(c, &vectors, row, c->work[giem_thread()].line[0]);
    c->time.products++;
    c->time.total += giem_clock() - start;
}

static struct giem_operator_time time_of(const void *planned)
{
    const struct giem_convolution *c = planned;
    struct giem_operator_time time = c->time;
    time.resident = giem_residence_of(c->spectra);
    for (size_t thread = 0; thread < c->threads; thread++)
        time.dense += c->work[thread].dense_seconds / (double)c->threads;
    return time;
}

static struct giem_operator_cost product_cost(const struct giem_operator_load *load, bool single)
{
    const struct giem_grid *grid = load->grid;
    const size_t nkx = giem_wavenumbers(grid, 0), nky = giem_wavenumbers(grid, 1), ranks = load->ranks;
    const size_t rows = (grid->cells[1] + ranks - 1) / ranks, columns = (nkx + ranks - 1) / ranks;
    const struct sizes sizes = sizes_of(grid, load->sources, rows, columns, ranks);
    const struct giem_tensor_size tensor = giem_tensor_size(grid);
    const double number_bytes = single ? sizeof(float complex) : sizeof(giem_complex);
    const double entries = (double)giem_blocks_of(grid).entries, order = (double)(grid->basis->count * grid->cells[2]);
    /* This rank's own rows in by_column are never touched, and both precisions work in one by_row. */
    const size_t untouched = sizes.by_column / ranks;
    const double pillars =
        (double)((single ? 0 : sizes.by_row) + sizes.by_column - untouched + load->threads * 2 * sizes.line);
    const double batches = (double)(load->threads * giem_tensor_batch(nky)) * entries * sizeof(giem_complex);
    double kept = 0;
    for (size_t kx = 0; kx < nkx; kx++) kept += single ? giem_band_share(grid, kx) : 1;
    return (struct giem_operator_cost){
        .left_out = 1 - kept / (double)nkx,
        .spectra_bytes = tensor.weights / (double)ranks + tensor.directions,
        .work_bytes = pillars * (double)sizes.width * number_bytes + (single ? 0 : batches),
        .columns = nkx,
        .column_bytes = (double)nky * entries * number_bytes,
        .flops = 8.0 * GIEM_MIRRORS * order * order * (double)(nkx * nky),
        .expansion_flops = 2.0 * (double)(nkx * nky) * tensor.directions / sizeof(double),
        .single_pays = tensor.expanded_in_double > LEAST_BYTES_IN_SINGLE};
}

static struct giem_cost hint_cost(const struct giem_operator_load *load) { return giem_hint_cost(load->grid); }

static struct giem_cost tensor_cost(const struct giem_operator_load *load)
{
    return giem_assembly_cost(load->grid, load->ranks, load->threads);
}

static struct giem_horizontal horizontal(const struct giem_grid *grid)
{
    return (struct giem_horizontal){.fft = giem_hint_compute(grid)};
}

static struct giem_spectra assemble(const struct giem_grid *grid, const struct giem_horizontal *integrals,
                                    const struct giem_vint *vint)
{
    return (struct giem_spectra){.fft = giem_tensor_assemble(grid, &integrals->fft, vint)};
}

const struct giem_operator_type giem_fft_operator = {
    .most_contrast_in_single = 1e5,
    .spread_of_rounding = 1,
    /* One worker cuts as two do, so that a laptop takes the same iterations however it is run. */
    .fewest_workers = 2,
    .sampling = giem_tensor_sampling,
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
