/* The normal field's coefficients in the active cells: the equation's right-hand side, before scaling. */
#ifndef GIEM_SOLVE_EXCITATION_H
#define GIEM_SOLVE_EXCITATION_H

#include "model/anomaly.h"
#include "model/survey.h"

/* Writes field[source][cell][function]. It is not for embedded sources (embedded.h). */
void giem_excite(const struct giem_anomaly *anomaly, const struct giem_source *sources, size_t count,
                 giem_complex *field);

#endif
