/* The Jacobian J of a list of data: its products, its rows, and the sum of their squares. */
#ifndef GIEM_SENSITIVITY_PRODUCTS_H
#define GIEM_SENSITIVITY_PRODUCTS_H

#include "sensitivity/sweep.h"

/* The wanted measures at every period and site, and for fields of every source; with no values or errors yet. */
struct giem_data giem_all_data(const struct giem_layout *layout, const bool wanted[GIEM_MEASURES]);
struct giem_data giem_data_among(const struct giem_data *data, const bool wanted[GIEM_MEASURES]);

/* What is not asked for is NULL. The results start as 0. */
struct giem_products {
    const struct giem_data *data;
    /* Unless the data are observed, they get the responses as their values, and these floors as their errors. */
    bool observed;
    struct giem_floors floors;
    const double *model_change, *residual;
    double *response;
    double *change, *gradient; /* J times the model change, and its transpose times the residual */
    double *rows;              /* [datum][parameter] */
    double *map;               /* the root of the sum over the data of (J / error)^2 */
};

/* Collective. Gives the sweep its work, and runs it. */
struct giem_failure giem_find_products(struct giem_sweep sweep, const struct giem_products *products);

/* Collective within the period's team. An estimate of the sum of (J / error)^2 over one period's data, from so many
 * gradients; the first rank has it, and the others NULL. Each gradient is that of every so-many-th datum, with random
 * signs, so that the products of two rows cancel in the mean (Bekas, Kokiopoulou and Saad 2007). */
double *giem_probe_squares(const struct giem_sweep *sweep, struct giem_period *period, struct giem_data data,
                           size_t gradients);

/* Of the horizontal E or of H, relative to the second fields, for any source. */
struct giem_difference {
    double part;
    size_t period, site;
};

struct giem_difference giem_largest_difference(const struct giem_layout *layout, const giem_complex *fields,
                                               const giem_complex *others);

#endif
