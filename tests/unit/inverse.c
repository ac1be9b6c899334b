/* The pieces of an inversion that need no solve. */
#include "inverse/covariance.h"
#include "inverse/minimiser.h"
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
    giem_unsmooth(&covariance, smoothed);
    for (size_t m = 0; m < count; m++) CHECK_BELOW(fabs(smoothed[m] - (covariance.fixed[m] ? 0 : x[m])), 1e-9);
    giem_covariance_free(&covariance);
}

/* Steps along the axes of a diagonal Hessian are conjugate, so they give its exact inverse. */
void test_minimiser(void)
{
    enum { N = 5 };
    const double trade_off = 0.3;
    struct giem_minimiser minimiser = {.unknowns = N};
    double hessian[N], gradient[N], step[N], scale[N];
    for (size_t i = 0; i < N; i++) {
        double *along = GIEM_NEW(double, N), *change = GIEM_NEW(double, N);
        hessian[i] = uniform(0.1, 10);
        scale[i] = uniform(0.1, 1);
        step[i] = gradient[i] = uniform(-1, 1);
        along[i] = uniform(0.5, 2);
        change[i] = hessian[i] * along[i];
        giem_remember_step(&minimiser, along, change);
    }
    giem_step_of_gradient(&minimiser, scale, trade_off, step);
    for (size_t i = 0; i < N; i++) CHECK_BELOW(fabs(step[i] + gradient[i] / (hessian[i] + 2 * trade_off)), 1e-12);
    giem_minimiser_free(&minimiser);
}

/* Along a random change of the fields and of the distortion. */
static void check_slopes(struct giem_misfit *misfit, const giem_complex *fields)
{
    const size_t count = giem_field_count(&misfit->layout), elements = 4 * misfit->layout.sites,
                 in_period = count / misfit->layout.periods;
    const double h = 1e-7;
    double(*by_distortion)[2][2] = giem_allocate(elements, sizeof(double));
    giem_complex *change = random_vector(count), *turn = random_vector(elements),
                 *moved = GIEM_NEW(giem_complex, count);
    double slope = 0, value[2], *distortion = misfit->distortion[0][0];
    giem_misfit_of_fields(misfit, fields, by_distortion);
    for (size_t p = 0; p < misfit->layout.periods; p++) {
        giem_complex *weights = giem_misfit_weights(misfit, fields, p);
        for (size_t i = 0; i < in_period; i++) slope += creal(weights[i] * change[p * in_period + i]);
        free(weights);
    }
    for (size_t i = 0; i < elements; i++) slope += ((const double *)by_distortion)[i] * creal(turn[i]);
    for (size_t side = 0; side < 2; side++) {
        for (size_t i = 0; i < count; i++) moved[i] = fields[i] + (side ? h : -h) * change[i];
        for (size_t i = 0; i < elements; i++) distortion[i] += (side ? 2 * h : -h) * creal(turn[i]);
        value[side] = giem_misfit_of_fields(misfit, moved, NULL);
    }
    CHECK_BELOW(fabs((value[1] - value[0]) / (2 * h * slope) - 1), 1e-5);
    void *const arrays[] = {by_distortion, change, turn, moved};
    for (size_t i = 0; i < GIEM_COUNT(arrays); i++) free(arrays[i]);
}

void test_misfit(void)
{
    const struct giem_layout layout = {.periods = 2, .sources = 2, .sites = 3, .base = 2};
    const double seconds[2] = {1e-5, 3e-5};
    giem_complex *fields = random_vector(giem_field_count(&layout));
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
        for (size_t n = 0; n < layout.sites; n++) misfit.distortion[n][0][1] = uniform(-0.3, 0.3);
        check_slopes(&misfit, fields);
        giem_misfit_free(&misfit);
        free(data.datum);
    }
    free(fields);
}
