/* Rectilinear grids for ParaView, in VTK's legacy format, with the axes east, north and up. */
#ifndef GIEM_FORMATS_FOREIGN_VTK_H
#define GIEM_FORMATS_FOREIGN_VTK_H

#include <stdio.h>

#include "formats/netcdf/inverted_file.h"
#include "formats/netcdf/result_files.h"
#include "model/anomaly.h"

/* The cells' conductivities, without the padding; with a solution file, also each source's current density in the
 * bodies. */
void giem_write_vtk_model(FILE *stream, const struct giem_anomaly *anomaly, const struct giem_file *model,
                          const struct giem_file *solution);

/* The resistivity and any sensitivity, of these cells along x and y. The air has a resistivity of -1. */
void giem_write_vtk_inverted(FILE *stream, const struct giem_stored_model *model, const struct giem_range cells[2]);

/* E and H on the survey's volume or map of sites. */
void giem_write_vtk_fields(FILE *stream, const struct giem_file *fields, enum giem_field_part part, bool conjugate);

#endif
