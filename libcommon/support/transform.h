/* Many one-dimensional Fourier transforms side by side, along the slow index of data[length][width].
 *
 * With the layers as the fast index, FFTW vectorises across them and nothing is ever transposed. Its plans for whole
 * lengths buffer such strided data and take three times as long as its short transforms do, so a length is split into
 * short factors with no common divisor (Good and Thomas). That needs no twiddles, and only reorders the rows. */
#ifndef GIEM_SUPPORT_TRANSFORM_H
#define GIEM_SUPPORT_TRANSFORM_H

#include "support/numbers.h"

enum { GIEM_MOST_PASSES = 6 };

struct giem_transform {
    bool single;
    size_t length, width, passes;
    size_t factor[GIEM_MOST_PASSES];
    void *plan[GIEM_MOST_PASSES][2]; /* forward, backward */
    size_t *row_of_position, *row_of_wavenumber;
};

/* The shortest even length, at least 2 cells - 1, that splits so. */
size_t giem_circulant_length(size_t cells);

/* The least width that holds so many complex numbers and suits the vectors and the caches. */
size_t giem_transform_width(size_t count);

struct giem_transform giem_transform_plan(size_t length, size_t width, bool single);
void giem_transform_free(struct giem_transform *transform);

/* In place and unnormalised. Safe in threads; the data comes from giem_allocate_aligned. */
void giem_transform_run(const struct giem_transform *transform, void *data, bool backward);

#endif
