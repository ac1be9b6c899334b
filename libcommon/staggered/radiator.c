#include "staggered/radiator.h"

#include <string.h>

#include "modal/mirror.h"
#include "operator/kernel.h"
#include "support/memory.h"

/* What the downward sweep leaves for the upward one, in one layer. */
struct swept {
    giem_lanes te, tm, vertical;
    giem_complex tm_link;
};

struct giem_radiator {
    const struct giem_yee *yee;
    const struct giem_staggered_spectra *spectra;
    const struct giem_kernel *kernel;
    giem_complex zeta;
    double *te_link;            /* [layer] */
    void *matrix[2][2][2];      /* [single][axis][across, along] */
    char *by_rows, *by_modes;   /* columns as [kx][own y], and as [rank][own kx][its y]; one array on one rank */
    char *scratch;              /* two lines of columns for each thread */
    struct swept *swept;        /* [thread][layer] */
    size_t line_bytes, *counts; /* the columns that go to each rank, and then those that come from it */
};

/* How one product's columns lie. */
struct layout {
    bool single;
    size_t first, stride; /* the first layer that is there, and the lanes of one axis */
    size_t column_bytes;
};

/* The matrix products take whole vectors. */
static size_t padded(const struct giem_kernel *kernel, size_t layers, bool single)
{
    const size_t whole = giem_max(kernel->vector_bytes / giem_lanes_bytes(single), 1);
    return (layers + whole - 1) / whole * whole;
}

static size_t most_column_bytes(const struct giem_kernel *kernel, size_t layers)
{
    return 3 * padded(kernel, layers, true) * sizeof(giem_lanes);
}

struct giem_radiator *giem_radiator_plan(const struct giem_yee *yee, const struct giem_staggered_spectra *spectra,
                                         double period)
{
    const size_t nx = yee->cells[0], ny = yee->cells[1], layers = yee->cells[2], ranks = giem_ranks();
    const size_t column_bytes = most_column_bytes(giem_choose_kernel(), layers);
    struct giem_radiator *r = GIEM_NEW(struct giem_radiator, 1);
    *r = (struct giem_radiator){.yee = yee,
                                .spectra = spectra,
                                .kernel = giem_choose_kernel(),
                                .zeta = giem_zeta(period),
                                .te_link = GIEM_NEW(double, layers),
                                .by_rows = giem_allocate_aligned(nx * yee->rows.count, column_bytes),
                                .swept = giem_allocate_aligned(giem_threads() * layers, sizeof(struct swept)),
                                .line_bytes = giem_max(nx, ny) * column_bytes,
                                .counts = GIEM_NEW(size_t, 2 * ranks)};
    r->by_modes = ranks > 1 ? giem_allocate_aligned(spectra->kx.count * ny, column_bytes) : r->by_rows;
    r->scratch = giem_allocate_aligned(2 * giem_threads(), r->line_bytes);
    for (size_t k = 0; k < layers; k++) r->te_link[k] = 1 / yee->width[2][k];
    for (size_t rank = 0; rank < ranks; rank++) {
        r->counts[rank] = giem_share(nx, rank, ranks).count * yee->rows.count;
        r->counts[ranks + rank] = spectra->kx.count * giem_share(ny, rank, ranks).count;
    }
    for (size_t axis = 0; axis < 2; axis++)
        for (size_t along = 0; along < 2; along++) {
            const struct giem_axis_modes *modes = &spectra->modes[axis];
            r->matrix[0][axis][along] = along ? modes->along : modes->across;
            r->matrix[1][axis][along] = GIEM_NEW(float, modes->count * modes->count);
            giem_round_to_single(r->matrix[0][axis][along], modes->count * modes->count, r->matrix[1][axis][along]);
        }
    return r;
}

