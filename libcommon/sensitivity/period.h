/* One period's equation, kept in memory for many models, and its derivative.
 * A gradient takes one more solve for each source, whatever the number of sites.
 *
 * All is for a team of one. The sites' fields, and weights on them, are [source][site][GIEM_FIELDS]. */
#ifndef GIEM_SENSITIVITY_PERIOD_H
#define GIEM_SENSITIVITY_PERIOD_H

#include "sensitivity/setup.h"

struct giem_period;

/* Borrows the setup's sources and sites. */
struct giem_period *giem_period_plan(const struct giem_sensing *setup, double period);
void giem_period_free(struct giem_period *period);

/* Solves for these parameters, from the last solution on. The others then hold at this model. */
void giem_period_fields(struct giem_period *period, const double *parameters, giem_complex *fields);

/* Gives the quick solves a lower tolerance. */
void giem_period_tighten(struct giem_period *period, double tolerance);

void giem_period_change(struct giem_period *period, const double *change, giem_complex *fields);

/* The gradient of Re(the sum of weights times fields). The caller frees it. */
double *giem_period_gradient(struct giem_period *period, const giem_complex *weights);

/* Writes the derivatives of some fields, as [field][source][parameter]. Each is an index into [site][GIEM_FIELDS]. */
void giem_period_rows(struct giem_period *period, const size_t *field, size_t count, giem_complex *rows);

/* The fields that giem-run gives for the setup's earth. */
void giem_fields_as_run(const struct giem_sensing *setup, double period, giem_complex *fields);

#endif
