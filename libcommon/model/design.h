/* Chooses what the case leaves open of its grid. */
#ifndef GIEM_MODEL_DESIGN_H
#define GIEM_MODEL_DESIGN_H

#include "model/earth.h"

struct giem_grid_wish {
    struct giem_grid given; /* an axis that is left open has no cells */
    double cell[2];         /* the size wanted along x and y, or 0 */
};

enum { GIEM_MOST_CELLS_ACROSS = 32768, GIEM_MOST_CELLS_DOWN = 2048 };

/* Whether the grid follows the skin depth, and so differs between periods. */
bool giem_grid_follows_period(const struct giem_earth *earth, const struct giem_grid_wish *wish);

/* Sizes move in steps, so that a small change of conductivity or period mostly leaves the grid as it is.
 * The result may exceed the limits above, but not by so much that it could not be held. */
struct giem_grid giem_design_grid(const struct giem_earth *earth, const struct giem_grid_wish *wish, double period);

/* The worst ratio, over the bodies, of a cell's side at their faces to the skin depth in them. */
struct giem_coarseness {
    double ratio, skin_depth;
    const struct giem_body *body; /* NULL for the cube */
};

#define GIEM_TOO_COARSE 1.5

struct giem_coarseness giem_coarseness_of(const struct giem_earth *earth, const struct giem_grid *grid, double period);

/* Each cell cut into so many along x and y, and along z. */
struct giem_grid giem_refined(const struct giem_grid *grid, size_t across, size_t down);

#endif
