/* The estimated errors in a fields file that was compared with a coarser grid's. */
#ifndef GIEM_FORMATS_NETCDF_ESTIMATES_H
#define GIEM_FORMATS_NETCDF_ESTIMATES_H

#include "formats/netcdf/inputs.h"
#include "formats/netcdf/result_files.h"

struct giem_coarser {
    struct giem_file fields;
    bool oblique; /* the model has cut cells */
};

/* Refuses a file that is not of the same case and period. */
struct giem_coarser giem_open_coarser(const char *path, const struct giem_inputs *inputs);

/* A transient needs the changes of the fields themselves, since its error is judged in its gates. */
void giem_estimates_define(const struct giem_file *file, const struct giem_coarser *coarser,
                           const struct giem_sources *sources, bool keeps_changes);

/* One source's rows. */
struct giem_judged {
    size_t number;
    const struct giem_source *source;
    const struct giem_sites *sites; /* with the pairs of all sources */
    const struct giem_ground *ground;
    struct giem_site_fields fields;
};

void giem_estimates_put(const struct giem_file *file, const struct giem_coarser *coarser,
                        const struct giem_judged *judged);
/* From the total fields of both plane waves. */
void giem_impedance_estimates_put(const struct giem_file *file, const struct giem_coarser *coarser,
                                  const giem_complex *total);

/* For each row of one source: of a part of its E and H, or of the impedance. NULL where the file has no estimate. */
double *giem_read_field_errors(const struct giem_file *file, size_t source, enum giem_field_part part);
double *giem_read_impedance_errors(const struct giem_file *file);

/* [row][GIEM_FIELDS]: how the fields changed since the level before (0), or between earlier levels (1, 2). NULL
 * where the file does not have that. */
giem_complex *giem_read_field_changes(const struct giem_file *file, size_t source, size_t earlier);

/* How many of those it has. */
size_t giem_changes_in(const struct giem_file *file);

#endif
