/* The vertical integrals between layers of cells, in the factored form that takes O(Nz) exponentials.
 * For profiles p and q of one mode, in layers n and m:
 *
 *     n < m:  upper[p][n] * theta[n + 1] ... theta[m - 1] * lower[q][m]        n = m:  self[p][q][n]
 *
 * and n > m by symmetry. Each profile carries the contracting equation's sqrt(2 Re sigma / thickness).
 * For the operator by modes, `self` gives the total current and not the field: see modal/spectra.h. */
#ifndef GIEM_LAYERED_VINT_H
#define GIEM_LAYERED_VINT_H

#include "filter/filter.h"
#include "layered/coupling.h"

struct giem_vint {
    double period;
    size_t nz;
    struct giem_sampling sampling;
    struct giem_profiles profiles;
    giem_complex *upper, *lower; /* [lambda][profile][z] */
    giem_complex *theta;         /* [lambda][mode][z] */
    giem_complex *self;          /* [lambda][profile][profile][z] */
};

struct giem_vint giem_vint_compute(const struct giem_grid *grid, const struct giem_layers *layers, double period,
                                   struct giem_sampling sampling);
void giem_vint_free(struct giem_vint *vint);
struct giem_cost giem_vint_cost(const struct giem_grid *grid, struct giem_sampling sampling);

/* Writes the whole matrix [n][m] of two profiles at one lambda. */
void giem_vint_expand(const struct giem_vint *vint, size_t lambda, size_t p, size_t q, giem_complex *matrix);

#endif
