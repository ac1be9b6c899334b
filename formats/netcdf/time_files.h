/* The files of a transient: the system that measures it, the band of frequencies that it is solved at, and itself. */
#ifndef GIEM_FORMATS_NETCDF_TIME_FILES_H
#define GIEM_FORMATS_NETCDF_TIME_FILES_H

#include "formats/netcdf/result_files.h"
#include "transient/band.h"
#include "transient/sounding.h"

/* As tables name them. */
extern const char *const giem_gate_columns[GIEM_VECTORS][3];

void giem_write_system(const char *path, const struct giem_lineage *lineage, const struct giem_instrument *instrument);
/* Of a system file or a time file. */
struct giem_instrument giem_read_instrument(const struct giem_file *file);

void giem_write_band(const char *path, const struct giem_lineage *lineage, const struct giem_time_band *band);
struct giem_time_band giem_read_band(const struct giem_file *file);

struct giem_file giem_time_create(const char *path, const struct giem_lineage *lineage,
                                  const struct giem_sources *sources, const struct giem_sites *sites,
                                  const struct giem_instrument *instrument);

/* One source's rows: each array is [row][gate]. */
void giem_time_put(const struct giem_file *file, size_t source, const struct giem_transient *rows);
/* Once, for all rows. */
void giem_time_put_periods(const struct giem_file *file, const struct giem_timing *timing, const double *error);

/* [row][gate] of one source. For the secondary part it gives the total. */
struct giem_gate_values *giem_read_gates(const struct giem_file *file, size_t source, enum giem_field_part part);

enum giem_time_error { GIEM_WHOLE_ERROR, GIEM_ERROR_OF_GRID, GIEM_ERROR_OF_FIT };

/* Likewise; nan where none was made. */
double *giem_read_gate_errors(const struct giem_file *file, size_t source, enum giem_time_error which);

#endif
