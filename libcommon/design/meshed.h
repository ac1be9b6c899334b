/* The grid of an inversion, and of any later run of its model: the columns of the model's own mesh.
 *
 * It depends on no conductivity and no period. So the responses are a smooth function of the model, and all periods
 * share one network. */
#ifndef GIEM_DESIGN_MESHED_H
#define GIEM_DESIGN_MESHED_H

#include "design/method.h"

/* For the staggered or the draped method. */
void giem_design_on_mesh(struct giem_grid *grid, const struct giem_design *design);

#endif
