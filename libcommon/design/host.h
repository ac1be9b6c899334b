/* The background to solve in, which no result shows.
 *
 * A cell that conducts better than its background is modelled well at any contrast. One that conducts worse leaks: the
 * parts of E that the basis lacks still flow at the background's conductivity. So where the cells reach the walls
 * anyway, each layer's background is chosen near its more resistive cells. */
#ifndef GIEM_DESIGN_HOST_H
#define GIEM_DESIGN_HOST_H

#include "design/method.h"

/* Sets the grid's host and its layers that are all active, unless the case's own background serves. A layer of cells
 * keeps that too where a source in it would need cells that the grid cannot give. */
void giem_choose_host(struct giem_grid *grid, const struct giem_design *design);

#endif
