/* An inverted model for a GIS: as a table, or on even pixels as CF netCDF or a GeoTIFF. */
#ifndef GIEM_FORMATS_FOREIGN_GIS_H
#define GIEM_FORMATS_FOREIGN_GIS_H

#include <stdio.h>

#include "formats/netcdf/inverted_file.h"

/* The columns of cells that are exported, along x and y. */
struct giem_window {
    struct giem_range cells[2];
};

/* The fine cells around the sites, and so many metres more. */
struct giem_window giem_window_of(const struct giem_stored_model *model, double padding);

/* One row for each cell of rock or sea. */
void giem_write_model_csv(FILE *stream, const struct giem_stored_model *model, struct giem_window window);

/* Even pixels over a window. Rows run from the north, and columns from the west. */
struct giem_pixels {
    const struct giem_stored_model *model;
    struct giem_frame frame;    /* the model's own, where a file can name that */
    struct giem_system *system; /* of the frame; NULL where the model is nowhere on the earth */
    size_t count[2];
    double corner[2], size[2]; /* m: the north-west corner, and a pixel's sides */
    size_t *column;            /* of the model, for each pixel; SIZE_MAX outside the window */
};

/* With `needs_code`, a crs that has no EPSG code gives way to a transverse Mercator about the survey. */
struct giem_pixels giem_pixels_of(const struct giem_stored_model *model, struct giem_window window, bool needs_code);
void giem_pixels_free(struct giem_pixels *pixels);

/* Of values on the model's cells. nan outside the window. */
void giem_fill_layer(const struct giem_pixels *pixels, const double *values, size_t layer, float *image);

void giem_write_cf_model(const char *path, const struct giem_pixels *pixels);
/* A band for each of these layers. */
void giem_write_geotiff(const char *path, const struct giem_pixels *pixels, const size_t *layer, size_t layers);

#endif
