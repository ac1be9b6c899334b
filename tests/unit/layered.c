/* Fields between points against closed forms. */
#include "filter/hankel.h"
#include "layered/normal.h"
#include "tests/unit/unit.h"

/* The transform of lambda^n exp(-lambda z) with J_n is (2n - 1)!! r^n / R^(2n + 1). */
void test_hankel(void)
{
    struct giem_hankel hankel = giem_hankel_design(1, 1e4);
    double *weights = GIEM_NEW(double, GIEM_BESSEL_ORDERS *hankel.sampling.count);
    for (size_t trial = 0; trial < 60; trial++) {
        const double distance = pow(10, uniform(0, 4)),
                     angle = trial % 3 ? uniform(0, GIEM_PI / 2) : (double)(trial % 2) * GIEM_PI / 2;
        const double r = distance * sin(angle), z = distance * cos(angle);
        const size_t count = giem_hankel_weights(&hankel, r, weights);
        for (size_t n = 1; n < GIEM_BESSEL_ORDERS; n++) {
            double sum = 0;
            for (size_t m = 0; m < count; m++)
                sum += weights[n * hankel.sampling.count + m] * pow(hankel.lambda[m], (double)n) *
                       exp(-hankel.lambda[m] * z);
            CHECK_BELOW(fabs(sum * pow(distance, (double)n + 1) - (double)(2 * n - 1) * pow(r / distance, (double)n)),
                        1e-7);
        }
    }
    free(weights);
    giem_hankel_free(&hankel);
}

/* Far beneath the surface, a dipole is as in a whole space. */
void test_whole_space(void)
{
    double top = 0, at[1][3] = {{10, -20, 5e4}};
    struct giem_material rock = giem_isotropic(0.5);
    const struct giem_layers layers = {1, &top, &rock};
    const giem_complex zeta = giem_zeta(1), k = csqrt(-zeta * 0.5);
    for (size_t trial = 0; trial < 12; trial++) {
        struct giem_source source = {
            .type = trial % 2 ? GIEM_MAGNETIC_DIPOLE : GIEM_ELECTRIC_DIPOLE, .points = 1, .point = at};
        double point[3], unit[3], along = 0;
        for (size_t axis = 0; axis < 3; axis++) {
            source.strength[axis] = uniform(-1, 1);
            /* Level with the source, straight above or beneath it, and anywhere. */
            point[axis] =
                at[0][axis] + ((trial < 2 && axis == 2) || (trial / 2 == 1 && axis < 2) ? 0 : uniform(-3000, 3000));
        }
        const double r = giem_distance(point, at[0]), *p = source.strength;
        for (size_t axis = 0; axis < 3; axis++) along += p[axis] * (unit[axis] = (point[axis] - at[0][axis]) / r);
        const giem_complex kr = k * r, spread = cexp(-kr) / (4 * GIEM_PI * r * r * r);
        giem_complex expected[GIEM_FIELDS], found[GIEM_FIELDS];
        for (size_t i = 0; i < 3; i++) {
            const giem_complex like = spread * (along * unit[i] * (3 + 3 * kr + kr * kr) - p[i] * (1 + kr + kr * kr));
            const giem_complex crossed =
                spread * r * (1 + kr) * (p[(i + 1) % 3] * unit[(i + 2) % 3] - p[(i + 2) % 3] * unit[(i + 1) % 3]);
            expected[GIEM_EX + i] = trial % 2 ? zeta * crossed : like / 0.5;
            expected[GIEM_HX + i] = trial % 2 ? like : crossed;
        }
        giem_normal_fields(&layers, 1, &source, point, 1, found);
        CHECK_BELOW(relative_difference(found, expected, 3), 1e-6);
        CHECK_BELOW(relative_difference(found + 3, expected + 3, 3), 1e-6);
    }
}
