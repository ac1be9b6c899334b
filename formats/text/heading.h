/* Headings of columns as people write them: "Station Name", "GridE", "X (m east)", "Frequency [kHz]", "depth_ft". */
#ifndef GIEM_FORMATS_TEXT_HEADING_H
#define GIEM_FORMATS_TEXT_HEADING_H

#include "support/numbers.h"

enum giem_quantity { GIEM_LABEL, GIEM_LENGTH, GIEM_TIME, GIEM_FREQUENCY, GIEM_ANGLE };

/* A column that a reader wants. Words are parted by spaces, and are in lower case. */
struct giem_column {
    const char *names; /* a heading must have one; the first is used in messages, and the earlier the better */
    enum giem_quantity quantity;
    bool key;            /* a row with one such column is the header */
    const char *besides; /* words that may stand with a name, and change nothing; or NULL */
};

struct giem_match {
    enum {
        GIEM_OTHER,
        GIEM_DOUBTFUL,
        GIEM_MATCHES
    } verdict;      /* a doubtful heading has a name, and a word that is not known */
    size_t rank;    /* of its best name */
    bool weak;      /* that is one letter, but not x, y or z */
    bool bracketed; /* the unknown word stands in brackets, as a unit would */
    double unit;    /* to metres, seconds, hertz or degrees */
    char unknown[24];
};

/* `wanted` ends with a nameless column. */
struct giem_match giem_match_heading(const struct giem_column *wanted, size_t column, const char *heading);

/* Of a text that is only a unit, such as "(km)"; 0 for any other. */
double giem_unit_of(enum giem_quantity quantity, const char *text);

#endif
