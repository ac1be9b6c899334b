/* The earth's conductivity in the cells of a grid. */
#ifndef GIEM_MODEL_RASTER_H
#define GIEM_MODEL_RASTER_H

#include "model/anomaly.h"
#include "model/earth.h"

struct giem_raster {
    const struct giem_earth *earth;
    const struct giem_grid *grid;
    double period;
    bool rough; /* cut cells take the value at their centre */
};

/* Whether some cells may get a conductivity for each face (faces.h). That takes the modes and the linear basis. */
bool giem_raster_has_tilts(const struct giem_raster *raster);

/* Fills sigma[x][z][axis] for one row, and the tilts unless those are NULL.
 *
 * Other cut cells are averaged along each axis: in parallel over each cross-section, and then in series. That keeps
 * the conductance and the resistance of a sheet that follows the axes. */
void giem_raster_row(const struct giem_raster *raster, size_t row, giem_complex *sigma, const struct giem_tilts *tilts);

#endif
