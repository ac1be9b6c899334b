/* Sources that stand on a body or on a slope. Their field is all in the cells (solve/embedded.h), so the cells must
 * hold them and follow it. */
#ifndef GIEM_DESIGN_FOOTING_H
#define GIEM_DESIGN_FOOTING_H

#include "design/design.h"
#include "design/spacing.h"

/* Whether one of the sources stands on a body or a slope, whatever the grid. These all err on the side of yes. */
bool giem_sources_stand_on_structure(const struct giem_design *design);
/* So does one in the rock beside a resistor, where that is to be the host and the grid can hold the source. */
bool giem_source_needs_cells(const struct giem_design *design, const struct giem_source *source);
bool giem_any_source_needs_cells(const struct giem_design *design);

/* The sites are [site][axis]. */
void giem_add_footings(const struct giem_design *design, const double *sites, size_t count,
                       struct giem_spacing spacing[3]);

/* How many layers of cells the fits reach, above and beneath such a source and the ground. */
enum { GIEM_MARGIN_LAYERS = 2 };

/* Adds those that the grid lacks. */
void giem_add_margin_layers(struct giem_grid *grid, const struct giem_design *design);

#endif
