/* The operator by modes: its lateral modes, its sweeps, and its agreement with the FFT. */
#include <string.h>

#include "modal/mirror.h"
#include "operator/kernel.h"
#include "tests/unit/unit.h"

/* Between two walls the wavenumbers are n pi / length, however the cells are cut, and the modes are complete: a cell's
 * own polynomials are sums of them, so the squares of their coefficients add up to 1. */
void test_lateral_modes(void)
{
    for (size_t trial = 0; trial < 8; trial++) {
        const size_t cells = pick(20, 40);
        struct giem_grid grid = {.cells[0] = cells,
                                 .edge[0] = GIEM_NEW(double, cells + 1),
                                 .method = GIEM_BY_MODES,
                                 .degree = 4 + trial % 5};
        for (size_t i = 0; i < cells; i++) grid.edge[0][i + 1] = grid.edge[0][i] + pow(10, uniform(-2, 3));
        grid.wall[0][1] = grid.edge[0][cells];
        struct giem_lateral lateral = giem_lateral_modes(&grid, 0);
        CHECK(lateral.modes == cells * grid.degree + 1 && lateral.wavenumber[0] == 0);
        for (size_t n = 1; n < 3; n++)
            CHECK_BELOW(fabs(lateral.wavenumber[n] * grid.wall[0][1] / (GIEM_PI * (double)n) - 1), 1e-5);
        for (size_t i = 0; i < cells; i++) {
            double sum = 0;
            for (size_t mode = 0; mode < lateral.modes; mode++)
                sum += pow(lateral.shape[(mode * GIEM_SHAPE_PARTS + GIEM_W_MEAN) * cells + i], 2);
            CHECK_BELOW(fabs(sum - 1), 1e-10);
        }
        giem_lateral_free(&lateral);
        giem_grid_free(&grid);
    }
}

static void *random_reals(size_t count, double size)
{
    double *values = (double *)random_vector(count / 2);
    for (size_t i = 0; i < count; i++) values[i] *= size;
    return values;
}

static void *rounded(const double *values, size_t count, bool single)
{
    void *copy = memcpy(giem_allocate_aligned(count, sizeof *values), values, count * sizeof *values);
    if (single) giem_round_to_single(copy, count, copy);
    return copy;
}

/* The given sweep is in double precision, and is left as it is. */
static giem_complex *swept(const struct giem_kernel *kernel, bool single, struct giem_layer_sweep sweep)
{
    const size_t reals = GIEM_CURRENTS * sweep.nz * sweep.sources * 2 * sweep.modes;
    void *table = rounded(sweep.table, sweep.nz * sweep.lambdas * GIEM_FACTOR_REALS, single);
    void *pair = rounded(sweep.pair, GIEM_PAIR_REALS * sweep.modes, single);
    sweep.table = table;
    sweep.pair = pair;
    sweep.current = rounded(sweep.current, reals, single);
    sweep.scratch = giem_allocate_aligned(giem_sweep_scratch_bytes(sweep.nz, sweep.lambdas), 1);
    kernel->sweep[single](&sweep);
    double *result = GIEM_NEW(double, reals);
    for (size_t i = 0; i < reals; i++) result[i] = single ? ((float *)sweep.current)[i] : ((double *)sweep.current)[i];
    free(table);
    free(pair);
    free(sweep.current);
    free(sweep.scratch);
    return (giem_complex *)result;
}

void test_sweeps(void)
{
    for (size_t trial = 0; trial < 20; trial++) {
        struct giem_layer_sweep sweep = {
            .nz = trial + 1, .sources = pick(1, 3), .modes = GIEM_WIDEST_LANES * pick(1, 3), .lambdas = pick(8, 60)};
        const size_t count = GIEM_CURRENTS * sweep.nz * sweep.sources * sweep.modes;
        uint32_t *first = GIEM_NEW(uint32_t, sweep.modes);
        for (size_t mode = 1; mode < sweep.modes; mode++)
            first[mode] = (uint32_t)giem_min(first[mode - 1] + pick(0, 2), sweep.lambdas - GIEM_LAMBDA_STENCIL);
        void *table = random_reals(sweep.nz * sweep.lambdas * GIEM_FACTOR_REALS, 0.5);
        void *pair = random_reals(GIEM_PAIR_REALS * sweep.modes, 1);
        sweep.first_sample = first;
        sweep.table = table;
        sweep.pair = pair;
        sweep.current = random_vector(count);
        giem_complex *expected = swept(&giem_plain_kernel, false, sweep);
        for (const struct giem_kernel *const *kernel = giem_kernels; *kernel; kernel++)
            for (int single = 0; single < 2 && (*kernel)->usable(); single++) {
                giem_complex *found = swept(*kernel, single, sweep);
                CHECK_BELOW(relative_difference(found, expected, count), single ? 2e-6 : 1e-14);
                free(found);
            }
        void *const arrays[] = {first, table, pair, sweep.current, expected};
        for (size_t i = 0; i < GIEM_COUNT(arrays); i++) free(arrays[i]);
    }
}

static double real_at(const void *values, size_t i, bool single)
{
    return single ? ((const float *)values)[i] : ((const double *)values)[i];
}

