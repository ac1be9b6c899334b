#include "krylov/vectors.h"
#include "operator/equation.h"
#include "tests/unit/unit.h"

static uint64_t seed = 2017;

double uniform(double low, double high) { return low + (high - low) * giem_random(&seed); }

size_t pick(size_t low, size_t high) { return (size_t)uniform((double)low, (double)high + 1); }

giem_complex *random_vector(size_t count)
{
    double *vector = giem_allocate_aligned(count, sizeof(giem_complex));
    for (size_t i = 0; i < 2 * count; i++) vector[i] = uniform(-1, 1);
    return (giem_complex *)vector;
}

double relative_difference(const giem_complex *value, const giem_complex *reference, size_t count)
{
    double difference = 0, size = 0;
    for (size_t i = 0; i < count; i++) {
        difference += giem_norm2(value[i] - reference[i]);
        size += giem_norm2(reference[i]);
    }
    return sqrt(difference / size);
}

static void fill_row(const void *context, size_t row, giem_complex *sigma, const struct giem_tilts *tilts)
{
    (void)tilts;
    const struct giem_grid *grid = context;
    for (size_t i = 0; i < 3 * grid->cells[0] * grid->cells[2]; i++) sigma[i] = 77 + (double)row;
}

struct fixture fixture_of(struct giem_grid grid, struct giem_layers layers, double period)
{
    giem_split_at_interfaces(&grid, &layers);
    const struct giem_operator_type *type = giem_operator_for(&grid);
    struct giem_horizontal horizontal = type->horizontal(&grid);
    struct giem_vint vint = giem_vint_compute(&grid, &layers, period, type->sampling(&grid));
    const struct fixture fixture = {
        giem_anomaly_gather(grid, layers, period, (struct giem_cell_source){.read = fill_row, .context = &grid}),
        type->assemble(&grid, &horizontal, &vint)};
    giem_horizontal_free(&horizontal);
    giem_vint_free(&vint);
    return fixture;
}

static struct giem_grid random_even_grid(const struct giem_basis *basis)
{
    struct giem_grid grid = {.basis = basis};
    for (size_t axis = 0; axis < 3; axis++) grid.cells[axis] = pick(1, 7);
    for (size_t axis = 0; axis < 2; axis++) giem_set_even_axis(&grid, axis, grid.cells[axis], 0, uniform(50, 300));
    grid.edge[2] = GIEM_NEW(double, grid.cells[2] + 1);
    grid.edge[2][0] = pick(0, 1) ? uniform(10, 200) : 0;
    for (size_t k = 0; k < grid.cells[2]; k++) grid.edge[2][k + 1] = grid.edge[2][k] + uniform(20, 300);
    return grid;
}

static struct fixture in_random_layers(struct giem_grid grid, bool dispersive)
{
    struct giem_layers layers = {.count = pick(1, 4)};
    layers.top = GIEM_NEW(double, layers.count);
    layers.material = GIEM_NEW(struct giem_material, layers.count);
    for (size_t l = 0; l < layers.count; l++) {
        if (l) layers.top[l] = layers.top[l - 1] + uniform(100, 700);
        layers.material[l] = giem_isotropic(pow(10, uniform(-3, 0)));
        layers.material[l].conductivity[2] /= uniform(1, 4);
        layers.material[l].chargeability = dispersive ? uniform(0, 0.6) : 0;
        layers.material[l].time_constant = layers.material[l].exponent = 0.5;
    }
    return fixture_of(grid, layers, pow(10, uniform(-2, 3)));
}

struct fixture random_fixture(const struct giem_basis *basis, bool dispersive)
{
    return in_random_layers(random_even_grid(basis), dispersive);
}

struct fixture random_modal_fixture(const struct giem_basis *basis, bool dispersive)
{
    struct giem_grid grid = random_even_grid(basis);
    grid.method = GIEM_BY_MODES;
    grid.degree = pick(1, 5);
    for (size_t axis = 0; axis < 2; axis++) {
        grid.step[axis] = 0;
        grid.uniform[axis] = axis == 0 && pick(0, 3) == 0;
        if (grid.uniform[axis]) grid.cells[axis] = 1;
        double *edge = grid.edge[axis];
        for (size_t i = 0; i < grid.cells[axis]; i++) edge[i + 1] = edge[i] + pow(10, uniform(1, 4));
        const double gap = grid.uniform[axis] ? 0 : 1e5;
        grid.wall[axis][0] = edge[0] - gap * (double)pick(0, 1);
        grid.wall[axis][1] = edge[grid.cells[axis]] + gap * (double)pick(0, 1);
    }
    return in_random_layers(grid, dispersive);
}

void fixture_free(struct fixture *fixture)
{
    giem_anomaly_free(&fixture->anomaly);
    giem_spectra_free(&fixture->spectra);
}

/* From coefficients of orthonormal functions to the solver's unknowns, which count no cell as very wide. */
static double *counted_scales(const struct giem_anomaly *anomaly)
{
    const struct giem_grid *grid = &anomaly->grid;
    double *scale = GIEM_NEW(double, giem_unknowns(anomaly));
    for (size_t i = 0; i < giem_unknowns(anomaly); i++) scale[i] = 1;
    for (size_t axis = 0; axis < 2; axis++) {
        double *counted = giem_counted_widths(grid, axis);
        for (size_t i = 0; i < giem_unknowns(anomaly); i++) {
            const size_t index = anomaly->cell[i / grid->basis->count].index[axis];
            scale[i] *= sqrt(counted[index] / giem_width(grid, axis, index));
        }
        free(counted);
    }
    return scale;
}

giem_complex *times_tensor(const struct fixture *fixture, const giem_complex *x, size_t sources, bool single,
                           double resident_bytes)
{
    const size_t unknowns = giem_unknowns(&fixture->anomaly);
    const struct giem_operator_type *type = giem_operator_for(&fixture->anomaly.grid);
    void *plan = type->plan(&fixture->anomaly, &fixture->spectra,
                            (struct giem_operator_setup){single, sources, resident_bytes, NULL});
    giem_complex *ones = GIEM_NEW(giem_complex, unknowns), *y = GIEM_NEW(giem_complex, sources * unknowns);
    giem_complex *scaled = GIEM_NEW(giem_complex, sources * unknowns);
    double *scale = counted_scales(&fixture->anomaly);
    for (size_t i = 0; i < unknowns; i++) ones[i] = 1;
    for (size_t i = 0; i < sources * unknowns; i++) scaled[i] = x[i] * scale[i % unknowns];
    const struct giem_vectors in = giem_vectors_new(sources, unknowns, single),
                              out = giem_vectors_new(sources, unknowns, single);
    giem_vectors_copy(in, NULL, giem_vectors_in_double(scaled, sources, unknowns));
    type->apply(plan, (struct giem_weights){ones, NULL}, in.data, out.data, sources);
    giem_vectors_copy(giem_vectors_in_double(y, sources, unknowns), NULL, out);
    free(in.data);
    free(out.data);
    for (size_t i = 0; i < sources * unknowns; i++) y[i] /= -scale[i % unknowns];
    type->release(plan);
    free(ones);
    free(scaled);
    free(scale);
    return y;
}
