/* Between finite bodies in their own background, no cell is active. The cells there only carry the lateral modes, and
 * may grow as fast as the empty pieces that lead to the walls. */
#ifndef GIEM_DESIGN_GAPS_H
#define GIEM_DESIGN_GAPS_H

#include "design/method.h"

/* Merges the cells of such gaps along x or y. It changes nothing where the ground, a host or a source needs them. */
void giem_widen_gaps(struct giem_grid *grid, const struct giem_design *design, size_t axis);

#endif
