/* Chooses which planes of a draped grid follow the ground, and where its layers become flat. */
#ifndef GIEM_DESIGN_PLANES_H
#define GIEM_DESIGN_PLANES_H

#include "design/reach.h"

/* `span` is the size of the survey and the structure, in m. */
struct giem_drape giem_design_drape(const struct giem_design *design, const struct giem_sample *sample, double span);

#endif