void giem_radiator_free(struct giem_radiator *r)
{
    for (size_t axis = 0; axis < 2; axis++)
        for (size_t along = 0; along < 2; along++) free(r->matrix[1][axis][along]);
    if (r->by_modes != r->by_rows) free(r->by_modes);
    void *const arrays[] = {r->te_link, r->by_rows, r->scratch, r->swept, r->counts, r};
    for (size_t i = 0; i < GIEM_COUNT(arrays); i++) free(arrays[i]);
}

/* Columns along x or y, so many columns apart. */
struct line {
    char *first;
    size_t step;
};

/* Some modes, and the cells that they meet. */
struct family {
    struct giem_range modes, cells;
};

/* One component's part of each column of a line. */
static void multiply(const struct giem_radiator *r, const struct layout *layout, const void *matrix, size_t count,
                     struct family family, struct line cells, struct line modes, bool back)
{
    const size_t reals = layout->stride * GIEM_LANES, vectors = layout->column_bytes / 3 / r->kernel->vector_bytes;
    const size_t real_bytes = giem_complex_bytes(layout->single) / 2;
    cells.first += family.cells.first * cells.step * layout->column_bytes;
    modes.first += family.modes.first * modes.step * layout->column_bytes;
    const struct line from = back ? modes : cells, to = back ? cells : modes;
    r->kernel->panel[layout->single](&(struct giem_panel_product){
        .rows = back ? family.cells.count : family.modes.count,
        .vectors = vectors,
        .inner = back ? family.modes.count : family.cells.count,
        .a = (const char *)matrix + (family.modes.first * count + family.cells.first) * real_bytes,
        .b = from.first,
        .c = to.first,
        .a_row = back ? 1 : count,
        .a_inner = back ? count : 1,
        .b_inner = 3 * reals * from.step,
        .c_row = 3 * reals * to.step,
        .c_vector = reals / vectors});
}

/* From cells to modes along one axis, which uses up the cells' values; or back. */
static void transform(const struct giem_radiator *r, const struct layout *layout, size_t axis, struct line cells,
                      struct line modes, bool back)
{
    const size_t count = r->yee->cells[axis], even = r->spectra->modes[axis].even, bytes = layout->column_bytes / 3;
    for (size_t component = 0; component < 3; component++, cells.first += bytes, modes.first += bytes) {
        const bool along = component == axis;
        const void *matrix = r->matrix[layout->single][axis][along];
        if (!even) {
            multiply(r, layout, matrix, count, (struct family){{0, count}, {0, count}}, cells, modes, back);
            continue;
        }
        /* The first node is the wall's. It has no mirror image, and stays with the sums, where it counts for 0. */
        const size_t first = !along, sums = first + (count - first + 1) / 2, reals = layout->stride * GIEM_LANES;
        char *const folded = cells.first + first * layout->column_bytes;
        const struct giem_folding folding = {count - first, reals,     folded,        folded,
                                             3 * reals,     3 * reals, layout->single};
        const struct giem_range halves[2] = {{0, sums}, {sums, count - sums}};
        if (!back) giem_fold(&folding, false);
        multiply(r, layout, matrix, count, (struct family){{0, even}, halves[!along]}, cells, modes, back);
        multiply(r, layout, matrix, count, (struct family){{even, count - even}, halves[along]}, cells, modes, back);
        if (back) giem_fold(&folding, true);
    }
}

/* One pair of modes. */
struct pair {
    double lambda, cosine, sine;
    const struct giem_pivots *pivots;
    void *values;
};

/* With S the sum of the TM currents down to a layer and q = 1 / (lambda^2 + s sigma_v), the right side of TM is the
 * step of q (s sigma_v S - lambda imbalance) from the layer above. */
