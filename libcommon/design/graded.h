/* Cells of any width: an imported model's own, and cells graded towards the bodies' faces, the sources and the sites.
 */
#ifndef GIEM_DESIGN_GRADED_H
#define GIEM_DESIGN_GRADED_H

#include "design/design.h"

/* Fills the axes that have no cells yet, without padding. Returns the coarsening of struct giem_designed. */
double giem_design_graded(struct giem_grid *grid, const struct giem_design *design);

#endif
