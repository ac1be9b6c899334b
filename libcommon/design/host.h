/* The background to solve in, which no result shows.
 *
 * A cell that conducts better than its background is modelled well at any contrast. One that conducts worse leaks: the
 * parts of E that the basis lacks still flow at the background's conductivity. So where the cells reach the walls
 * anyway, each layer's background is chosen near its more resistive cells. */
#ifndef GIEM_DESIGN_HOST_H
#define GIEM_DESIGN_HOST_H

#include "design/method.h"

/* No layers where the case's own background serves. A layer of cells keeps that too where a source in it would need
 * cells that the grid cannot give. */
struct giem_layers giem_choose_host(const struct giem_grid *grid, const struct giem_design *design);

#endif
