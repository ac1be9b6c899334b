/* What the ground asks of a grid. Cells are fine where it bends, and the less so the further that is from any site. */
#ifndef GIEM_DESIGN_RELIEF_H
#define GIEM_DESIGN_RELIEF_H

#include "design/method.h"
#include "design/spacing.h"

/* The points are sites and sources, as [point][axis]. Returns the least width that it asked for along x or y. */
double giem_add_relief(const struct giem_design *design, const double *points, size_t count,
                       struct giem_spacing spacing[3]);

#endif
