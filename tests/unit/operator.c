/* Properties of the operator T, on random grids and earths. */
#include "filter/gaussian.h"
#include "krylov/vectors.h"
#include "layered/vint.h"
#include "support/linear.h"
#include "tests/unit/unit.h"

static const struct giem_basis *either_basis(size_t trial)
{
    return trial % 2 ? &giem_linear_basis : &giem_constant_basis;
}

/* [offset + cells - 1][gaussian] */
static double *in_space(const struct giem_grid *grid, const struct giem_filter *filter, size_t axis, size_t a, size_t b,
                        size_t order)
{
    const size_t cells = grid->cells[axis];
    const double h = grid->step[axis];
    double *table = GIEM_NEW(double, (2 * cells - 1) * filter->gaussians);
    for (size_t n = 0; n < 2 * cells - 1; n++)
        for (size_t q = 0; q < filter->gaussians; q++)
            table[n * filter->gaussians + q] =
                giem_gaussian_between_cells(a, b, order, (double)n + 1 - (double)cells, filter->t[q] / (h * h)) /
                pow(h, (double)order);
    return table;
}

/* One mode of one block, summed cell by cell: no transform, symmetry or compression. */
static void add_in_space(const struct giem_anomaly *anomaly, const struct giem_filter *filter,
                         const struct giem_vint *vint, size_t block, enum giem_mode_name mode, const giem_complex *x,
                         giem_complex *y)
{
    const struct giem_grid *grid = &anomaly->grid;
    const size_t functions = grid->basis->count, f = block / functions, g = block % functions, nz = vint->nz,
                 gaussians = filter->gaussians;
    const struct giem_function *test = &grid->basis->function[f], *source = &grid->basis->function[g];
    const struct giem_coupling pair = giem_couple(mode, test->component, source->component);
    if (pair.sign == 0) return;
    giem_complex *samples = GIEM_NEW(giem_complex, vint->sampling.count * nz * nz),
                 *c = GIEM_NEW(giem_complex, gaussians * nz * nz);
    for (size_t m = 0; m < vint->sampling.count; m++)
        giem_vint_expand(vint, m, vint->profiles.of[f][mode], vint->profiles.of[g][mode], samples + m * nz * nz);
    giem_multiply((struct giem_product){.rows = gaussians, .columns = 2 * nz * nz, .inner = vint->sampling.count},
                  giem_fit(filter, pair.order[0] + pair.order[1]), (double *)samples, (double *)c);
    double *along_x = in_space(grid, filter, 0, test->degree[0], source->degree[0], pair.order[0]),
           *along_y = in_space(grid, filter, 1, test->degree[1], source->degree[1], pair.order[1]);
    for (size_t n = 0; n < anomaly->count; n++)
        for (size_t m = 0; m < anomaly->count; m++) {
            const uint32_t *to = anomaly->cell[n].index, *from = anomaly->cell[m].index;
            giem_complex entry = 0;
            for (size_t q = 0; q < gaussians; q++)
                entry += along_x[(grid->cells[0] - 1 + to[0] - from[0]) * gaussians + q] *
                         along_y[(grid->cells[1] - 1 + to[1] - from[1]) * gaussians + q] *
                         c[(q * nz + to[2]) * nz + from[2]];
            y[n * functions + f] += pair.sign * entry * x[m * functions + g];
        }
    free(samples);
    free(c);
    free(along_x);
    free(along_y);
}

void test_dense_matrix(void)
{
    bool compressed = false;
    for (size_t trial = 0; trial < 6; trial++) {
        struct fixture fixture = random_fixture(either_basis(trial), trial > 3);
        const struct giem_anomaly *anomaly = &fixture.anomaly;
        const size_t n = giem_unknowns(anomaly), sources = trial % 3 + 1, last = (sources - 1) * n;
        struct giem_filter filter = giem_filter_design(giem_tensor_sampling(&anomaly->grid));
        struct giem_vint vint =
            giem_vint_compute(&anomaly->grid, &anomaly->layers, anomaly->period, giem_tensor_sampling(&anomaly->grid));
        giem_complex *x = random_vector(sources * n), *expected = GIEM_NEW(giem_complex, n);
        for (size_t term = 0; term < GIEM_MODES * anomaly->grid.basis->count * anomaly->grid.basis->count; term++)
            add_in_space(anomaly, &filter, &vint, term / 2, term % 2 ? GIEM_TM : GIEM_TE, x + last, expected);
        const struct giem_tensor *tensor = &fixture.spectra.fft;
        const double one_column = (double)(tensor->wavenumbers[1] * tensor->blocks.entries * sizeof(giem_complex));
        for (size_t way = 0; way < 4; way++) {
            giem_complex *y = times_tensor(&fixture, x, sources, way % 2, way < 2 ? HUGE_VAL : one_column);
            CHECK_BELOW(relative_difference(y + last, expected, n), way % 2 ? 1e-6 : 1e-9);
            free(y);
        }
        compressed = compressed || fixture.spectra.fft.first_direction[fixture.spectra.fft.blocks.count] > 0;
        free(x);
        free(expected);
        giem_vint_free(&vint);
        giem_filter_free(&filter);
        fixture_free(&fixture);
    }
    CHECK(compressed);
}

