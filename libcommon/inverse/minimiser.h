/* The directions of limited-memory BFGS (Nocedal and Wright 2006, Numerical Optimization, algorithm 7.4), for a misfit
 * plus a trade-off times the sum of the squared unknowns.
 *
 * It remembers the curvature of the misfit alone. So the trade-off may change at every step, and nothing is forgotten.
 * The libraries of L-BFGS must start anew for that, and take no scale for each unknown. */
#ifndef GIEM_INVERSE_MINIMISER_H
#define GIEM_INVERSE_MINIMISER_H

#include "support/numbers.h"

enum { GIEM_REMEMBERED_STEPS = 40 };

/* It starts zeroed, but for the number of unknowns. */
struct giem_minimiser {
    size_t unknowns, count;
    /* The latest first. With each step goes the change of the misfit's gradient. */
    double *step[GIEM_REMEMBERED_STEPS], *change[GIEM_REMEMBERED_STEPS];
};

void giem_minimiser_free(struct giem_minimiser *minimiser);

/* Takes over both. Their product must be positive. */
void giem_remember_step(struct giem_minimiser *minimiser, double *step, double *change);

/* Replaces the objective's gradient by the step towards its minimum. The first guess of the inverse Hessian is a
 * multiple of `scale`. With no step remembered, that multiple is 1. */
void giem_step_of_gradient(const struct giem_minimiser *minimiser, const double *scale, double trade_off,
                           double *gradient);

double giem_dot(const double *a, const double *b, size_t count);

#endif
