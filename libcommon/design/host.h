/* The background to solve in, which no result shows.
 *
 * A cell that conducts better than its background is modelled well at any contrast. One that conducts worse leaks: the
 * parts of E that the basis lacks still flow at the background's conductivity. So where the cells reach the walls
 * anyway, each layer's background is chosen near its more resistive cells. */
#ifndef GIEM_DESIGN_HOST_H
#define GIEM_DESIGN_HOST_H

#include "design/design.h"

/* Whether a body or an imported cell at these depths conducts so much worse than the layers that it would leak. */
bool giem_has_resistor_between(const struct giem_earth *earth, double top, double bottom);

/* Whether rock may give way to other rock as the host. If so, the grid must be padded on all sides. */
bool giem_may_need_host(const struct giem_design *design);

/* No layers where the case's own background serves. A layer of cells keeps that too where a source in it would need
 * cells that the grid cannot give. */
struct giem_layers giem_choose_host(const struct giem_grid *grid, const struct giem_design *design);

#endif
