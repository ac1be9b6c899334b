/* The observer's weights depend on the conductivities beside each site. So the fields there change with those
 * conductivities even while the solution stays as it is. This is that part of their derivative. */
#ifndef GIEM_FIELDS_WEIGHTS_H
#define GIEM_FIELDS_WEIGHTS_H

#include "fields/observer.h"

/* The derivative of one site's fields by ln(conductivity) of the rock in one active cell. */
struct giem_weight_slope {
    size_t site, cell;
    giem_complex *field; /* [solution][GIEM_FIELDS] */
};

struct giem_weight_slopes {
    size_t count;
    struct giem_weight_slope *slope;
};

/* For a team of one. The values are the observer's own, of one block of solutions. */
struct giem_weight_slopes giem_slopes_of_weights(const struct giem_observer *observer,
                                                 const struct giem_read_values *values);
void giem_weight_slopes_free(struct giem_weight_slopes *slopes);

#endif
