#include "inverse/start.h"

#include "support/memory.h"
#include "support/reals.h"

/* Of the bell that smooths the layers, in ln(depth). */
#define SMOOTHING 0.5
/* Degrees: nearer to 0 or 90 the transform gives extreme values. */
#define LEAST_PHASE 10.0

/* Frees the samples. */
static double median(struct giem_reals samples, double otherwise)
{
    if (samples.count == 0) return otherwise;
    giem_sort_unique(samples.at, samples.count, -1);
    const double middle = samples.at[samples.count / 2];
    free(samples.at);
    return middle;
}

static double folded(double degrees) { return 45 + remainder(degrees - 45, 180); }

struct giem_sounding giem_average_sounding(const struct giem_data *data, const double *seconds)
{
    enum { XY = GIEM_IMPEDANCE + 2, YX = GIEM_IMPEDANCE + 4 };
    struct giem_sounding sounding = {0};
    for (size_t d = 0; d < data->count;) {
        const size_t period = data->datum[d].period;
        struct giem_reals resistivities = {0}, phases = {0};
        for (; d < data->count && data->datum[d].period == period; d++) {
            const struct giem_observation *datum = &data->datum[d];
            if (giem_is_resistivity(datum->measure)) giem_append_real(&resistivities, datum->value);
            if (giem_is_phase(datum->measure)) giem_append_real(&phases, folded(datum->value));
            if ((datum->measure != XY && datum->measure != YX) || d + 1 == data->count ||
                datum[1].measure != datum->measure + 1)
                continue;
            const giem_complex z = datum[0].value + GIEM_I * datum[1].value;
            if (z == 0) continue;
            giem_append_real(&resistivities, giem_apparent_resistivity(z, seconds[period]));
            giem_append_real(&phases, folded(giem_phase(z)));
        }
        const struct giem_sounding_point point = {seconds[period], median(resistivities, 0), median(phases, 45)};
        if (point.resistivity == 0) continue;
        sounding.point = giem_grow(sounding.point, sounding.count, sizeof point);
        sounding.point[sounding.count++] = point;
    }
    return sounding;
}

double giem_mean_resistivity(const struct giem_sounding *sounding)
{
    double sum = 0;
    for (size_t p = 0; p < sounding->count; p++) sum += log(sounding->point[p].resistivity);
    return exp(sum / (double)sounding->count);
}

struct giem_penetration giem_sounding_penetration(const struct giem_sounding *sounding)
{
    struct giem_penetration penetration = {HUGE_VAL, 0};
    for (size_t p = 0; p < sounding->count; p++) {
        const double depth = giem_skin_depth(1 / sounding->point[p].resistivity, sounding->point[p].period);
        penetration = (struct giem_penetration){fmin(penetration.shallow, depth), fmax(penetration.deep, depth)};
    }
    return penetration;
}

/* The Niblett-Bostick transform (Jones 1983, J. Geophys. 53, 72-73): each period gives the resistivity
 * rho_a (90 / phase - 1) at the depth sqrt(rho_a / (omega mu0)). */
static double resistivity_at(const struct giem_sounding *sounding, double depth)
{
    const struct giem_penetration range = giem_sounding_penetration(sounding);
    const double within = fmax(range.shallow / M_SQRT2, fmin(range.deep / M_SQRT2, depth));
    double sum = 0, weights = 0;
    for (const struct giem_sounding_point *point = sounding->point; point < sounding->point + sounding->count;
         point++) {
        const double distance =
            log(giem_skin_depth(1 / point->resistivity, point->period) / M_SQRT2 / within) / SMOOTHING;
        const double weight = exp(-distance * distance / 2),
                     phase = fmax(LEAST_PHASE, fmin(90 - LEAST_PHASE, point->phase));
        sum += weight * log(point->resistivity * (90 / phase - 1));
        weights += weight;
    }
    return exp(sum / weights);
}

void giem_fill_layered(struct giem_cube *mesh, const struct giem_sounding *sounding, double surface)
{
    for (size_t k = 0; k < mesh->cells[2]; k++) {
        const double conductivity = 1 / resistivity_at(sounding, giem_cube_centre(mesh, 2, k) - surface);
        for (size_t column = 0; column < mesh->cells[0] * mesh->cells[1]; column++)
            mesh->conductivity[column * mesh->cells[2] + k] = conductivity;
    }
}
