/* The normal field's coefficients in the active cells: the equation's right-hand side, before scaling. */
#ifndef GIEM_FIELDS_EXCITATION_H
#define GIEM_FIELDS_EXCITATION_H

#include "filter/filter.h"
#include "layered/emitters.h"
#include "model/anomaly.h"
#include "model/survey.h"

/* Writes field[source][cell][function]. It leaves out what of a source is in the cells (embedded.h). */
void giem_excite(const struct giem_anomaly *anomaly, const struct giem_source *sources, size_t count,
                 giem_complex *field);

/* Adds the emitters' field to field[cell][function]. Those of one depth should follow each other. */
void giem_excite_by_emitters(const struct giem_anomaly *anomaly, const struct giem_filter *filter,
                             struct giem_emitters emitters, giem_complex *field);

#endif
