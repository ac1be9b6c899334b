/* The draped grid (model/drape.h). Its cells fill all space up to far walls, the air included.
 *
 * Given edges along x and y are kept, and given ones along z set the layers' thickness. The rest follows the ground,
 * the bodies, the skin depths and the offsets. */
#ifndef GIEM_DESIGN_DRAPED_H
#define GIEM_DESIGN_DRAPED_H

#include "design/method.h"

/* Completes a grid that has what was given. Returns the coarsening of struct giem_designed. */
double giem_design_draped(struct giem_grid *grid, const struct giem_design *design);

#endif
