/* Readers of other programs' models. `from` is where the file was named. */
#ifndef GIEM_FORMATS_FOREIGN_MODELS_H
#define GIEM_FORMATS_FOREIGN_MODELS_H

#include "formats/text/text.h"
#include "model/cube.h"
#include "model/frame.h"

#define GIEM_MOST_IMPORTED_CELLS 3e8

/* A model that giem-invert wrote has a record of its grid: in a ModEM file's first line, after these words. The origin
 * or the crs follows it. */
#define GIEM_RECORD_LEAD "Inverted by giem with "

/* What a model's file says beside its values. */
struct giem_model_notes {
    const struct giem_frame *case_frame; /* the model is moved into this; NULL where the case has none */
    char *record;                        /* or NULL */
    struct giem_frame frame;             /* its own, for a case that has none */
    char *crs;                           /* only while it is read */
};

/* Such as " at origin 45 10" or " in crs <EPSG:32610>"; empty for a frame that is nowhere. */
char *giem_words_of_frame(const struct giem_frame *frame);

struct giem_cube giem_read_modem_model(const char *path, struct giem_model_notes *notes, struct giem_place from);
struct giem_cube giem_read_ubc(const char *mesh, const char *values, bool resistivity, struct giem_place from);
struct giem_cube giem_read_netcdf_cube(const char *path, struct giem_model_notes *notes, struct giem_place from);

/* A deck's conductivity file, all of which counts as anomaly. */
struct giem_cube giem_read_giem2g_cells(const char *path, const struct giem_grid *grid, struct giem_place from);

/* What the readers share. The first refuses counts past the limits. */
struct giem_cube giem_cube_of_size(const double counts[3], struct giem_place place);
void giem_read_widths(struct giem_cube *cube, size_t axis, struct giem_numbers *numbers);
void giem_place_cube(struct giem_cube *cube, const double corner[3], struct giem_place place);
/* Takes over a cube in metres, once the notes have its own origin or crs. */
struct giem_cube giem_cube_in_frame(struct giem_cube cube, struct giem_model_notes *notes, struct giem_place place);
void giem_check_origin(const double origin[2], struct giem_place place);
double giem_checked_conductivity(double value, bool resistivity, struct giem_place place);

#endif