GIEM_INLINE void sweep_down(const struct giem_radiator *r, struct layout layout, struct pair pair, struct swept *swept,
                            const bool single)
{
    const struct giem_host_column column = r->spectra->column;
    giem_lanes te_carried = {0}, tm_carried = {0}, sum = {0};
    for (size_t k = layout.first; k < column.layers; k++) {
        const size_t at = k - layout.first;
        const giem_lanes x = giem_load_lanes(pair.values, at, single),
                         y = giem_load_lanes(pair.values, layout.stride + at, single),
                         imbalance = pair.lambda * giem_load_lanes(pair.values, 2 * layout.stride + at, single);
        const struct giem_pivots pivots = pair.pivots[k];
        const giem_complex share = column.of_layer[k] * pivots.vertical;
        sum += pair.cosine * x + pair.sine * y;
        const giem_lanes push = giem_lanes_times(share, sum) - giem_lanes_times(pivots.vertical, imbalance);
        swept[k].tm_link = share * r->te_link[k];
        swept[k].te = giem_lanes_times(pivots.te, te_carried + (pair.cosine * y - pair.sine * x));
        swept[k].tm = giem_lanes_times(pivots.tm, tm_carried + push);
        swept[k].vertical =
            column.thickness[k] * (giem_load_lanes(pair.values, 2 * layout.stride + at, single) + pair.lambda * sum);
        te_carried = r->te_link[k] * swept[k].te;
        tm_carried = giem_lanes_times(swept[k].tm_link, swept[k].tm) - push;
    }
}

/* The vertical voltage is q (h current + lambda times the step of the TM field). */
GIEM_INLINE void sweep_up(const struct giem_radiator *r, struct layout layout, struct pair pair,
                          const struct swept *swept, const bool single)
{
    const giem_lanes zeta = cimag(r->zeta) * (giem_lanes){-1, 1, -1, 1};
    giem_lanes te = {0}, tm = {0};
    for (size_t k = r->spectra->column.layers; k-- > layout.first;) {
        const struct giem_pivots pivots = pair.pivots[k];
        const giem_lanes beneath = tm;
        te = swept[k].te + giem_lanes_times(pivots.te * r->te_link[k], te);
        tm = swept[k].tm + giem_lanes_times(pivots.tm * swept[k].tm_link, tm);
        const giem_lanes field[3] = {
            pair.cosine * tm - pair.sine * te, pair.sine * tm + pair.cosine * te,
            giem_lanes_times(pivots.vertical, swept[k].vertical + pair.lambda * (beneath - tm))};
        for (size_t axis = 0; axis < 3; axis++)
            giem_store_lanes(pair.values, axis * layout.stride + k - layout.first,
                             zeta * (giem_lanes){field[axis][1], field[axis][0], field[axis][3], field[axis][2]},
                             single);
    }
}

/* Always in double precision, because the vertical voltage is a small difference in thin layers. */
GIEM_VECTORISED static void sweep_line(const struct giem_radiator *r, struct layout layout, size_t own_kx, char *line)
{
    const struct giem_staggered_spectra *spectra = r->spectra;
    const size_t ny = spectra->modes[1].count, layers = spectra->column.layers;
    const double kx = spectra->modes[0].wavenumber[spectra->kx.first + own_kx];
    struct swept *swept = r->swept + giem_thread() * layers;
    for (size_t n = 0; n < ny; n++) {
        const double ky = spectra->modes[1].wavenumber[n], lambda = sqrt(kx * kx + ky * ky);
        const struct pair pair = {lambda, lambda > 0 ? kx / lambda : 1, lambda > 0 ? ky / lambda : 0,
                                  spectra->pivots + (own_kx * ny + n) * layers, line + n * layout.column_bytes};
        if (layout.single) {
            sweep_down(r, layout, pair, swept, true);
            sweep_up(r, layout, pair, swept, true);
        } else {
            sweep_down(r, layout, pair, swept, false);
            sweep_up(r, layout, pair, swept, false);
        }
    }
}

