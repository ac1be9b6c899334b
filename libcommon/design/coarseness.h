/* How a grid compares with the skin depths that it must resolve. */
#ifndef GIEM_DESIGN_COARSENESS_H
#define GIEM_DESIGN_COARSENESS_H

#include "design/method.h"

/* The worst ratio, over the bodies, of a cell's side at their faces to the skin depth in them. */
struct giem_coarseness {
    double ratio, skin_depth;
    const struct giem_body *body; /* NULL for the cube */
};

#define GIEM_TOO_COARSE 1.5

/* On a grid for the modes, the axes that giem has graded itself do not count. */
struct giem_coarseness giem_coarseness_of(const struct giem_design *design, const struct giem_grid *grid);

/* Beside a resistor the rock itself is active, so given layers of cells must follow its skin depth too. Returns the
 * worst ratio of a layer's thickness to that; this much leaves about 2 % in the impedance. */
#define GIEM_TOO_THICK_FOR_ROCK 0.8

struct giem_coarseness giem_coarseness_in_rock(const struct giem_design *design, const struct giem_grid *grid);

#endif
