/* The hint, vint and tensor files. */
#ifndef GIEM_FORMATS_NETCDF_OPERATOR_FILES_H
#define GIEM_FORMATS_NETCDF_OPERATOR_FILES_H

#include "formats/netcdf/file.h"
#include "operator/assembly.h"

void giem_write_hint(const char *path, const struct giem_lineage *lineage, const struct giem_grid *grid,
                     const struct giem_hint *hint);
struct giem_hint giem_read_hint(const struct giem_file *file);

void giem_write_vint(const char *path, const struct giem_lineage *lineage, const struct giem_grid *grid,
                     const struct giem_vint *vint);
struct giem_vint giem_read_vint(const struct giem_file *file);

/* Each rank writes, or reads, its share of kx. */
void giem_write_tensor(const char *path, const struct giem_lineage *lineage, const struct giem_grid *grid,
                       const struct giem_tensor *tensor);
struct giem_tensor giem_read_tensor(const struct giem_file *file);

#endif