void test_reciprocity(void)
{
    for (size_t trial = 0; trial < 30; trial++) {
        struct fixture fixture = trial < 6 ? random_fixture(either_basis(trial), trial > 2)
                                           : random_modal_fixture(either_basis(trial), trial > 20);
        const size_t n = giem_unknowns(&fixture.anomaly);
        giem_complex *x = random_vector(2 * n), *y = times_tensor(&fixture, x, 2, false, HUGE_VAL), forth = 0, back = 0;
        for (size_t i = 0; i < n; i++) {
            forth += x[n + i] * y[i];
            back += x[i] * y[n + i];
        }
        CHECK_BELOW(cabs(forth / back - 1), 1e-11);
        free(x);
        free(y);
        fixture_free(&fixture);
    }
}

/* I + T is symmetric, so conjugating between products makes this the power iteration for its norm. */
static double norm_of(giem_complex *vector, size_t length)
{
    double norm = 0;
    giem_vectors_norms(giem_vectors_in_double(vector, 1, length), &norm);
    return norm;
}

void test_contraction(void)
{
    for (size_t trial = 0; trial < 30; trial++) {
        struct fixture fixture = trial < 8 ? random_fixture(either_basis(trial), trial > 3)
                                           : random_modal_fixture(either_basis(trial), trial > 20);
        const size_t n = giem_unknowns(&fixture.anomaly);
        giem_complex *x = random_vector(n);
        double growth = norm_of(x, n);
        for (size_t step = 0; step < 40; step++) {
            giem_complex *y = times_tensor(&fixture, x, 1, false, HUGE_VAL);
            for (size_t i = 0; i < n; i++) x[i] = conj(x[i] + y[i]) / growth;
            growth = norm_of(x, n);
            free(y);
        }
        CHECK_BELOW(growth, 1 + 1e-6);
        CHECK(growth > 0.3);
        free(x);
        fixture_free(&fixture);
    }
}

/* A uniform current in a cube leaves the mean field -J / (3 sigma), however the cube is cut. */
void test_depolarisation(void)
{
    for (size_t trial = 0; trial < 4; trial++) {
        const size_t cuts = trial < 2 ? 1 : 3;
        struct giem_grid grid = {.cells[2] = cuts, .edge[2] = GIEM_NEW(double, cuts + 1), .basis = either_basis(trial)};
        for (size_t axis = 0; axis < 2; axis++) giem_set_even_axis(&grid, axis, cuts, 0, 3.0 / (double)cuts);
        for (size_t k = 0; k <= cuts; k++) grid.edge[2][k] = 3000 + (double)k * grid.step[0];
        const struct giem_material rock = giem_isotropic(0.01);
        struct fixture fixture =
            fixture_of(grid, (struct giem_layers){1, GIEM_NEW(double, 1), giem_duplicate(&rock, 1, sizeof rock)}, 1e4);
        const size_t n = giem_unknowns(&fixture.anomaly), functions = grid.basis->count;
        giem_complex *x = GIEM_NEW(giem_complex, 3 * n), mean[3] = {0};
        for (size_t i = 0; i < 3 * n; i++) x[i] = i % functions == i / n;
        giem_complex *y = times_tensor(&fixture, x, 3, false, HUGE_VAL);
        for (size_t i = 0; i < 3 * n; i++) mean[i / n] += x[i] * y[i] / (double)fixture.anomaly.count;
        for (size_t axis = 0; axis < 3; axis++) CHECK_BELOW(cabs(-mean[axis] / 2 - 1.0 / 3), 1e-6);
        free(x);
        free(y);
        fixture_free(&fixture);
    }
}
