/* The normal field: that of a source in the layered earth without bodies. */
#ifndef GIEM_LAYERED_NORMAL_H
#define GIEM_LAYERED_NORMAL_H

#include "layered/coupling.h"
#include "model/survey.h"

/* Writes fields[point][GIEM_FIELDS]. At a point on the source they are nan. */
void giem_normal_fields(const struct giem_layers *layers, double period, const struct giem_source *source,
                        const double *points, size_t count, giem_complex *fields);

#endif
