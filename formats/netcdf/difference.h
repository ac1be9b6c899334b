/* Compares two files of one kind, variable by variable. */
#ifndef GIEM_FORMATS_NETCDF_DIFFERENCE_H
#define GIEM_FORMATS_NETCDF_DIFFERENCE_H

#include <stdio.h>

#include "formats/netcdf/file.h"

/* Lists, unless the stream is NULL, each variable's |a - b| / |b| in the Euclidean norm, and returns the largest.
 * It is infinite where shapes or names differ. How a solve went is no part of its result, and is left out. */
double giem_difference(const struct giem_file *a, const struct giem_file *b, FILE *listing);

#endif
