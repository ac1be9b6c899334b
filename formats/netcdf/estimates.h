/* The estimated errors in a fields file that was compared with a coarser grid's. */
#ifndef GIEM_FORMATS_NETCDF_ESTIMATES_H
#define GIEM_FORMATS_NETCDF_ESTIMATES_H

#include "formats/netcdf/inputs.h"
#include "formats/netcdf/result_files.h"

struct giem_coarser {
    struct giem_file fields;
    bool oblique;       /* the model has cut cells */
    bool keeps_changes; /* the new file gets the changes of the fields themselves */
    bool extrapolates;  /* its fields are extrapolated, in each row where that lowers the estimate */
};

/* What the comparison is for. */
struct giem_comparison {
    const struct giem_anomaly *anomaly;
    const struct giem_earth *shapes;
    const struct giem_sites *sites;
    bool for_transient; /* whose error is judged in its gates, and which is extrapolated there */
};

/* Refuses a file that is not of the same case and period. */
struct giem_coarser giem_open_coarser(const char *path, const struct giem_inputs *inputs,
                                      const struct giem_comparison *comparison);

void giem_estimates_define(const struct giem_file *file, const struct giem_coarser *coarser,
                           const struct giem_sources *sources);

/* One source's rows. */
struct giem_judged {
    size_t number;
    const struct giem_source *source;
    const struct giem_sites *sites; /* with the pairs of all sources */
    const struct giem_ground *ground;
    struct giem_site_fields fields;
};

/* For one controlled source, or for both plane waves. It may extrapolate their total fields, so it comes before those
 * are written. */
void giem_estimates_put(const struct giem_file *file, const struct giem_coarser *coarser,
                        const struct giem_judged *judged, size_t count);

/* One source's total fields, with only this share of what was extrapolated. At 0 they are those of the grid itself. */
giem_complex *giem_read_fields_of_grid(const struct giem_file *file, size_t source, double share);

/* For each row of one source: of a part of its E and H, or of the impedance. NULL where the file has no estimate. */
double *giem_read_field_errors(const struct giem_file *file, size_t source, enum giem_field_part part);
double *giem_read_impedance_errors(const struct giem_file *file);

/* [row][GIEM_FIELDS]: how the fields changed since the level before (0), or between earlier levels (1, 2). NULL
 * where the file does not have that. */
giem_complex *giem_read_field_changes(const struct giem_file *file, size_t source, size_t earlier);

/* How many of those it has. */
size_t giem_changes_in(const struct giem_file *file);

#endif
