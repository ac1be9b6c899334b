/* ModEM's data file. Its reader of sites and periods is in listing.h. */
#ifndef GIEM_FORMATS_FOREIGN_MODEM_DATA_H
#define GIEM_FORMATS_FOREIGN_MODEM_DATA_H

#include <stdio.h>

#include "formats/foreign/modem_rows.h"
#include "formats/netcdf/result_files.h"

#define GIEM_MODEM_BLOCKS "impedance|off-diagonal|tipper|rho-phase|phase-tensor"

/* `blocks` is a comma-separated choice from the above. */
void giem_write_modem_data(FILE *stream, const struct giem_mt *mt, const char *blocks,
                           const struct giem_convention *convention);

/* Keeps the template's headers, rows, units, sign, orientation and errors, and replaces its values. */
void giem_fill_modem_template(FILE *stream, const char *path, const struct giem_mt *mt,
                              const struct giem_convention *convention);

/* What all writers of these files share. */
struct giem_modem_heading {
    enum giem_modem_type type;
    double orientation;
    size_t periods, sites;
};

void giem_write_modem_heading(FILE *stream, struct giem_modem_heading heading, const struct giem_frame *frame,
                              const struct giem_convention *convention);
char **giem_modem_codes(const struct giem_sites *sites);
/* A row, up to its component. */
void giem_write_modem_site(FILE *stream, double period, const char *code, const struct giem_sites *sites, size_t site);

#endif
