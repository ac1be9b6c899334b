/* Readers of other programs' models. `from` is where the file was named. */
#ifndef GIEM_FORMATS_FOREIGN_MODELS_H
#define GIEM_FORMATS_FOREIGN_MODELS_H

#include "formats/text/text.h"
#include "model/cube.h"
#include "model/frame.h"

#define GIEM_MOST_IMPORTED_CELLS 3e8

/* A model that giem-invert wrote has a record of its grid: after these words in a ModEM file's first line, or in this
 * attribute. The two readers set `record` to it, where there is one. */
#define GIEM_RECORD_LEAD "Inverted by giem with "
#define GIEM_RECORD_ATTRIBUTE "giem_grid"

struct giem_cube giem_read_modem_model(const char *path, char **record, struct giem_place from);
struct giem_cube giem_read_ubc(const char *mesh, const char *values, bool resistivity, struct giem_place from);
struct giem_cube giem_read_netcdf_cube(const char *path, const struct giem_frame *frame, char **record,
                                       struct giem_place from);

/* A deck's conductivity file, all of which counts as anomaly. */
struct giem_cube giem_read_giem2g_cells(const char *path, const struct giem_grid *grid, struct giem_place from);

/* From a cube whose first two axes are latitude and longitude, which it frees. Each new column takes the values of the
 * old one under its centre. */
struct giem_cube giem_project_cube(struct giem_cube *geographic, const struct giem_frame *frame,
                                   struct giem_place place);

/* What the readers share. The first refuses counts past the limits. */
struct giem_cube giem_cube_of_size(const double counts[3], struct giem_place place);
void giem_read_widths(struct giem_cube *cube, size_t axis, struct giem_numbers *numbers);
void giem_place_cube(struct giem_cube *cube, const double corner[3], struct giem_place place);
double giem_checked_conductivity(double value, bool resistivity, struct giem_place place);

#endif
