/* Measured responses as their files give them. series.h makes the data of an inversion from them. */
#ifndef GIEM_FORMATS_SURVEY_RECORDS_H
#define GIEM_FORMATS_SURVEY_RECORDS_H

#include "formats/survey/choice.h"
#include "model/survey.h"

enum { GIEM_MOST_RECORDS = 20000000 };

/* No measured error comes near this. */
#define GIEM_LEAST_ERROR 1e-30

/* One real number, in ohm and exp(+i omega t). */
struct giem_record {
    size_t site, measure;
    size_t number; /* in the order of reading */
    double period, rotation;
    double value;    /* nan where the file or the case masks it */
    double error;    /* nan where the file has none */
    bool raw;        /* the error is that of the processing, with no floor yet */
    bool from_north; /* the rotation counts from true north, and not yet from x */
};

/* What becomes of a datum whose error or value cannot be used. */
enum giem_leniency {
    GIEM_REFUSE_FAULTS,
    GIEM_DROP_FAULTS,
    GIEM_SHOW_FAULTS /* likewise, but an error of zero counts as none */
};

/* Some data with one kind of fault. */
struct giem_fault_count {
    size_t count;
    struct giem_place first;
};

struct giem_records {
    struct giem_choice_of_data choice;
    enum giem_leniency leniency;
    const struct giem_sites *sites; /* of the listing */
    size_t count, files, raw_files, modem_files;
    size_t masked, excluded;
    struct giem_fault_count unusable, zero_errors;
    struct giem_fault_count unturned; /* see giem_record_elements */
    struct giem_record *record;
};

void giem_record(struct giem_records *records, struct giem_record record, struct giem_place place);

/* Both parts of an element whose first measure the record names. A raw element of exactly 0 is a masked one. */
void giem_record_complex(struct giem_records *records, struct giem_record record, giem_complex value,
                         struct giem_place place);

/* Gives the records from `first` on the other time factor. */
void giem_conjugate_records(const struct giem_records *records, size_t first);

/* Once the sites have their last positions. */
void giem_turn_to_frame(const struct giem_records *records, const struct giem_sites *sites);

#endif
