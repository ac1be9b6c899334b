#include "transient/decays.h"

#include "support/linear.h"
#include "support/memory.h"

/* The rates reach so many times past the frequencies, at both ends. */
#define REACH_OF_RATES 30.0
/* The penalty on the amplitudes themselves, beside that on their second differences. */
#define SHARE_OF_DAMPING 0.1
/* Of the largest: no sample's size counts as less, so that one of 0 does not take all the weight. */
#define LEAST_SIZE 1e-30

struct fit {
    const struct giem_sampled_field *spectrum;
    size_t left_out;
    size_t first, rates, equations;
    double *size;  /* for each frequency: the largest change from the steady value, up to it */
    double *scale; /* for each rate: its amplitude over its unknown */
};

static giem_complex change_of(const struct giem_sampled_field *spectrum, size_t vector, size_t f, size_t axis)
{
    giem_complex(*value)[3] = spectrum->value + vector * spectrum->count;
    return value[f][axis] - creal(value[0][axis]);
}

/* Returns the largest. */
static double find_sizes(const struct fit *fit)
{
    const size_t count = fit->spectrum->count;
    double all = 0;
    for (size_t f = 1; f < count; f++) {
        double squared = 0;
        for (size_t axis = 0; axis < 3; axis++) squared += giem_norm2(change_of(fit->spectrum, 0, f, axis));
        fit->size[f] = fmax(fit->size[f - 1], sqrt(squared));
        all += squared;
    }
    for (size_t f = 1; f < count; f++) fit->size[f] = fmax(fit->size[f], LEAST_SIZE * fit->size[count - 1]);
    return isfinite(all) ? fit->size[count - 1] : NAN;
}

/* An amplitude is about as large as the samples near its rate. Under the lowest frequency they fall as it does. */
static double scale_at(const struct fit *fit, double rate)
{
    const double *omega = fit->spectrum->omega;
    const size_t count = fit->spectrum->count, below = giem_count_below(omega + 1, count - 1, rate);
    if (below == 0) return fit->size[1] * rate / omega[1];
    if (below == count - 1) return fit->size[below];
    const double part = log(rate / omega[below]) / log(omega[below + 1] / omega[below]);
    return fit->size[below] * pow(fit->size[below + 1] / fit->size[below], part);
}

/* Each frequency has an equation for its real part, and one for its imaginary part. */
static void put_sample(const struct fit *fit, size_t f, giem_complex value, double *equations)
{
    if (f == fit->left_out) return;
    equations[2 * (f - 1)] = creal(value) / (fit->size[f] + fit->spectrum->noise / fit->spectrum->precision);
    equations[2 * (f - 1) + 1] = cimag(value) / fit->size[f];
}

/* [rate][equation] */
static double *matrix_of(const struct fit *fit)
{
    const struct giem_sampled_field *spectrum = fit->spectrum;
    double *matrix = GIEM_NEW(double, fit->rates * fit->equations);
    for (size_t k = 0; k < fit->rates; k++) {
        const double rate = giem_rate(fit->first + k);
        double *row = matrix + k * fit->equations, *damping = row + 2 * (spectrum->count - 1),
               *bending = damping + fit->rates;
        fit->scale[k] = scale_at(fit, rate);
        for (size_t f = 1; f < spectrum->count; f++) {
            const double omega = spectrum->omega[f];
            put_sample(fit, f, fit->scale[k] * omega / (rate * rate + omega * omega) * (omega + GIEM_I * rate), row);
        }
        damping[k] = SHARE_OF_DAMPING * spectrum->precision;
        for (size_t place = 0; place < 3; place++)
            if (k >= place && k - place + 2 < fit->rates)
                bending[k - place] = (place == 1 ? -2 : 1) * spectrum->precision;
    }
    return matrix;
}

static void solve(const struct fit *fit, struct giem_decays *decays)
{
    const struct giem_sampled_field *spectrum = fit->spectrum;
    double *matrix = matrix_of(fit), *right = GIEM_NEW(double, 3 * spectrum->vectors * fit->equations);
    for (size_t vector = 0; vector < spectrum->vectors; vector++)
        for (size_t axis = 0; axis < 3; axis++)
            for (size_t f = 1; f < spectrum->count; f++)
                put_sample(fit, f, change_of(spectrum, vector, f, axis), right + (3 * vector + axis) * fit->equations);
    giem_least_squares(matrix, fit->rates, fit->equations, right, 3 * spectrum->vectors);
    for (size_t vector = 0; vector < spectrum->vectors; vector++)
        for (size_t axis = 0; axis < 3; axis++)
            for (size_t k = 0; k < fit->rates; k++)
                decays[vector].amplitude[axis][fit->first + k] =
                    fit->scale[k] * right[(3 * vector + axis) * fit->equations + k];
    free(matrix);
    free(right);
}

void giem_fit_decays(const struct giem_sampled_field *spectrum, size_t left_out, struct giem_decays *decays)
{
    struct fit fit = {spectrum, left_out, .first = giem_rate_index(spectrum->omega[1] / REACH_OF_RATES)};
    fit.rates = giem_rate_index(spectrum->omega[spectrum->count - 1] * REACH_OF_RATES) + 1 - fit.first;
    fit.equations = 2 * (spectrum->count - 1) + 2 * fit.rates;
    fit.size = GIEM_NEW(double, spectrum->count);
    fit.scale = GIEM_NEW(double, fit.rates);
    const double largest = find_sizes(&fit);
    for (size_t vector = 0; vector < spectrum->vectors; vector++) {
        decays[vector] = (struct giem_decays){0};
        for (size_t axis = 0; axis < 3; axis++)
            decays[vector].amplitude[axis][GIEM_STEADY] =
                isnan(largest) ? NAN : creal(spectrum->value[vector * spectrum->count][axis]);
    }
    if (largest > 0) solve(&fit, decays);
    free(fit.size);
    free(fit.scale);
}

void giem_read_decays(const struct giem_decays *decays, const struct giem_gate_weights *weights, size_t derivative,
                      double reading[3])
{
    for (size_t axis = 0; axis < 3; axis++) {
        double sum = 0;
#pragma omp simd reduction(+ : sum)
        for (size_t k = 0; k <= GIEM_STEADY; k++) sum += decays->amplitude[axis][k] * weights->of[derivative][k];
        reading[axis] = sum;
    }
}