static void check_panel(const struct giem_kernel *kernel, bool single)
{
    const size_t lanes = kernel->vector_bytes / (single ? sizeof(float) : sizeof(double));
    const size_t rows = pick(1, 20), vectors = pick(1, 5), inner = pick(0, 9), width = vectors * lanes;
    const size_t size = 2 * (rows + inner + 1) * (width + inner);
    double *given = random_reals(size, 1);
    void *a = rounded(given, size, single), *c = rounded(given, size, single), *turned = rounded(given, size, single);
    const bool by_rows = pick(0, 1);
    const struct giem_panel_product p = {
        rows, vectors, inner, a, a, c, by_rows ? inner : 1, by_rows ? 1 : rows, width, lanes, rows * lanes, pick(0, 1)};
    kernel->panel[single](&p);
    kernel->transpose[single](&(struct giem_transposal){rows, rows + 1, c, turned});
    for (size_t row = 0; row < rows; row++)
        for (size_t j = 0; j < width; j++) {
            const size_t at = row * p.c_row + j / lanes * p.c_vector + j % lanes;
            double sum = p.add ? given[at] : 0;
            for (size_t k = 0; k < inner; k++) sum += given[row * p.a_row + k * p.a_inner] * given[k * width + j];
            CHECK_BELOW(fabs(real_at(c, at, single) - sum), single ? 3e-6 : 1e-14);
            if (j < lanes) CHECK(real_at(turned, j * (rows + 1) + row, single) == real_at(c, at, single));
        }
    void *const arrays[] = {given, a, c, turned};
    for (size_t i = 0; i < GIEM_COUNT(arrays); i++) free(arrays[i]);
}

void test_panels(void)
{
    for (size_t trial = 0; trial < 60; trial++)
        for (const struct giem_kernel *const *kernel = giem_kernels; *kernel; kernel++)
            if ((*kernel)->usable()) check_panel(*kernel, trial % 2);
}

/* The same cells twice: as their own mirror image, and with one wall moved by a part in 1e9, which rules out folding.
 */
void test_mirror(void)
{
    for (size_t trial = 0; trial < 12; trial++) {
        struct fixture any = random_fixture(&giem_linear_basis, false), twin[2];
        struct giem_grid *grid = &any.anomaly.grid;
        grid->method = GIEM_BY_MODES;
        grid->degree = 1 + trial % 4;
        for (size_t axis = 0; axis < 2; axis++) {
            const size_t cells = grid->cells[axis];
            double *edge = grid->edge[axis];
            for (size_t i = 0; 2 * i <= cells; i++) {
                edge[cells - i] = 100 * pow((double)(cells - 2 * i), 2);
                edge[i] = -edge[cells - i];
            }
            grid->step[axis] = 0;
            grid->wall[axis][1] = edge[cells] + 1e5;
            grid->wall[axis][0] = -grid->wall[axis][1];
        }
        const size_t sources = pick(1, 3), count = sources * giem_unknowns(&any.anomaly);
        giem_complex *x = random_vector(count), *y[2];
        for (size_t moved = 0; moved < 2; moved++) {
            twin[moved] = fixture_of(giem_grid_copy(grid), giem_layers_copy(&any.anomaly.layers), any.anomaly.period);
            y[moved] = times_tensor(&twin[moved], x, sources, false, 0);
            for (size_t axis = 0; axis < 2; axis++) {
                struct giem_families families = giem_families_of(&twin[moved].spectra.modal.lateral[axis]);
                CHECK(families.count == (moved || grid->cells[axis] == 1 ? 1 : 2));
                giem_families_free(&families);
                grid->wall[axis][1] *= 1 + 1e-9;
            }
            fixture_free(&twin[moved]);
        }
        CHECK_BELOW(relative_difference(y[0], y[1], count), 1e-8);
        void *const arrays[] = {x, y[0], y[1]};
        for (size_t i = 0; i < GIEM_COUNT(arrays); i++) free(arrays[i]);
        fixture_free(&any);
    }
}

static double difference_at(const struct fixture *by_fft, size_t degree, const giem_complex *x,
                            const giem_complex *expected)
{
    const struct giem_anomaly *anomaly = &by_fft->anomaly;
    struct giem_grid grid = giem_grid_copy(&anomaly->grid);
    grid.method = GIEM_BY_MODES;
    grid.degree = degree;
    for (size_t axis = 0; axis < 2; axis++) {
        grid.wall[axis][0] = -1e6;
        grid.wall[axis][1] = 1e6;
    }
    struct fixture by_modes = fixture_of(grid, giem_layers_copy(&anomaly->layers), anomaly->period);
    giem_complex *y = times_tensor(&by_modes, x, 1, false, 0);
    const double difference = relative_difference(y, expected, giem_unknowns(anomaly));
    free(y);
    fixture_free(&by_modes);
    return difference;
}

/* A random current is the roughest that there is, so the modes near the FFT's product more slowly than its fields. */
void test_two_operators(void)
{
    for (size_t trial = 0; trial < 6; trial++) {
        struct fixture fixture = random_fixture(trial % 2 ? &giem_linear_basis : &giem_constant_basis, trial > 3);
        giem_complex *x = random_vector(giem_unknowns(&fixture.anomaly));
        giem_complex *expected = times_tensor(&fixture, x, 1, false, HUGE_VAL);
        const double low = difference_at(&fixture, 2, x, expected), high = difference_at(&fixture, 8, x, expected);
        CHECK_BELOW(high, 0.005);
        CHECK_BELOW(high, low / 10);
        free(x);
        free(expected);
        fixture_free(&fixture);
    }
}
