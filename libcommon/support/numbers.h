/* The number types and constants that every module shares. SI units, time factor exp(+i omega t). */
#ifndef GIEM_SUPPORT_NUMBERS_H
#define GIEM_SUPPORT_NUMBERS_H

#include <complex.h>
#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef double complex giem_complex;

#define GIEM_PI 3.14159265358979323846
#define GIEM_ROOT3 1.73205080756887729353
#define GIEM_MU0 (4e-7 * GIEM_PI)
#define GIEM_EPSILON0 8.8541878128e-12
#define GIEM_DEGREE (GIEM_PI / 180)
#define GIEM_I ((giem_complex)I)
/* Two positions count as one where they differ by less than this part of the length at hand. That is far over the
 * rounding of sums of widths, and far under anything that a user means. */
#define GIEM_ROUNDING 1e-7
/* A step of this part of a length moves a point off a face that it lies on, and changes nothing else. */
#define GIEM_NUDGE 1e-9
/* As GIEM_ROUNDING, for numbers that may have been written with only seven digits. */
#define GIEM_PRINTED_ROUNDING 1e-6

#define GIEM_COUNT(array) (sizeof(array) / sizeof((array)[0]))

/* Compiles a function once for each instruction set; the loader picks one. */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
#define GIEM_VECTORISED __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")))
#else
#define GIEM_VECTORISED
#endif

static inline size_t giem_min(size_t a, size_t b) { return a < b ? a : b; }

static inline size_t giem_max(size_t a, size_t b) { return a > b ? a : b; }

/* The index nearest below a real position, kept within 0..limit. */
static inline size_t giem_clamp_index(double position, size_t limit)
{
    return position > 0 ? (size_t)fmin(position, (double)limit) : 0;
}

static inline double giem_norm2(giem_complex z) { return creal(z) * creal(z) + cimag(z) * cimag(z); }

/* Goes from 0 at `from` to 1 at `to`, with no step in its value or in its first two derivatives. Where two formulas
 * serve different conductivities, this gives each its share. */
static inline double giem_rise(double value, double from, double to)
{
    const double part = (value - from) / (to - from);
    if (!(part > 0)) return 0;
    return part < 1 ? part * part * part * (10 + part * (6 * part - 15)) : 1;
}

static inline size_t giem_complex_bytes(bool single) { return single ? sizeof(float complex) : sizeof(giem_complex); }

static inline double giem_omega(double period) { return 2 * GIEM_PI / period; }

/* curl E = zeta H */
static inline giem_complex giem_zeta(double period) { return -GIEM_I * giem_omega(period) * GIEM_MU0; }

static inline double giem_skin_depth(double conductivity, double period)
{
    return sqrt(2 / (giem_omega(period) * GIEM_MU0 * conductivity));
}

/* Zeroes a long array on all threads. */
void giem_clear(giem_complex *values, size_t count);

static inline void giem_make_unknown(giem_complex *values, size_t count)
{
    for (size_t i = 0; i < count; i++) values[i] = NAN * (1 + GIEM_I);
}

/* Rounds to single precision, without subnormal numbers. The output may lie on the input. */
void giem_round_to_single(const double *values, size_t count, void *rounded);

/* Makes this thread take subnormal numbers, which are slow, for zero. Returns what undoes that. */
unsigned giem_flush_subnormals(void);
void giem_restore_subnormals(unsigned saved);

/* Sorts, merges values no further apart than the tolerance, and returns how many are left. */
size_t giem_sort_unique(double *values, size_t count, double tolerance);

/* How many of the ascending values are at or below the position. */
size_t giem_count_below(const double *values, size_t count, double position);

/* Gauss-Legendre nodes and weights on [0, 1]. */
void giem_gauss_legendre(size_t count, double *nodes, double *weights);

/* Weights that interpolate samples at 0, 1, ... count - 1 to the position. */
void giem_lagrange(size_t count, double position, double *weights);

/* The next of a reproducible sequence, uniform in (0, 1). */
double giem_random(uint64_t *state);

#endif
