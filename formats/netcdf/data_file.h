/* The data file: measured responses as chosen and weighted, and perhaps a model's prediction of them. */
#ifndef GIEM_FORMATS_NETCDF_DATA_FILE_H
#define GIEM_FORMATS_NETCDF_DATA_FILE_H

#include <stdio.h>

#include "formats/netcdf/result_files.h"
#include "inverse/misfit.h"

struct giem_measured {
    struct giem_sites sites;
    double *elevation; /* of each site, as its file gives it; 0 for none */
    size_t periods;
    double *period;
    struct giem_data data;
    size_t interpolated;
    bool every_period; /* of raw files, so an inversion takes only some */
    /* For each datum, or NULL. The residual is in errors, and past the cutoff it is an outlier. */
    double *predicted, *residual;
    double cutoff;
};

/* Adds the dimensions period, measure and datum, and what describes each datum. */
void giem_put_data(const struct giem_file *file, const struct giem_data *data, const double *period, size_t periods,
                   bool observed);

void giem_write_measured(const char *path, const struct giem_measured *measured);
struct giem_measured giem_read_measured(const struct giem_file *file);
void giem_measured_free(struct giem_measured *measured);

/* Borrows both. */
struct giem_measured giem_with_prediction(struct giem_measured measured, const struct giem_misfit *misfit);

#endif
