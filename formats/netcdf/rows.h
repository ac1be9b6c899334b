/* Variables with a row for each pair of a source and a site. Their first dimensions are "source site", or "pair" in a
 * file that has only some pairs. */
#ifndef GIEM_FORMATS_NETCDF_ROWS_H
#define GIEM_FORMATS_NETCDF_ROWS_H

#include "formats/netcdf/file.h"

/* The variable names only the dimensions within a row. The file has its sources and sites already. */
void giem_define_rows(const struct giem_file *file, struct giem_variable variable);

size_t giem_rows_in_file(const struct giem_file *file, size_t source);

/* Those of one source. Only the first rank writes. */
void giem_put_rows(const struct giem_file *file, const char *name, size_t source, const void *rows);
/* Each row has so many doubles. NULL where the file lacks the variable. */
void *giem_get_rows(const struct giem_file *file, const char *name, size_t source, size_t doubles);

#endif
