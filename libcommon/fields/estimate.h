/* The error of the fields on a grid, from how they changed since the level before it.
 *
 * If each level divides the error by q, the error is the change over q - 1. As in Roache's grid convergence index, q is
 * taken from the last two changes but kept between first and second order, and a factor of safety is added. */
#ifndef GIEM_FIELDS_ESTIMATE_H
#define GIEM_FIELDS_ESTIMATE_H

#include "fields/transfer.h"

/* How much narrower each level's cells are. */
#define GIEM_LEVEL_RATIO M_SQRT2
/* The factor of safety of Roache's grid convergence index (Roache 1994, 1998). */
#define GIEM_SAFETY 1.25

/* One source's [site][GIEM_FIELDS] on the two grids, and without the bodies. */
struct giem_two_levels {
    const giem_complex *fine, *coarse, *normal;
};

/* For each site: the larger of the relative changes of E and of H. */
void giem_change_of_fields(struct giem_two_levels fields, size_t sites, double *change);

/* For each site: the relative change of the impedance tensor, from the two plane waves. */
void giem_change_of_impedance(const struct giem_two_levels fields[2], size_t sites, double *change);

/* `before` has the changes between the two levels before, or is NULL. Oblique faces allow only the first order. */
void giem_estimate_errors(const double *change, const double *before, size_t sites, bool oblique, double *error);

#endif
