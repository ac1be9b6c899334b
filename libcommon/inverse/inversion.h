/* The iteration of an inversion: steps of L-BFGS, a trade-off that cools, and checks by accurate runs. Collective. */
#ifndef GIEM_INVERSE_INVERSION_H
#define GIEM_INVERSE_INVERSION_H

#include "inverse/objective.h"

/* Only doubles, so that an array of them is a table. */
struct giem_iteration {
    double rms, trade_off;
    double roughness;   /* the sum of the squared unknowns */
    double evaluations; /* of the gradient, so far */
    double seconds;     /* so far */
    double checked;     /* 1 where the rms is that of an accurate run */
};

/* All that it takes to go on. A new inversion has no iterations, and unknowns of 0. */
struct giem_course {
    size_t iterations; /* with the start, as number 0 */
    struct giem_iteration *history;
    double *x;
    double curvature; /* of the objective, the largest that the last steps found */
};

void giem_course_add(struct giem_course *course, struct giem_iteration iteration);
void giem_course_free(struct giem_course *course);

struct giem_inversion_hooks {
    void *context;
    void (*iterated)(void *context, const struct giem_course *course, const struct giem_inverse *inverse);
    void (*ended)(void *context, const struct giem_course *course, const struct giem_inverse *best);
};

enum giem_ending { GIEM_AT_TARGET, GIEM_AT_LAST_ITERATION, GIEM_AT_STANDSTILL };

enum giem_ending giem_invert(const struct giem_inverse_problem *problem, struct giem_course *course,
                             struct giem_inversion_hooks hooks);

#endif
