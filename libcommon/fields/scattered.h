/* The anomalous field: the integral of the Green's tensor over the excess currents in this rank's cells. */
#ifndef GIEM_FIELDS_SCATTERED_H
#define GIEM_FIELDS_SCATTERED_H

#include "layered/coupling.h"
#include "model/anomaly.h"
#include "support/cost.h"

struct giem_scattering {
    const struct giem_anomaly *anomaly;
    const giem_complex *field; /* the coefficients of E, as [source][cell][function] */
    size_t sources;
    double filter_step;
    const giem_complex *imposed; /* a current to add, laid out as the field; or NULL */
};

/* Adds to fields[point][source][GIEM_FIELDS]; points are [point][axis]. */
void giem_scattered_fields(const struct giem_scattering *scattering, const double *points, size_t count,
                           giem_complex *fields);

/* Of all ranks together, for one depth of points. */
struct giem_cost giem_scattered_cost(const struct giem_grid *grid, size_t sources, size_t threads);

#endif
