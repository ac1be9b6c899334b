/* The horizontal integrals between cells, as spectra of a circulant along each axis. They depend on the grid alone.
 * A spectrum is real, or imaginary where a + b + order is odd; the table holds the part that is not zero. */
#ifndef GIEM_FILTER_HINT_H
#define GIEM_FILTER_HINT_H

#include "filter/filter.h"
#include "filter/gaussian.h"
#include "support/transform.h"

struct giem_hint {
    struct giem_filter filter;
    size_t degrees;        /* one more than the basis's highest along x or y */
    size_t wavenumbers[2]; /* 0 to Nyquist */
    double *table[2];      /* [a][b][order][wavenumber][gaussian], divided by the cell's width */
};

static inline size_t giem_wavenumbers(const struct giem_grid *grid, size_t axis)
{
    return giem_circulant_length(grid->cells[axis]) / 2 + 1;
}

struct giem_hint giem_hint_compute(const struct giem_grid *grid);
void giem_hint_free(struct giem_hint *hint);
struct giem_cost giem_hint_cost(const struct giem_grid *grid);

static inline double *giem_hint_table(const struct giem_hint *hint, size_t axis, size_t a, size_t b, size_t order)
{
    return hint->table[axis] +
           ((a * hint->degrees + b) * GIEM_ORDERS + order) * hint->wavenumbers[axis] * hint->filter.gaussians;
}

#endif
