/* The pieces of an inversion that need no solve. */
#include "inverse/covariance.h"
#include "inverse/merging.h"
#include "inverse/misfit.h"
#include "sensitivity/products.h"
#include "tests/unit/unit.h"

void test_covariance(void)
{
    const size_t cells[3] = {4, 3, 5}, count = 60;
    struct giem_covariance covariance = giem_covariance_of_size(cells);
    double x[60], y[60], smoothed[60], back[60], ones[60], forward = 0, transposed = 0;
    covariance.passes = 2;
    for (size_t m = 0; m < count; m++) {
        for (size_t axis = 0; axis < 3; axis++) covariance.link[m][axis] = uniform(0, 0.9);
        covariance.fixed[m] = m % 7 == 0;
        smoothed[m] = x[m] = uniform(-1, 1);
        back[m] = y[m] = uniform(-1, 1);
        ones[m] = 1;
    }
    CHECK(giem_covariance_settle(&covariance) == 51);
    giem_smooth(&covariance, smoothed);
    giem_smooth(&covariance, ones);
    giem_smooth_transposed(&covariance, back);
    for (size_t m = 0; m < count; m++) {
        forward += y[m] * smoothed[m];
        transposed += x[m] * back[m];
        CHECK_BELOW(fabs(ones[m] - !covariance.fixed[m]), 1e-12);
    }
    CHECK_BELOW(fabs(forward - transposed), 1e-12);
    giem_covariance_free(&covariance);
}

void test_merging(void)
{
    double across[] = {0, 1}, down[] = {0, 1, 3, 6, 16}, parameters[] = {0.3, -1, 2, 0.5}, gradient[4];
    const struct giem_parameter_mesh mesh = {.cube = {.cells = {1, 1, 4}, .edge = {across, across, down}}};
    struct giem_merging merging = giem_merging_of(&mesh, 5);
    giem_merge(&merging, parameters);
    CHECK(merging.mesh.cube.cells[2] == 3 && merging.mesh.cube.edge[2][1] == 3 && merging.mesh.cube.edge[2][3] == 16);
    CHECK_BELOW(fabs(3 * merging.mesh.cube.conductivity[0] - exp(0.3) - 2 * exp(-1)), 1e-12);
    giem_unmerge_gradient(&merging, parameters, (const double[3]){1, 5, 7}, gradient);
    const double before = merging.parameters[0];
    parameters[1] += 1e-7;
    giem_merge(&merging, parameters);
    CHECK_BELOW(fabs((merging.parameters[0] - before) / 1e-7 - gradient[1]), 1e-6);
    CHECK_BELOW(fabs(gradient[3] - 7), 1e-12);
    giem_merging_free(&merging);
}

/* Along a random change of the fields and of the distortion. */
static void check_slopes(struct giem_misfit *misfit, const giem_complex *fields)
{
    const size_t count = giem_field_count(&misfit->layout), elements = 4 * misfit->layout.sites;
    const double h = 1e-7;
    const struct giem_misfit_slopes slopes = {GIEM_NEW(giem_complex, count), giem_allocate(elements, sizeof(double))};
    giem_complex *change = random_vector(count), *turn = random_vector(elements),
                 *moved = GIEM_NEW(giem_complex, count);
    double slope = 0, value[2], *distortion = misfit->distortion[0][0];
    giem_misfit_of(misfit, fields, slopes);
    for (size_t i = 0; i < count; i++) slope += creal(slopes.fields[i] * change[i]);
    for (size_t i = 0; i < elements; i++) slope += ((const double *)slopes.distortion)[i] * creal(turn[i]);
    for (size_t side = 0; side < 2; side++) {
        for (size_t i = 0; i < count; i++) moved[i] = fields[i] + (side ? h : -h) * change[i];
        for (size_t i = 0; i < elements; i++) distortion[i] += (side ? 2 * h : -h) * creal(turn[i]);
        value[side] = giem_misfit_of(misfit, moved, slopes);
    }
    CHECK_BELOW(fabs((value[1] - value[0]) / (2 * h * slope) - 1), 1e-5);
    void *const arrays[] = {slopes.fields, slopes.distortion, change, turn, moved};
    for (size_t i = 0; i < GIEM_COUNT(arrays); i++) free(arrays[i]);
}

void test_misfit(void)
{
    const struct giem_layout layout = {.periods = 2, .sources = 2, .sites = 3, .base = 2};
    const double seconds[2] = {1e-5, 3e-5};
    giem_complex *fields = random_vector(giem_field_count(&layout)),
                 *accurate = random_vector(giem_field_count(&layout));
    for (size_t measure = 0; measure < GIEM_FIELD; measure++) {
        bool wanted[GIEM_MEASURES] = {false};
        wanted[measure] = true;
        const struct giem_data data = giem_all_data(&layout, wanted);
        for (size_t d = 0; d < data.count; d++) {
            data.datum[d].rotation = uniform(-90, 90);
            data.datum[d].value = uniform(0.5, 2);
            data.datum[d].error = uniform(0.05, 1);
        }
        struct giem_misfit misfit = giem_misfit_for(&data, layout, seconds, measure % 3 > 0);
        if (measure % 3 == 2) misfit.far = 4;
        giem_misfit_correct(&misfit, fields, accurate);
        for (size_t n = 0; n < layout.sites; n++) misfit.distortion[n][0][1] = uniform(-0.3, 0.3);
        check_slopes(&misfit, fields);
        giem_misfit_free(&misfit);
        free(data.datum);
    }
    free(fields);
    free(accurate);
}
