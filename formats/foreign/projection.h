/* The projection that another program's file states, and a cube moved from it into a case's frame. */
#ifndef GIEM_FORMATS_FOREIGN_PROJECTION_H
#define GIEM_FORMATS_FOREIGN_PROJECTION_H

#include "formats/netcdf/cf.h"
#include "model/cube.h"
#include "model/frame.h"

/* Refuses a definition that PROJ does not know, with the advice. */
struct giem_system *giem_stated_system(const char *definition, struct giem_place place, const char *advice);

/* The definition of a variable's grid mapping, or of the file's. NULL where there is none. */
char *giem_cf_projection(const struct giem_cf_file *file, int variable);

/* From a cube in a system, which it frees. A system of NULL is latitude and longitude on WGS 84. Each new column takes
 * the values of the old one under its centre. */
struct giem_cube giem_move_cube(struct giem_cube *old, const struct giem_system *system, const struct giem_frame *frame,
                                struct giem_place place);

#endif
