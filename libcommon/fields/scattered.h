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

/* The current that radiates in the host: function f in active cell n, of one source. */
static inline giem_complex giem_excess_current(const struct giem_scattering *scattering, size_t source, size_t n,
                                               size_t f)
{
    const struct giem_anomaly *anomaly = scattering->anomaly;
    const struct giem_cell *cell = &anomaly->cell[n];
    const size_t first = (source * anomaly->count + n) * anomaly->grid.basis->count;
    const giem_complex *field = scattering->field + first;
    const giem_complex current =
        giem_current_in(cell, f, field) - anomaly->background[3 * (size_t)cell->index[2] + f % 3] * field[f];
    return scattering->imposed ? current + scattering->imposed[first + f] : current;
}

/* Adds to fields[point][source][GIEM_FIELDS]; points are [point][axis]. */
void giem_scattered_fields(const struct giem_scattering *scattering, const double *points, size_t count,
                           giem_complex *fields);

/* Of all ranks together, for one depth of points. */
struct giem_cost giem_scattered_cost(const struct giem_grid *grid, size_t sources, size_t threads);

#endif
