/* The vertically incident plane wave whose horizontal E is 1 at the surface. */
#ifndef GIEM_LAYERED_PLANE_WAVE_H
#define GIEM_LAYERED_PLANE_WAVE_H

#include "model/anomaly.h"

struct giem_plane_wave {
    giem_complex e; /* Ex of mt-x, Ey of mt-y */
    giem_complex h; /* Hy of mt-x, -Hx of mt-y */
};

struct giem_plane_wave giem_plane_wave_at(const struct giem_layers *layers, double period, double depth);

/* The Legendre coefficients of E in each layer of cells, as [z][degree]. */
giem_complex *giem_plane_wave_in_cells(const struct giem_grid *grid, const struct giem_layers *layers, double period);

/* What turns the wave in the layers that are solved in into the case's own. The two have the same source, so they have
 * the same H at the surface. */
giem_complex giem_plane_wave_gain(const struct giem_anomaly *anomaly);

#endif
