/* The hint, vint and tensor files. */
#ifndef GIEM_FORMATS_NETCDF_OPERATOR_FILES_H
#define GIEM_FORMATS_NETCDF_OPERATOR_FILES_H

#include "formats/netcdf/file.h"
#include "operator/operator.h"

void giem_write_hint(const char *path, const struct giem_lineage *lineage, const struct giem_grid *grid,
                     const struct giem_horizontal *horizontal);
struct giem_horizontal giem_read_hint(const struct giem_file *file);

void giem_write_vint(const char *path, const struct giem_lineage *lineage, const struct giem_grid *grid,
                     const struct giem_vint *vint);
struct giem_vint giem_read_vint(const struct giem_file *file);

/* Of the FFT's spectra each rank writes, or reads, its share of kx. Those of the modes are small, and each has all. */
void giem_write_tensor(const char *path, const struct giem_lineage *lineage, const struct giem_grid *grid,
                       const struct giem_spectra *spectra);
struct giem_spectra giem_read_tensor(const struct giem_file *file);

#endif
