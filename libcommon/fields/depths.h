/* The anomalous field at many depths in one pass, by lateral modes.
 *
 * The Gaussians of scattered.h take a pass over all cells for each depth, and sites on a mountain have as many depths
 * as there are layers of cells. Here the currents are expanded in the modes once. At each pair of modes, one recurrence
 * down the layers and one up then give the field on every edge between them. */
#ifndef GIEM_FIELDS_DEPTHS_H
#define GIEM_FIELDS_DEPTHS_H

#include "fields/scattered.h"

/* As giem_scattered_fields, for a grid of the modes. Each depth is an edge of the grid, or lies above or beneath it.
 * In place of Ez it gives the vertical current density, which is the same on both sides of an edge. */
void giem_fields_at_depths(const struct giem_scattering *scattering, const double *points, size_t count,
                           giem_complex *fields);

/* The transpose. From weights on those fields, adds to the weights on the currents in a unit of volume, as
 * [source][cell][function]. It does not look at the scattering's field. */
void giem_depths_transposed(const struct giem_scattering *scattering, const double *points, size_t count,
                            const giem_complex *weights, giem_complex *on_currents);

#endif
