/* The shapes of the bodies, in a model file that has cut cells. They tell which rock a site stands in. */
#ifndef GIEM_FORMATS_NETCDF_BODIES_H
#define GIEM_FORMATS_NETCDF_BODIES_H

#include "formats/netcdf/file.h"

void giem_put_bodies(const struct giem_file *file, const struct giem_earth *earth);

/* An earth of shapes alone, without any rock; it has none where the file has none. */
struct giem_earth giem_read_body_shapes(const struct giem_file *file);

#endif
