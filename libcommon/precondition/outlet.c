#include "precondition/outlet.h"

/* In skin depths under the surface. Near the surface the current that leaves flows back beside the patch's own, and the
 * two induce little. From this depth on it would escape the screening of the cells, so it is screened by itself. */
#define SCREENED_FROM 0.5

enum { BOTTOM = 5 };

/* The TM mode in one material: its vertical wavenumber, and its impedance. */
struct wave {
    giem_complex wavenumber, impedance;
};

static struct wave wave_in(double across, double along, double lambda, double omega_mu)
{
    const giem_complex wavenumber = csqrt(lambda * lambda * across / along + GIEM_I * omega_mu * across);
    return (struct wave){wavenumber, wavenumber / across};
}

/* The usual recursion, from the half-space up to the depth. Under a sea it finds the conductor beneath the crust. */
static giem_complex impedance_beneath(const struct giem_anomaly *anomaly, double depth, double lambda, double omega_mu)
{
    const struct giem_layers *layers = &anomaly->layers;
    const size_t own = giem_layer_at(layers, depth);
    giem_complex impedance = 0;
    for (size_t l = layers->count; l-- > own;) {
        giem_complex sigma[3];
        giem_conductivity(&layers->material[l], anomaly->period, sigma);
        const struct wave wave = wave_in(cabs(sigma[0]), cabs(sigma[2]), lambda, omega_mu);
        giem_complex tangent = 1;
        if (l + 1 < layers->count)
            tangent = ctanh(wave.wavenumber * (layers->top[l + 1] - fmax(layers->top[l], depth)));
        impedance = wave.impedance * (impedance + wave.impedance * tangent) / (wave.impedance + impedance * tangent);
    }
    return impedance;
}

static double skin_depths_above(const struct giem_anomaly *anomaly, double depth)
{
    const struct giem_layers *layers = &anomaly->layers;
    double sum = 0;
    for (size_t l = 0; l < layers->count && layers->top[l] < depth; l++) {
        const double bottom = l + 1 < layers->count ? fmin(layers->top[l + 1], depth) : depth;
        sum += (bottom - layers->top[l]) / giem_skin_depth(layers->material[l].conductivity[0], anomaly->period);
    }
    return sum;
}

/* The potential over the current density through the face is Z / lambda^2, with Z the impedance beyond it. */
struct giem_outlet giem_outlet_of(const struct giem_patch_mesh *mesh, size_t n, const struct giem_medium *medium,
                                  size_t side)
{
    const struct giem_anomaly *anomaly = mesh->anomaly;
    const size_t axis = side / 2, layer = mesh->element[n].index[2], layers = anomaly->grid.cells[2];
    const double bottom = anomaly->grid.edge[2][giem_min(layer, layers)] + (layer > layers ? medium->width[2] : 0);
    const double lambda = 1 / (GIEM_FAR_FIELD * fmax(fmin(medium->width[0], medium->width[1]), medium->width[axis]));
    giem_complex impedance[2]; /* to direct current, and at the period */
    for (size_t alternates = 0; alternates < 2; alternates++) {
        const double omega_mu = alternates ? giem_omega(anomaly->period) * GIEM_MU0 : 0, sigma = medium->outside[axis];
        impedance[alternates] = side == BOTTOM ? impedance_beneath(anomaly, bottom, lambda, omega_mu)
                                               : wave_in(sigma, sigma, lambda, omega_mu).impedance;
    }
    const double resistance = creal(impedance[0]) / (lambda * lambda * giem_face_area(medium, axis));
    const double deep = fmin(1, skin_depths_above(anomaly, bottom) / SCREENED_FROM);
    return (struct giem_outlet){resistance, deep * deep * resistance * (1 - impedance[0] / impedance[1])};
}
