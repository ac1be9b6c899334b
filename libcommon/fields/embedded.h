/* A source in cells that differ from the host: on a body, on a slope, or in the rock beside a resistor. Its field in
 * the host is far from the true one there, and too steep for cells. So it becomes a current j0 in the basis itself, and
 *
 *     e - G (sigma_a - sigma_b) e = G j0.
 *
 * Its fields at the sites are those of (sigma_a - sigma_b) e + j0, with no incident field beside them.
 *
 * A wire runs between the cells' centres, and is shared linearly among the nearest of them, as in Whitney's edge
 * functions. So its current is exactly free of divergence, also where it lies in the air. A dipole is the transpose of
 * the fit that gives E at its place (fields/fit.h). Such dipoles also lead a wire's current from its end to the centre
 * of a cell in the electrode's own rock. */
#ifndef GIEM_FIELDS_EMBEDDED_H
#define GIEM_FIELDS_EMBEDDED_H

#include "model/anomaly.h"
#include "model/survey.h"

/* Collective. Sets each source's `in_cells`: 0 where all the cells that it touches are the host, and 1 where one is
 * another rock. The rest of a source keeps its exact field in the host. This is decided once, before the solve, and all
 * else goes by it. */
void giem_find_shares_in_cells(const struct giem_anomaly *anomaly, const struct giem_sources *sources);
double giem_largest_share_in_cells(const struct giem_sources *sources);

/* Collective: whether a cell that the source's share needs is not active. Such a source cannot be solved. */
bool giem_lacks_cells(const struct giem_anomaly *anomaly, const struct giem_source *source);

/* Collective. j0 of each source's share, as [source][cell][function]; NULL where none has any. */
giem_complex *giem_currents_in_cells(const struct giem_anomaly *anomaly, const struct giem_source *sources,
                                     size_t count);

/* Collective. Adds a first guess to field[cell][function]: one whose current cancels the source's charges. Without it
 * the solver spends half its iterations on those charges. */
void giem_guess_for_source(const struct giem_anomaly *anomaly, const struct giem_source *source, giem_complex *field);

#endif
