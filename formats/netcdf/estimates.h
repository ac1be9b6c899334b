/* The estimated errors in a fields file that was compared with a coarser grid's. */
#ifndef GIEM_FORMATS_NETCDF_ESTIMATES_H
#define GIEM_FORMATS_NETCDF_ESTIMATES_H

#include "fields/fields.h"
#include "formats/netcdf/inputs.h"

struct giem_coarser {
    struct giem_file fields;
    bool oblique; /* the model has cut cells */
};

/* Refuses a file that is not of the same case and period. */
struct giem_coarser giem_open_coarser(const char *path, const struct giem_inputs *inputs);

void giem_estimates_define(const struct giem_file *file, bool plane_waves);
void giem_estimates_put(const struct giem_file *file, const struct giem_coarser *coarser, struct giem_range sources,
                        const struct giem_site_fields *fields);

/* For each site, of one source's E and H or of the impedance. NULL where the file has no estimate. */
double *giem_read_field_errors(const struct giem_file *file, size_t source);
double *giem_read_impedance_errors(const struct giem_file *file);

#endif
