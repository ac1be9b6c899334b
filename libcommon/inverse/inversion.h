/* The iteration of an inversion: steps of L-BFGS on the misfit plus a trade-off times the sum of the squared unknowns.
 * Collective. */
#ifndef GIEM_INVERSE_INVERSION_H
#define GIEM_INVERSE_INVERSION_H

#include "inverse/course.h"
#include "inverse/objective.h"

struct giem_inversion_hook {
    void *context;
    /* The inverse is at the course's last model. */
    void (*iterated)(void *context, const struct giem_course *course, const struct giem_inverse *inverse, bool is_best);
};

enum giem_ending { GIEM_AT_TARGET, GIEM_AT_LAST_ITERATION, GIEM_AT_STANDSTILL, GIEM_AT_FAILURE };

enum giem_ending giem_invert(struct giem_inverse *inverse, struct giem_course *course, struct giem_inversion_hook hook);

#endif
