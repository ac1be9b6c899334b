/* Chooses which planes of a draped grid follow the ground, and where its layers become flat. */
#ifndef GIEM_DESIGN_PLANES_H
#define GIEM_DESIGN_PLANES_H

#include "design/reach.h"

/* `span` is the size of the survey and the structure, in m. */
struct giem_drape giem_design_drape(const struct giem_earth *earth, const struct giem_sample *sample, double span);

/* One in the air on the top plane, and one in the rock under a seafloor. */
void giem_add_thin_layers(struct giem_grid *grid);

/* For a plane wave the outermost cells are so many times wider than the air is high. */
#define GIEM_OUTERMOST_OF_AIR 100.0

#endif
