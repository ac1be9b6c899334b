/* Sources that stand on a body or on a slope. Their field is all in the cells (fields/embedded.h), so the cells must
 * hold them and follow it. */
#ifndef GIEM_DESIGN_FOOTING_H
#define GIEM_DESIGN_FOOTING_H

#include "design/method.h"
#include "design/spacing.h"

/* The sites are [site][axis]. */
void giem_add_footings(const struct giem_design *design, const double *sites, size_t count,
                       struct giem_spacing spacing[3]);

/* How many layers of cells the fits reach, above and beneath such a source and the ground. */
enum { GIEM_MARGIN_LAYERS = 2 };

/* Adds those that the grid lacks. */
void giem_add_margin_layers(struct giem_grid *grid, const struct giem_design *design);

#endif
