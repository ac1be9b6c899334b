/* Hankel transforms of orders 0, 1 and 2 between points, from samples on one logarithmic grid of lambda.
 * The weights are lambda r J(lambda r), low-passed in ln lambda, so kernels that grow with lambda are fine.
 * This is the design of Johansen and Sorensen (1979), with another window. */
#ifndef GIEM_FILTER_HANKEL_H
#define GIEM_FILTER_HANKEL_H

#include "filter/filter.h"

enum { GIEM_BESSEL_ORDERS = 3 };

struct giem_hankel {
    struct giem_sampling sampling;
    double *lambda;
};

/* For points from `shortest` to `longest` apart in space; their horizontal distance may be anything up to that. */
struct giem_hankel giem_hankel_design(double shortest, double longest);
void giem_hankel_free(struct giem_hankel *hankel);

/* Writes weights[order][m] such that the integral of f(lambda) J_order(lambda r) d lambda is their sum with
 * f(lambda_m). Returns how many samples count; the weights of the others are zero and not written. */
size_t giem_hankel_weights(const struct giem_hankel *hankel, double r, double *weights);

#endif
