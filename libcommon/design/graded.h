/* Cells of any width: an imported model's own, and cells graded towards the bodies' faces, the sources and the sites.
 */
#ifndef GIEM_DESIGN_GRADED_H
#define GIEM_DESIGN_GRADED_H

#include "design/method.h"
#include "design/spacing.h"

/* Whether neither the earth nor the source changes along x or y. */
bool giem_is_uniform_along(const struct giem_design *design, size_t axis);

/* How the kinds of grid differ in what a body asks. */
struct giem_focus {
    double at_sides;    /* the cells at a side that is square to the axis are this part as wide */
    double blur;        /* a shape asks for no cells under this part of its distance from the survey */
    bool for_impedance; /* the Galerkin equation under plane waves, whose error lies more across than down */
};

/* Adds what the bodies and an imported model ask. Along z it leaves out the bodies that follow the ground. */
void giem_add_structure(const struct giem_design *design, struct giem_spacing spacing[3], struct giem_focus focus);

/* Fills the axes that have no cells yet, without padding. Returns the coarsening of struct giem_designed. */
double giem_design_graded(struct giem_grid *grid, const struct giem_design *design);

#endif
