/* Keeps the number of cells that three spacings give within a budget. */
#ifndef GIEM_DESIGN_AFFORDABLE_H
#define GIEM_DESIGN_AFFORDABLE_H

#include "design/method.h"
#include "design/spacing.h"

/* An axis for which the grid has cells keeps them. */
double giem_spaced_cells(const struct giem_grid *grid, const struct giem_spacing spacing[3], double coarsening);

/* Rough ground asks for fine cells around every site. Where they cannot all be had, the finest wishes yield first, so
 * the cells there become even. Returns how much wider the finest are left. */
double giem_raise_floor(const struct giem_grid *grid, const struct giem_design *design, struct giem_spacing spacing[3],
                        double coarsening, double budget);

#endif
