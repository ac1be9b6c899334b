/* The preconditioner: the sum of the exact direct-current inverses of overlapping patches of cells.
 *
 * An inexact inverse leaks charge that the contrast multiplies, so multigrid needs many cycles for each iteration.
 * An exact inverse of a part leaks none; it only misses the current loops that no patch holds.
 * Where patches overlap they share the residual, not the correction: cutting a correction would break its loops. */
#ifndef GIEM_PRECONDITION_SCHWARZ_H
#define GIEM_PRECONDITION_SCHWARZ_H

#include "operator/equation.h"

struct giem_schwarz;

/* Collective. The patches are dealt to the ranks. */
struct giem_schwarz *giem_schwarz_plan(const struct giem_anomaly *anomaly, const struct giem_equation *equation,
                                       size_t sources, bool single);
void giem_schwarz_free(struct giem_schwarz *schwarz);

/* Collective: turns residuals into corrections of x. */
void giem_schwarz_apply(struct giem_schwarz *schwarz, const giem_complex *residual, giem_complex *x, size_t sources);

struct giem_schwarz_size {
    size_t patches;
    double bytes; /* of this rank's factors */
};

struct giem_schwarz_size giem_schwarz_size(const struct giem_schwarz *schwarz);

#endif
