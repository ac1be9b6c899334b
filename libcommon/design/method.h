/* What a case calls for before any cell is laid: its operator, levels, a host, and cells for its sources. */
#ifndef GIEM_DESIGN_METHOD_H
#define GIEM_DESIGN_METHOD_H

#include "design/request.h"

/* Why the modes are needed or better; NULL where the FFT is. Neither depends on the period. */
const char *giem_reason_for_modes(const struct giem_design *design);
enum giem_method giem_choose_method(const struct giem_design *design);

/* A grid that is wholly of giem's choosing has levels. The first is cheap, and each makes the cells narrower by the
 * square root of 2. */
bool giem_grid_has_levels(const struct giem_design *design);

#define GIEM_USUAL_ACCURACY 0.02

/* The first level's cells are at least this much wider than the rules ask. */
#define GIEM_COARSENING_AT_FIRST 2.0

/* The level that is solved where nobody refines; and the budget, in cells with the padding, past the second level. */
enum { GIEM_USUAL_LEVEL = 3, GIEM_LEVELS = 16, GIEM_MOST_REFINED_CELLS = 350000 };

/* That budget, or the draped grid's own. */
double giem_cell_budget(const struct giem_design *design);

/* A resistor of no more than this contrast leaks too little to matter. */
#define GIEM_HARMLESS_CONTRAST 2.0

/* Whether a body or an imported cell at these depths conducts so much worse than the layers that it would leak. */
bool giem_has_resistor_between(const struct giem_earth *earth, double top, double bottom);

/* Whether rock may give way to other rock as the host. If so, the grid must be padded on all sides. */
bool giem_may_need_host(const struct giem_design *design);

/* Whether the cells must be able to hold the source: on a body, on a slope, or in the rock beside a resistor that is to
 * be the host. It errs on the side of yes. */
bool giem_source_needs_cells(const struct giem_design *design, const struct giem_source *source);
bool giem_any_source_needs_cells(const struct giem_design *design);

#endif
