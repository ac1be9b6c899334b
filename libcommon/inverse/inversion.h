/* The iteration of an inversion: steps of L-BFGS on the misfit plus a trade-off times the sum of the squared unknowns.
 * Collective. */
#ifndef GIEM_INVERSE_INVERSION_H
#define GIEM_INVERSE_INVERSION_H

#include "inverse/objective.h"

/* Only doubles, so that an array of them is a table. */
struct giem_iteration {
    double rms, trade_off;
    double roughness;   /* the sum of the squared unknowns */
    double evaluations; /* of the gradient, so far */
    double seconds;     /* so far */
    double checked;     /* 1 where the rms is that of the model; only folders of version 0.2 have others */
};

/* All that it takes to go on. A new inversion has no iterations, and unknowns of 0. */
struct giem_course {
    size_t iterations; /* with the start, as number 0 */
    struct giem_iteration *history;
    double *x;
    double *best_x, best_rms; /* the model that fits best; the rms is infinite before there is one */
    double curvature;         /* of the misfit along the last step; 0 before there is one */
};

void giem_course_add(struct giem_course *course, struct giem_iteration iteration);
void giem_course_free(struct giem_course *course);

struct giem_inversion_hook {
    void *context;
    /* The inverse is at the course's last model. */
    void (*iterated)(void *context, const struct giem_course *course, const struct giem_inverse *inverse, bool is_best);
};

enum giem_ending { GIEM_AT_TARGET, GIEM_AT_LAST_ITERATION, GIEM_AT_STANDSTILL, GIEM_AT_FAILURE };

enum giem_ending giem_invert(struct giem_inverse *inverse, struct giem_course *course, struct giem_inversion_hook hook);

#endif
