/* Carries structure without end outward in growing cells, and places the walls of the lateral modes. */
#ifndef GIEM_DESIGN_PADDING_H
#define GIEM_DESIGN_PADDING_H

#include "design/method.h"

/* Whether cells must run to the wall on the low (0) or the high (1) side of x or y. */
bool giem_is_padded(const struct giem_design *design, size_t axis, size_t side);

/* One more cell, at the low (0) or the high (1) end of an axis. */
void giem_add_edge(struct giem_grid *grid, size_t axis, size_t side, double position);

/* Goes down until the field is gone, where structure has no bottom. Either way, splits cells at the interfaces. */
void giem_pad_down(struct giem_grid *grid, const struct giem_design *design);

/* Padding runs right up to the wall: a conductor that stopped short of it would make the current ring from cell to
 * cell. */
void giem_pad_across(struct giem_grid *grid, const struct giem_design *design);

#endif
