/* The error of cut cells falls in proportion to their width, once the bodies are many cells thick. The fields of cells
 * of no size then follow from two levels (Richardson 1911). Four levels give three such results, and their differences
 * tell how good the last is. */
#ifndef GIEM_FIELDS_EXTRAPOLATION_H
#define GIEM_FIELDS_EXTRAPOLATION_H

#include "fields/estimate.h"
#include "model/anomaly.h"
#include "model/earth.h"

/* Whether the first order holds on this grid. The shapes are the bodies that cut its cells. */
bool giem_order_is_known(const struct giem_earth *shapes, const struct giem_anomaly *anomaly);

/* So many fields, extrapolated from the last level and from each one before. */
struct giem_extrapolation {
    giem_complex *from_level[GIEM_KEPT_CHANGES];
};

/* The changes are the latest first. */
struct giem_extrapolation giem_extrapolate(const giem_complex *fine, giem_complex *const change[GIEM_KEPT_CHANGES],
                                           size_t count);
void giem_extrapolation_free(struct giem_extrapolation *extrapolation);

/* From the relative differences: between the last two results, between the two before, and from the finest grid's. */
double giem_error_of_extrapolation(double last, double before, double step);

#endif
