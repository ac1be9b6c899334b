/* The record of an inversion. */
#ifndef GIEM_INVERSE_COURSE_H
#define GIEM_INVERSE_COURSE_H

#include "support/numbers.h"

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

#endif
