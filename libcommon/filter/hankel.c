#include "filter/hankel.h"

#include <pthread.h>

#include "support/memory.h"

/* A layered earth's kernels are analytic within pi/4 of the real axis, so their spectra in ln lambda fall as
 * exp(-pi omega / 4). The step and the window's edge pass all of that above 1e-11. */
#define STEP 0.06
#define WINDOW_EDGE 3.0
#define FREQUENCY_STEP 0.125
/* Of ln(lambda r): below LOW the low-pass changes nothing, and above HIGH it leaves nothing. */
#define LOW (-2.0)
#define HIGH 7.2

/* In ln(lambda): how far the samples reach under 1 / (longest distance), and past HIGH at the shortest. */
#define SAMPLED_BELOW 14.0
#define SAMPLED_ABOVE 3.0

/* Stirling's series is exact to rounding this far from the origin. */
enum { STIRLING_SHIFT = 16 };
/* The table is filled in pieces of so many entries, which share one list of sines. */
enum { PIECE = 50 };
/* The table has SUBSTEPS entries for each sample, and is interpolated through STENCIL of them. */
enum { SUBSTEPS = 12, STENCIL = 10, TABLE = 2000, FREQUENCIES = 640 };

/* Over finely spaced ln(lambda r). It is the same for all transforms, and is filled once. */
static double table[GIEM_BESSEL_ORDERS][TABLE];

/* The imaginary part of ln Gamma(z), by Stirling's series at a shifted z (Abramowitz and Stegun, 6.1.40). */
static double gamma_phase(giem_complex z)
{
    double phase = 0;
    for (int shift = 0; shift < STIRLING_SHIFT; shift++) phase -= carg(z + shift);
    z += STIRLING_SHIFT;
    const giem_complex u = 1 / (z * z);
    return phase + cimag((z - 0.5) * clog(z) - z +
                         (1.0 / 12 - u * (1.0 / 360 - u * (1.0 / 1260 - u * (1.0 / 1680 - u / 1188)))) / z);
}

static double table_position(size_t index) { return LOW + ((double)index - STENCIL) * STEP / SUBSTEPS; }

/* The spectrum of e^x J(e^x) is 2^(-i omega) Gamma((order + 1 - i omega) / 2) / Gamma((order + 1 + i omega) / 2). */
static void tabulate(void)
{
    for (size_t f = 0; f < FREQUENCIES; f++) {
        const double omega = ((double)f + 0.5) * FREQUENCY_STEP;
        const double window = erfc((omega - GIEM_PI / STEP) / (sqrt(2) * WINDOW_EDGE)) / 2;
        giem_complex wave[PIECE], spectrum[GIEM_BESSEL_ORDERS];
        for (size_t i = 0; i < PIECE; i++) wave[i] = cexp(GIEM_I * omega * (double)i * STEP / SUBSTEPS);
        for (size_t order = 0; order < GIEM_BESSEL_ORDERS; order++) {
            const double phase = -omega * log(2) - 2 * gamma_phase(((double)order + 1 + GIEM_I * omega) / 2);
            spectrum[order] = window * FREQUENCY_STEP / GIEM_PI * cexp(GIEM_I * phase);
        }
        for (size_t first = 0; first < TABLE; first += PIECE) {
            const giem_complex start = cexp(GIEM_I * omega * table_position(first));
            for (size_t order = 0; order < GIEM_BESSEL_ORDERS; order++) {
                const giem_complex factor = spectrum[order] * start;
                for (size_t i = 0; i < PIECE; i++)
                    table[order][first + i] += creal(factor) * creal(wave[i]) - cimag(factor) * cimag(wave[i]);
            }
        }
    }
}

struct giem_hankel giem_hankel_design(double shortest, double longest)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    const double first = floor((-log(longest) - SAMPLED_BELOW) / STEP),
                 last = ceil((HIGH + SAMPLED_ABOVE - log(shortest)) / STEP);
    struct giem_hankel hankel = {.sampling = {STEP, first, (size_t)(last - first)}};
    hankel.lambda = GIEM_NEW(double, hankel.sampling.count);
    for (size_t m = 0; m < hankel.sampling.count; m++) hankel.lambda[m] = giem_lambda(&hankel.sampling, m);
    pthread_once(&once, tabulate);
    return hankel;
}

void giem_hankel_free(struct giem_hankel *hankel) { free(hankel->lambda); }

size_t giem_hankel_weights(const struct giem_hankel *hankel, double r, double *weights)
{
    const size_t count = hankel->sampling.count;
    size_t m = 0;
    /* At small lambda r: the trapezoid rule, with the power series of J0, J1 and J2. */
    for (; m < count && hankel->lambda[m] * r < exp(LOW); m++) {
        const double x = hankel->lambda[m] * r / 2, u = x * x, scale = STEP * hankel->lambda[m];
        weights[m] = scale * (1 - u * (1 - u / 4 * (1 - u / 9 * (1 - u / 16 * (1 - u / 25)))));
        weights[count + m] = scale * x * (1 - u / 2 * (1 - u / 6 * (1 - u / 12 * (1 - u / 20))));
        weights[2 * count + m] = scale * u / 2 * (1 - u / 3 * (1 - u / 8 * (1 - u / 15 * (1 - u / 24))));
    }
    if (m == count) return m;
    /* The other weights come from the table. All samples lie alike between its entries, so one stencil serves them. */
    const double position = (log(hankel->lambda[m] * r) - table_position(0)) * SUBSTEPS / STEP;
    size_t first = (size_t)position + 1 - STENCIL / 2;
    double stencil[STENCIL];
    giem_lagrange(STENCIL, position - (double)first, stencil);
    for (; m < count && table_position(first) < HIGH; m++, first += SUBSTEPS)
        for (size_t order = 0; order < GIEM_BESSEL_ORDERS; order++) {
            double sum = 0;
            for (size_t i = 0; i < STENCIL; i++) sum += stencil[i] * table[order][first + i];
            weights[order * count + m] = sum * STEP / r;
        }
    return m;
}
