/* The result tables. See giem-tables(5). */
#ifndef GIEM_FORMATS_FOREIGN_CSV_H
#define GIEM_FORMATS_FOREIGN_CSV_H

#include <stdio.h>

#include "formats/foreign/convention.h"
#include "formats/netcdf/result_files.h"
#include "model/anomaly.h"

void giem_write_mt_csv(FILE *stream, const struct giem_mt *mt, const struct giem_convention *convention);

void giem_write_cells_csv(FILE *stream, const struct giem_anomaly *anomaly);
void giem_write_history_csv(FILE *stream, const struct giem_file *solution);
void giem_write_sites_csv(FILE *stream, const struct giem_sites *sites);

/* ",real,imaginary" */
void giem_write_complex(FILE *stream, giem_complex value);
/* The last column of a row; it is empty where there are no errors, or this one is nan. */
void giem_end_with_error(FILE *stream, const double *error, size_t row);
/* "NAME,x,y,z" */
void giem_write_site(FILE *stream, const struct giem_sites *sites, size_t site);
/* ",latitude,longitude", both empty in a frame that is nowhere. */
void giem_write_place(FILE *stream, const struct giem_frame *frame, const double position[2]);

#endif
