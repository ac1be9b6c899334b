/* GIEM2G's conductivity file, deck and result tables. The deck's reader is among the case's. */
#ifndef GIEM_FORMATS_FOREIGN_GIEM2G_H
#define GIEM_FORMATS_FOREIGN_GIEM2G_H

#include "formats/netcdf/file.h"
#include "model/anomaly.h"

/* Writes FOLDER/PX_F<f>.dat and PY_F<f>.dat from a fields file. */
void giem_write_giem2g_tables(const char *folder, const struct giem_file *fields);

/* Writes FOLDER/deck.json and sigma.dat, with receivers on the surface above the cells' centres. */
void giem_write_giem2g_deck(const char *folder, const struct giem_anomaly *anomaly, double tolerance);

#endif
