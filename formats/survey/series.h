/* From each site's series of records to the data at the periods that all sites share. */
#ifndef GIEM_FORMATS_SURVEY_SERIES_H
#define GIEM_FORMATS_SURVEY_SERIES_H

#include "formats/survey/records.h"

/* Sorts the periods, and drops those at which no record has a value. Returns how many are left. */
size_t giem_periods_with_data(const struct giem_records *records, double *period, size_t count);

/* Keeps about four periods in a decade, and returns their number. */
size_t giem_thin_periods(double *period, size_t count);

struct giem_taken_data {
    struct giem_data data;
    size_t interpolated;
    size_t repeated; /* records that differ from another at their period, which has the smaller error and is taken */
};

/* The data at these periods, with the floors applied. With `interpolate`, a site that lacks one of the periods gets it
 * from its two neighbours, unless one of those is masked. Sorts the records. */
struct giem_taken_data giem_data_at(struct giem_records *records, const double *period, size_t periods,
                                    bool interpolate);

#endif
