/* The blocks and rows of a ModEM data file, read one line at a time. */
#ifndef GIEM_FORMATS_FOREIGN_MODEM_ROWS_H
#define GIEM_FORMATS_FOREIGN_MODEM_ROWS_H

#include "formats/foreign/convention.h"
#include "formats/text/text.h"

enum giem_modem_type {
    GIEM_FULL_IMPEDANCE,
    GIEM_OFF_DIAGONAL,
    GIEM_VERTICAL,
    GIEM_RHO_PHASE,
    GIEM_PHASE_TENSOR,
    GIEM_MODEM_TYPES
};

struct giem_modem_kind {
    const char *name, *short_name, *option;
    bool is_complex;
    const char *component[4];
};

extern const struct giem_modem_kind giem_modem_kinds[GIEM_MODEM_TYPES];

/* The measure of a type's first component. */
static inline size_t giem_first_measure(enum giem_modem_type type)
{
    static const size_t first[GIEM_MODEM_TYPES] = {GIEM_IMPEDANCE, GIEM_IMPEDANCE, GIEM_TIPPER, GIEM_RHO_AND_PHASE,
                                                   GIEM_TENSOR_OF_PHASE};
    return first[type];
}

enum { GIEM_MODEM_WORDS = 24, GIEM_MODEM_VALUE = 8 };

/* ModEM gives no weight to a datum with such an error. */
#define GIEM_MODEM_NO_ERROR 1e13

struct giem_modem_reader {
    struct giem_text *text;
    size_t header_lines; /* of the block, so far */
    enum giem_modem_type type;
    enum giem_units units;
    bool minus;
    double orientation, origin[2];
    double stated[2]; /* the counts of periods and of sites */
    struct giem_place counts_place;
    /* The line last read; a row's are cut into words. */
    char *line;
    size_t words;
    char *word[GIEM_MODEM_WORDS];
    double period, point[3];
};

/* False at the end. `words` is 0 for a line that is no row. */
bool giem_modem_next(struct giem_modem_reader *reader);

/* Of the row last read: its place among the kind's components, and the degrees of its x east of north. */
size_t giem_modem_component(const struct giem_modem_reader *reader);
double giem_modem_orientation(const struct giem_modem_reader *reader);

static inline size_t giem_modem_error_column(const struct giem_modem_reader *reader)
{
    return GIEM_MODEM_VALUE + 1 + giem_modem_kinds[reader->type].is_complex;
}

#endif
