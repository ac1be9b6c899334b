/* Joins the results of a survey's groups into one file, as if all had been solved together. */
#ifndef GIEM_FORMATS_NETCDF_GATHER_H
#define GIEM_FORMATS_NETCDF_GATHER_H

#include "formats/netcdf/inputs.h"

/* `whole` has the sources and the survey of all groups. The parts are fields files of one period, or time files, and
 * must have each source once. */
void giem_gather_groups(const struct giem_inputs *whole, char *const *part, size_t parts, const char *output);

#endif
