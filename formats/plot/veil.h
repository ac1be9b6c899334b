/* A picture of a model covers with white what the data do not see. */
#ifndef GIEM_FORMATS_PLOT_VEIL_H
#define GIEM_FORMATS_PLOT_VEIL_H

#include "formats/plot/mesh.h"

enum { GIEM_VEILS = 3 };

/* For each cell, how many veils lie over it. The picture must have a sensitivity. */
double *giem_veils_of(const struct giem_mesh_picture *picture);

#endif
