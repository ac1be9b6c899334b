/* Tables as spreadsheets save them: any of comma, semicolon, tab or blanks between fields, quotes, a title above the
 * header, columns in any order and case, blank rows, decimal commas. */
#ifndef GIEM_FORMATS_TEXT_TABLE_H
#define GIEM_FORMATS_TEXT_TABLE_H

#include <stdio.h>

#include "formats/text/heading.h"
#include "formats/text/text.h"

enum { GIEM_MOST_COLUMNS = 256, GIEM_MOST_WANTED = 16 };

struct giem_table {
    struct giem_text *text;
    const struct giem_column *wanted;
    char separator;
    size_t width, position[GIEM_MOST_WANTED]; /* one more than each wanted column's index; 0 if absent */
    double unit[GIEM_MOST_WANTED];
    char *field[GIEM_MOST_COLUMNS];
    size_t fields, rows;
    /* Where a number first showed what the decimal point and comma mean, and where one left it open. */
    struct giem_place decimal[2], doubtful[2];
};

/* The first columns of any table of places. In a case x is north, unless the heading says otherwise. */
enum { GIEM_NORTHING, GIEM_EASTING, GIEM_LATITUDE, GIEM_LONGITUDE, GIEM_PLACE_COLUMNS };
void giem_want_places(struct giem_column *wanted, bool key);

/* Reads up to the header; `wanted` ends with a nameless column. */
struct giem_table giem_table_open(struct giem_text *text, const struct giem_column *wanted);
bool giem_table_next(struct giem_table *table);

static inline bool giem_table_has(const struct giem_table *table, size_t column) { return table->position[column] > 0; }

/* Empty for a column that is absent. */
const char *giem_table_text(const struct giem_table *table, size_t column);
double giem_table_number(struct giem_table *table, size_t column);

/* Writes a field, in quotes where it needs them. */
void giem_write_field(FILE *stream, const char *text);

#endif
