/* J for a list of data: the products of jacobian.h, taken on from the fields to the responses. Collective. */
#ifndef GIEM_SENSITIVITY_PRODUCTS_H
#define GIEM_SENSITIVITY_PRODUCTS_H

#include "sensitivity/jacobian.h"

/* The wanted measures at every period and site, and for fields of every source; with no values or errors yet. */
struct giem_data giem_all_data(const struct giem_layout *layout, const bool wanted[GIEM_MEASURES]);
struct giem_data giem_data_among(const struct giem_data *data, const bool wanted[GIEM_MEASURES]);

/* Gives the data these values, and the floors as their errors. A floor of nan is the usual one. */
void giem_assume_errors(const struct giem_data *data, const double *values, struct giem_floors floors);

double *giem_responses(const struct giem_jacobian *jacobian, const struct giem_data *data);
double *giem_response_change(const struct giem_jacobian *jacobian, const struct giem_data *data, const double *change);
double *giem_gradient_of(const struct giem_jacobian *jacobian, const struct giem_data *data, const double *residual);

/* Of the horizontal E or of H, relative to the second fields, for any source. */
struct giem_difference {
    double part;
    size_t period, site;
};

struct giem_difference giem_largest_difference(const struct giem_jacobian *jacobian, const giem_complex *fields);

#endif
