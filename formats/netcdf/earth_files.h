/* The grid, layers and model files. A model holds the other two, and later files hold the grid's coordinates. */
#ifndef GIEM_FORMATS_NETCDF_EARTH_FILES_H
#define GIEM_FORMATS_NETCDF_EARTH_FILES_H

#include "formats/netcdf/file.h"
#include "model/anomaly.h"

void giem_put_grid(const struct giem_file *file, const struct giem_grid *grid);
void giem_write_grid(const char *path, const struct giem_lineage *lineage, const struct giem_grid *grid);
enum giem_method giem_read_method(const struct giem_file *file);
struct giem_grid giem_read_grid(const struct giem_file *file);

void giem_write_layers(const char *path, const struct giem_lineage *lineage, const struct giem_layers *layers);
struct giem_layers giem_read_layers(const struct giem_file *file);

/* Averages the earth over the cells, a row at a time, at the lineage's period if it has one. */
void giem_write_model(const char *path, const struct giem_lineage *lineage, const struct giem_earth *earth,
                      const struct giem_grid *grid);

/* This rank's cells that differ from the background that is solved in; or from the case's own, for showing them. */
struct giem_anomaly giem_read_anomaly(const struct giem_file *file, double period);
struct giem_anomaly giem_read_described_anomaly(const struct giem_file *file, double period);

/* The case's own layers have the dimension "layer", and those that a grid is solved in "host_layer". */
void giem_put_layers(const struct giem_file *file, const char *dimension, const struct giem_layers *layers);
struct giem_layers giem_get_layers(const struct giem_file *file, const char *dimension);

#endif
