#include "operator/assembly.h"
#include "operator/convolution.h"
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

static void fill_row(const void *context, size_t row, giem_complex *sigma)
{
    const struct giem_grid *grid = context;
    for (size_t i = 0; i < 3 * grid->cells[0] * grid->cells[2]; i++) sigma[i] = 77 + (double)row;
}

struct fixture fixture_of(struct giem_grid grid, struct giem_layers layers, double period)
{
    giem_split_at_interfaces(&grid, &layers);
    struct giem_hint hint = giem_hint_compute(&grid);
    struct giem_vint vint = giem_vint_compute(&grid, &layers, period);
    const struct fixture fixture = {giem_anomaly_gather(grid, layers, period, fill_row, &grid),
                                    giem_tensor_assemble(&grid, &hint, &vint)};
    giem_hint_free(&hint);
    giem_vint_free(&vint);
    return fixture;
}

struct fixture random_fixture(const struct giem_basis *basis, bool dispersive)
{
    struct giem_grid grid = {.basis = basis};
    for (size_t axis = 0; axis < 3; axis++) grid.cells[axis] = pick(1, 7);
    for (size_t axis = 0; axis < 2; axis++) giem_set_even_axis(&grid, axis, grid.cells[axis], 0, uniform(50, 300));
    grid.edge[2] = GIEM_NEW(double, grid.cells[2] + 1);
    grid.edge[2][0] = pick(0, 1) ? uniform(10, 200) : 0;
    for (size_t k = 0; k < grid.cells[2]; k++) grid.edge[2][k + 1] = grid.edge[2][k] + uniform(20, 300);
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

void fixture_free(struct fixture *fixture)
{
    giem_anomaly_free(&fixture->anomaly);
    giem_tensor_free(&fixture->tensor);
}

giem_complex *times_tensor(const struct fixture *fixture, const giem_complex *x, size_t sources, bool single,
                           size_t resident_columns)
{
    const size_t unknowns = giem_unknowns(&fixture->anomaly);
    struct giem_convolution *convolution = giem_convolution_plan(
        &fixture->anomaly, &fixture->tensor, (struct giem_convolution_setup){single, sources, resident_columns});
    giem_complex *ones = GIEM_NEW(giem_complex, unknowns), *y = GIEM_NEW(giem_complex, sources * unknowns);
    for (size_t i = 0; i < unknowns; i++) ones[i] = 1;
    giem_convolution_apply(convolution, ones, x, y, sources);
    for (size_t i = 0; i < sources * unknowns; i++) y[i] = -y[i];
    giem_convolution_free(convolution);
    free(ones);
    return y;
}
