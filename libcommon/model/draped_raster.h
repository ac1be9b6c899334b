/* The earth's conductivity in the cells of a draped grid. */
#ifndef GIEM_MODEL_DRAPED_RASTER_H
#define GIEM_MODEL_DRAPED_RASTER_H

#include "model/drape.h"
#include "model/raster.h"

/* Fills sigma[x][z][axis] for one row. Where a cell holds more than one material, that is the mean over its edges, and
 * the cell is added to the cuts unless those are NULL. */
void giem_draped_row(const struct giem_raster *raster, size_t index, giem_complex *sigma, struct giem_cuts *cuts);

#endif
