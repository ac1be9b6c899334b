/* Even cells for the FFT, over a finite earth: as many as fit the bodies' faces and can be afforded. */
#ifndef GIEM_DESIGN_EVEN_H
#define GIEM_DESIGN_EVEN_H

#include "design/method.h"

bool giem_even_grid_follows_period(const struct giem_earth *earth, const struct giem_grid_wish *wish);

/* Each fills one axis of the grid. The layers follow the cells' widths, so they come last. */
void giem_design_even_axis(struct giem_grid *grid, const struct giem_earth *earth, const struct giem_grid_wish *wish,
                           size_t axis, double period);
void giem_design_even_layers(struct giem_grid *grid, const struct giem_earth *earth, const struct giem_grid_wish *wish,
                             double period);

#endif
