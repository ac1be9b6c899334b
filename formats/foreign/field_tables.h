/* The tables of fields, in frequency and in time. See giem-tables(5). */
#ifndef GIEM_FORMATS_FOREIGN_FIELD_TABLES_H
#define GIEM_FORMATS_FOREIGN_FIELD_TABLES_H

#include "formats/foreign/csv.h"

/* The rows of one period; the header where asked. */
void giem_write_fields_csv(FILE *stream, const struct giem_file *file, enum giem_field_part part,
                           const struct giem_convention *convention, bool header);

void giem_write_time_csv(FILE *stream, const struct giem_file *file, enum giem_field_part part,
                         const struct giem_convention *convention);

#endif
