/* What the hint and the tensor file hold for the operator by modes. */
#ifndef GIEM_FORMATS_NETCDF_MODAL_FILES_H
#define GIEM_FORMATS_NETCDF_MODAL_FILES_H

#include "formats/netcdf/file.h"
#include "modal/spectra.h"

/* The file has its grid already. */
void giem_put_lateral_modes(const struct giem_file *file, const struct giem_lateral lateral[2]);
void giem_get_lateral_modes(const struct giem_file *file, struct giem_lateral lateral[2]);

/* The file has its grid and its lambdas already. */
void giem_put_modal_spectra(const struct giem_file *file, const struct giem_modal_spectra *spectra);
struct giem_modal_spectra giem_get_modal_spectra(const struct giem_file *file, struct giem_sampling sampling);

#endif
