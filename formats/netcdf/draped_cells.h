/* What a model file holds of a draped grid's cells. */
#ifndef GIEM_FORMATS_NETCDF_DRAPED_CELLS_H
#define GIEM_FORMATS_NETCDF_DRAPED_CELLS_H

#include "formats/netcdf/file.h"
#include "model/draped_raster.h"

/* Fills the variable "conductivity", and adds the nodes' depths and the cut cells. */
void giem_put_draped_cells(const struct giem_file *file, const struct giem_raster *raster);

/* None where the file has none. */
struct giem_cuts giem_read_cuts(const struct giem_file *file);

#endif
