/* Sources that stand where the host differs from the case's own layers, such as beside a resistor.
 *
 * The rock around such a source is active, and its field there is too steep for cells. So the field is split: E = e1 +
 * es, with e1 the source's field in the case's own layers, of conductivity sigma_1. The unknown e is the whole E in the
 * bodies' cells, and only es in the others. It solves
 *
 *     e - G (sigma_a - sigma_b) e = e1 + G (sigma_b - sigma_1) e1,
 *
 * where on the right e1 counts only in the bodies. Every cell of a body must be active, and the design sees to that. */
#ifndef GIEM_SOLVE_SPLIT_H
#define GIEM_SOLVE_SPLIT_H

#include "model/anomaly.h"
#include "model/survey.h"

bool giem_is_split(const struct giem_grid *grid, const struct giem_layers *described, const struct giem_source *source);

/* Whether an active cell is part of a body, and not only of the rock that differs from the host. */
bool giem_is_in_body(const struct giem_anomaly *anomaly, const struct giem_cell *cell);

/* For one source, as [cell][function]: e1 in the bodies, and the current (sigma_b - sigma_1) e1. Both are 0 elsewhere.
 */
void giem_split_field(const struct giem_anomaly *anomaly, const struct giem_source *source, giem_complex *field,
                      giem_complex *current);

#endif
