/* E on the outer walls, as ModEM has it (Egbert and Kelbert 2012).
 *
 * On the top of the air it is the same everywhere, and on the bottom it is 0. On the four sides, each column of
 * horizontal edges has the field of its own layers. That field is 0 one skin depth under the grid, across one more
 * cell.
 *
 * Every rank holds all of it. Values are lanes of V/m, as [column][plane], and the last column is the top plane's x and
 * y. */
#ifndef GIEM_STAGGERED_WALLS_H
#define GIEM_STAGGERED_WALLS_H

#include "model/survey.h"
#include "staggered/equation.h"

struct giem_walls {
    const struct giem_edge_equation *equation;
    size_t columns, planes;
    giem_complex *sigma; /* [column][layer]: along the column's edges, the air included */
    giem_complex gain;   /* E on the top of the air, for the plane waves of giem(7) */
};

/* Collective. For the conductivities that the anomaly has now. */
struct giem_walls giem_walls_of(const struct giem_edge_equation *equation);
void giem_walls_free(struct giem_walls *walls);

/* All 0. */
giem_lanes *giem_wall_values(const struct giem_walls *walls);

/* For a pair of plane waves. */
giem_lanes *giem_plane_waves_on_walls(const struct giem_walls *walls, const struct giem_source sources[GIEM_PAIR]);

/* NULL for an edge that is in no wall, or whose E is always 0. */
giem_lanes *giem_wall_value(const struct giem_walls *walls, giem_lanes *values, struct giem_yee_place edge);

/* Adds the currents on inner edges (giem_edge_values) that have the same effect as E on the walls. They run in closed
 * loops, and so have no imbalance. */
void giem_add_wall_currents(const struct giem_walls *walls, const giem_lanes *values, giem_lanes *currents);

/* The rest is for derivatives. */

/* How the walls' values change with the cells' ln(conductivity). For a team of one. */
giem_lanes *giem_wall_change(const struct giem_walls *walls, const giem_lanes *values, const double *change);

/* Collective. Turns weights on the walls' values into their adjoint field, given the adjoint's voltages on all inner
 * edges. */
void giem_solve_wall_adjoint(const struct giem_walls *walls, giem_lanes *voltages, giem_lanes *weights);

/* Adds the transpose of giem_wall_change, for lane pair `source` of the values and `place` of the adjoint. */
void giem_add_wall_gradient(const struct giem_walls *walls, const giem_lanes *values, size_t source,
                            const giem_lanes *adjoint, size_t place, giem_complex *by_cell);

#endif
