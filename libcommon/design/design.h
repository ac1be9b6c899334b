/* Chooses what the case leaves open of its grid. This is the way into the folder. */
#ifndef GIEM_DESIGN_DESIGN_H
#define GIEM_DESIGN_DESIGN_H

#include "design/method.h"

/* Whether the grid follows the skin depth, and so differs between periods. */
bool giem_grid_follows_period(const struct giem_design *design);

/* The cells as the budget counts them. One that is not active takes part only in the products, and counts for less. */
double giem_counted_cells(const struct giem_grid *grid, double active);

struct giem_designed {
    struct giem_grid grid;
    double coarsening; /* how much wider than they should be the cells were left, to keep their number affordable */
};

/* The result may exceed the limits above, but not by so much that it could not be held. */
struct giem_designed giem_design_grid(const struct giem_design *design);

#endif
