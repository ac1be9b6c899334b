/* The result tables. See giem-tables(5). */
#ifndef GIEM_FORMATS_FOREIGN_CSV_H
#define GIEM_FORMATS_FOREIGN_CSV_H

#include <stdio.h>

#include "formats/foreign/convention.h"
#include "formats/netcdf/result_files.h"
#include "model/anomaly.h"

void giem_write_mt_csv(FILE *stream, const struct giem_mt *mt, const struct giem_convention *convention);

/* The rows of one period; the header where asked. */
void giem_write_fields_csv(FILE *stream, const struct giem_file *file, enum giem_field_part part,
                           const struct giem_convention *convention, bool header);

void giem_write_cells_csv(FILE *stream, const struct giem_anomaly *anomaly);
void giem_write_history_csv(FILE *stream, const struct giem_file *solution);
void giem_write_sites_csv(FILE *stream, const struct giem_sites *sites);

/* "NAME,x,y,z" */
void giem_write_site(FILE *stream, const struct giem_sites *sites, size_t site);
/* ",latitude,longitude", both empty in a frame that is nowhere. */
void giem_write_place(FILE *stream, const struct giem_frame *frame, const double position[2]);

#endif
