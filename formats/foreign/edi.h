/* SEG's EDI file of one site. Its reader of the place and the periods is in listing.h. */
#ifndef GIEM_FORMATS_FOREIGN_EDI_H
#define GIEM_FORMATS_FOREIGN_EDI_H

#include "formats/foreign/convention.h"
#include "formats/netcdf/result_files.h"

/* Writes FOLDER/NAME.edi for each site, in the format's own mV/km/nT and exp(+i omega t). */
void giem_write_edi(const char *folder, const struct giem_mt *mt, const struct giem_convention *convention);

#endif
