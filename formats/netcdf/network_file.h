/* The network file: the factors of a model's preconditioner, which serve all periods. */
#ifndef GIEM_FORMATS_NETCDF_NETWORK_FILE_H
#define GIEM_FORMATS_NETCDF_NETWORK_FILE_H

#include "formats/netcdf/file.h"
#include "staggered/preconditioner.h"

/* Each rank writes, or reads, its own patches. */
void giem_write_network(const char *path, const struct giem_lineage *lineage, const struct giem_factors *factors);
struct giem_factors giem_read_network(const struct giem_file *file);

#endif
