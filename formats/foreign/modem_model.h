/* ModEM's (WS) model file. Its reader is in models.h. */
#ifndef GIEM_FORMATS_FOREIGN_MODEM_MODEL_H
#define GIEM_FORMATS_FOREIGN_MODEM_MODEL_H

#include <stdio.h>

#include "model/anomaly.h"
#include "model/cube.h"

/* A conductivity of 0 is air. */
void giem_write_modem_cube(FILE *stream, const struct giem_cube *cube, const char *remark);

/* Writes the cells, padded out to `reach` metres for ModEM's boundaries. ModEM has one conductivity in a cell, and gets
 * the geometric mean of the three. */
void giem_write_modem_model(FILE *stream, const struct giem_anomaly *anomaly, double reach);

/* The cells of that file, with 0 in the air. Sets `simplified` where a cell's rock is more than one number. */
struct giem_cube giem_cube_of_anomaly(const struct giem_anomaly *anomaly, double reach, bool *simplified);

#endif
