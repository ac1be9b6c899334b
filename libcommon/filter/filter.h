/* The digital filter: a kernel sampled on one logarithmic grid of lambda becomes a sum of Gaussians,
 *
 *     V(lambda) = sum over q of c_q exp(-lambda^2 t_q),     c = fit * V(lambda_m),
 *
 * each of which is a product of a function of x and one of y. */
#ifndef GIEM_FILTER_FILTER_H
#define GIEM_FILTER_FILTER_H

#include "model/grid.h"
#include "support/cost.h"

/* lambda_m = exp(step * (first + m)), 1/m */
struct giem_sampling {
    double step, first;
    size_t count;
};

struct giem_filter {
    struct giem_sampling sampling;
    size_t gaussians;
    double *t;   /* m^2, descending */
    double *fit; /* [without, with derivatives][gaussian][lambda] */
};

/* The error is relative to the undamped kernel, so fields that have crossed many skin depths need the finer step. */
#define GIEM_FILTER_STEP 0.2
#define GIEM_FINE_FILTER_STEP 0.15

/* Covers the lengths from the grid's shortest side to its width. */
struct giem_sampling giem_tensor_sampling(const struct giem_grid *grid);

static inline double giem_lambda(const struct giem_sampling *sampling, size_t m)
{
    return exp(sampling->step * (sampling->first + (double)m));
}

size_t giem_gaussian_count(const struct giem_sampling *sampling);
struct giem_filter giem_filter_design(struct giem_sampling sampling);

/* For the grid and the box together. A few Gaussians stand for all those that are wider than both, so this filter holds
 * only in space, and only there. */
struct giem_filter giem_filter_within(const struct giem_grid *grid, const struct giem_box *reach, double step);
void giem_filter_free(struct giem_filter *filter);
struct giem_cost giem_filter_cost(const struct giem_sampling *sampling);

static inline const double *giem_fit(const struct giem_filter *filter, size_t derivatives)
{
    return filter->fit + (derivatives ? filter->gaussians * filter->sampling.count : 0);
}

#endif
