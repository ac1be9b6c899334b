/* ModEM's (WS) model file. Its reader is in models.h. */
#ifndef GIEM_FORMATS_FOREIGN_MODEM_MODEL_H
#define GIEM_FORMATS_FOREIGN_MODEM_MODEL_H

#include <stdio.h>

#include "model/anomaly.h"

/* Writes the cells, padded out to `reach` metres for ModEM's boundaries. ModEM has one conductivity in a cell, and gets
 * the geometric mean of the three. */
void giem_write_modem_model(FILE *stream, const struct giem_anomaly *anomaly, double reach);

#endif
