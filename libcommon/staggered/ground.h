/* The error of E on the ground, which decides when a solve may stop.
 *
 * A solution serves any sites, so it must be right wherever they may stand: on the ground, on the sea and on its floor.
 * The residual alone does not tell, because a conductor, a resistor or a step multiplies it. */
#ifndef GIEM_STAGGERED_GROUND_H
#define GIEM_STAGGERED_GROUND_H

#include "krylov/vectors.h"
#include "staggered/equation.h"

/* Collective. The largest relative error of the horizontal E, given a pair of unknowns and an estimate of their error.
 * It leaves out the padding, and the columns for which giem_is_on_void is true. */
double giem_error_on_ground(const struct giem_edge_equation *equation, struct giem_vectors x,
                            struct giem_vectors error);

/* Collective. The relative error of the horizontal E in the mean over all edges but those of voids and air. A source in
 * a layer that holds air has a right side far larger than its solution, and then the residual tells nothing. */
double giem_error_in_rock(const struct giem_edge_equation *equation, struct giem_vectors x, struct giem_vectors error);

/* Whether the top of one of this rank's columns resists so much more than its layer that it is nearly air. The estimate
 * there is mostly the preconditioner's own error. */
bool giem_is_on_void(const struct giem_edge_equation *equation, size_t i, size_t j);

#endif
