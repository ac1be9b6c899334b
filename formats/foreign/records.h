/* Measured responses as their files give them, and how they become the data of an inversion. */
#ifndef GIEM_FORMATS_FOREIGN_RECORDS_H
#define GIEM_FORMATS_FOREIGN_RECORDS_H

#include "sensitivity/data.h"
#include "support/report.h"

enum { GIEM_MOST_RECORDS = 20000000 };

/* One real number, in ohm and exp(+i omega t). */
struct giem_record {
    size_t site, measure;
    double period, rotation;
    double value, error; /* the error is nan where the file has none */
    bool raw;            /* the error is that of the processing, with no floor yet */
};

struct giem_records {
    struct giem_floors floors; /* as the case gives them; nan where it does not */
    bool lenient;              /* what would be refused is left out, and counted as unusable */
    size_t count, files, raw_files, unusable;
    struct giem_record *record;
};

/* Refuses an error that is negative, or is 0 where the case gives no floor. */
void giem_record(struct giem_records *records, struct giem_record record, struct giem_place place);

/* Both parts of an element whose first measure the record names. A raw element of exactly 0 is a missing one. */
void giem_record_complex(struct giem_records *records, struct giem_record record, giem_complex value,
                         struct giem_place place);

/* Keeps about four periods in a decade, and returns their number. */
size_t giem_thin_periods(double *period, size_t count);

/* The data at these periods, with the floors applied. With `interpolate`, a site that lacks one of the periods gets it
 * from its neighbours. Sorts the records. */
struct giem_data giem_data_at(struct giem_records *records, const double *period, size_t periods, bool interpolate);

#endif
