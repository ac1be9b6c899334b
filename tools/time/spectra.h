/* The fields in frequency that giem-time works from: the layered background's, and those of the solves. */
#ifndef GIEM_TOOLS_TIME_SPECTRA_H
#define GIEM_TOOLS_TIME_SPECTRA_H

#include "formats/netcdf/inputs.h"
#include "formats/netcdf/time_files.h"

struct giem_time_job {
    struct giem_inputs inputs; /* all but the fields */
    struct giem_file *fields;  /* in the order of the timing's solved frequencies */
    struct giem_anomaly anomaly;
    struct giem_sources sources;
    struct giem_sites sites;
    struct giem_instrument instrument;
    struct giem_timing timing;
};

/* The job must not move. Refuses files that do not belong together, or are too few. */
void giem_time_job_open(struct giem_time_job *job, char *const *path, size_t paths);
void giem_time_job_close(struct giem_time_job *job);

/* For each row of these sources. Release them with giem_spectra_of_pairs_free. */
struct giem_spectra_of_pair *giem_spectra_of_pairs(const struct giem_time_job *job, struct giem_range sources);
void giem_spectra_of_pairs_free(struct giem_spectra_of_pair *pairs);

#endif