/* Joins the ranks' parts of the line of one kx, or parts it again. */
static void move_line(const struct giem_radiator *r, const struct layout *layout, size_t own_kx, char *line, bool back)
{
    for (size_t rank = 0; rank < giem_ranks(); rank++) {
        const struct giem_range rows = giem_share(r->yee->cells[1], rank, giem_ranks());
        char *part = r->by_modes + (rows.first * r->spectra->kx.count + own_kx * rows.count) * layout->column_bytes;
        char *joined = line + rows.first * layout->column_bytes;
        memcpy(back ? part : joined, back ? joined : part, rows.count * layout->column_bytes);
    }
}

static void solve_modes(const struct giem_radiator *r, const struct layout *layout)
{
    const bool parted = giem_ranks() > 1;
#pragma omp parallel
    {
        const unsigned saved = giem_flush_subnormals();
        const struct line modes = {r->scratch + 2 * giem_thread() * r->line_bytes, 1};
#pragma omp for schedule(static)
        for (size_t m = 0; m < r->spectra->kx.count; m++) {
            const struct line cells = {
                parted ? modes.first + r->line_bytes : r->by_modes + m * r->yee->cells[1] * layout->column_bytes, 1};
            if (parted) move_line(r, layout, m, cells.first, false);
            transform(r, layout, 1, cells, modes, false);
            sweep_line(r, *layout, m, modes.first);
            transform(r, layout, 1, cells, modes, true);
            if (parted) move_line(r, layout, m, cells.first, true);
        }
        giem_restore_subnormals(saved);
    }
}

static void pass_over_rows(const struct giem_radiator *r, const struct layout *layout, const struct giem_radiation *job,
                           bool back)
{
    const struct giem_range rows = r->yee->rows;
#pragma omp parallel
    {
        const unsigned saved = giem_flush_subnormals();
        const struct line cells = {r->scratch + 2 * giem_thread() * r->line_bytes, 1};
        if (!back) memset(cells.first, 0, r->yee->cells[0] * layout->column_bytes); /* for the lanes of padding */
#pragma omp for schedule(static)
        for (size_t j = 0; j < rows.count; j++) {
            const struct line modes = {r->by_rows + j * layout->column_bytes, rows.count};
            const struct giem_row_values row = {j, layout->stride, cells.first};
            if (!back) job->fill(job->context, row);
            transform(r, layout, 0, cells, modes, back);
            if (back) job->take(job->context, row);
        }
        giem_restore_subnormals(saved);
    }
}

void giem_radiate(struct giem_radiator *r, const struct giem_radiation *job)
{
    const size_t first = job->with_air ? 0 : r->yee->air, ranks = giem_ranks();
    const size_t stride = padded(r->kernel, r->yee->cells[2] - first, job->single);
    const struct layout layout = {job->single, first, stride, 3 * stride * giem_lanes_bytes(job->single)};
    pass_over_rows(r, &layout, job, false);
    if (ranks > 1) giem_team_exchange(r->by_rows, r->counts, r->by_modes, r->counts + ranks, layout.column_bytes);
    solve_modes(r, &layout);
    if (ranks > 1) giem_team_exchange(r->by_modes, r->counts + ranks, r->by_rows, r->counts, layout.column_bytes);
    pass_over_rows(r, &layout, job, true);
}

double giem_radiator_bytes(const struct giem_grid *grid, size_t ranks, size_t threads)
{
    const double nx = (double)grid->cells[0], ny = (double)grid->cells[1];
    const double columns = (ranks > 1 ? 2 : 1) * nx * ny / (double)ranks + 2 * (double)threads * fmax(nx, ny);
    return columns * (double)most_column_bytes(giem_choose_kernel(), grid->cells[2] + grid->air_layers);
}

double giem_radiator_flops(const struct giem_grid *grid)
{
    /* Three complex components, there and back, with a multiplication and an addition for each entry. */
    return 3 * 2 * 2 * 2 * (double)giem_cell_count(grid) * (double)(grid->cells[0] + grid->cells[1]);
}
