/* The sources file, which also says how well to solve, and the survey file of the sites. */
#ifndef GIEM_FORMATS_NETCDF_SURVEY_FILES_H
#define GIEM_FORMATS_NETCDF_SURVEY_FILES_H

#include "formats/netcdf/file.h"
#include "model/anomaly.h"

void giem_put_sources(const struct giem_file *file, const struct giem_sources *sources);
void giem_write_sources(const char *path, const struct giem_lineage *lineage, const struct giem_sources *sources,
                        const struct giem_settings *settings);
struct giem_sources giem_read_sources(const struct giem_file *file);
struct giem_settings giem_read_settings(const struct giem_file *file);

/* A file without one records all. */
void giem_put_recording(const struct giem_file *file, const struct giem_recording *recording);
struct giem_recording giem_read_recording(const struct giem_file *file);

void giem_put_sites(const struct giem_file *file, const struct giem_sites *sites);
void giem_write_survey(const char *path, const struct giem_lineage *lineage, const struct giem_sites *sites);
struct giem_sites giem_read_sites(const struct giem_file *file);

/* Files of different cases may meet in a tool, so this refuses there what giem-model refuses in one case. */
void giem_require_same_ground(const struct giem_anomaly *anomaly, const double *ground, const char *path);

#endif
