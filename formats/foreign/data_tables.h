/* Measured data as CSV and as ModEM data, each datum in its own axes and with the error that an inversion uses. */
#ifndef GIEM_FORMATS_FOREIGN_DATA_TABLES_H
#define GIEM_FORMATS_FOREIGN_DATA_TABLES_H

#include "formats/foreign/convention.h"
#include "formats/netcdf/data_file.h"

/* Of the convention, only the units and the time sign count. */
void giem_write_data_csv(FILE *stream, const struct giem_measured *measured, const struct giem_convention *convention);
void giem_write_data_for_modem(FILE *stream, const struct giem_measured *measured,
                               const struct giem_convention *convention);

#endif
