/* Where the numerical code returns a failure, these end the run with its message. */
#ifndef GIEM_FORMATS_CASE_OUTCOME_H
#define GIEM_FORMATS_CASE_OUTCOME_H

#include "scheme/scheme.h"
#include "sensitivity/period.h"

void giem_require_solved(struct giem_failure failure);

/* Collective. There may be no sites. */
void giem_require_no_objection(const struct giem_anomaly *anomaly, const struct giem_sources *sources,
                               const struct giem_sites *sites);

#endif
