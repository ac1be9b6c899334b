/* Solves all periods for one model, and does some more work on each while its equation is in memory. Collective.
 * Fields, and weights on them, are laid out as data.h says. */
#ifndef GIEM_SENSITIVITY_SWEEP_H
#define GIEM_SENSITIVITY_SWEEP_H

#include "sensitivity/data.h"
#include "sensitivity/demand.h"
#include "sensitivity/period.h"

struct giem_sweep {
    const struct giem_sensing *setup;
    const struct giem_demand *demand;
    const double *parameters;    /* NULL for the mesh's own */
    struct giem_solutions *last; /* for each period; may be NULL */
    giem_complex *fields;        /* every rank gets all of them */
    /* May be NULL. It is called by the period's own team, from any thread, once that period's fields are there. */
    void (*work)(void *context, struct giem_period *period, size_t number);
    void *context;
};

struct giem_layout giem_layout_of(const struct giem_sensing *setup);

/* After a failure no further period is begun, and the fields mean nothing. */
struct giem_failure giem_sweep_periods(const struct giem_sweep *sweep) __attribute__((warn_unused_result));

/* Frees the parts, one for each period; they are NULL on the ranks that have none. They are added in their own order,
 * so the sum does not depend on who solved them. */
void giem_sum_over_periods(double **parts, size_t periods, double *sum, size_t count);

#endif
