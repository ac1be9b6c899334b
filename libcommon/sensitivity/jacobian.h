/* The fields at the sites for all periods, and their Jacobian J. The periods go to the ranks and threads, and every
 * rank gets each result. All is collective. Fields, and weights on them, are laid out as data.h says. */
#ifndef GIEM_SENSITIVITY_JACOBIAN_H
#define GIEM_SENSITIVITY_JACOBIAN_H

#include "sensitivity/data.h"
#include "sensitivity/setup.h"

struct giem_jacobian {
    struct giem_layout layout;
    size_t parameters;
    const double *seconds;       /* of each period; borrowed */
    struct giem_period **period; /* NULL for those of other ranks */
    giem_complex *fields;        /* of the last model */
};

struct giem_layout giem_layout_of(const struct giem_sensing *setup);

struct giem_jacobian giem_jacobian_plan(const struct giem_sensing *setup);
void giem_jacobian_free(struct giem_jacobian *jacobian);

/* Sets the fields. The three products are then those at this model. */
void giem_jacobian_solve(struct giem_jacobian *jacobian, const double *parameters);

/* Gives the quick solves a lower tolerance. */
void giem_jacobian_tighten(const struct giem_jacobian *jacobian, double tolerance);

/* The change of the fields. */
giem_complex *giem_jacobian_times(const struct giem_jacobian *jacobian, const double *change);

/* The gradient of Re(the sum of weights times fields). */
void giem_jacobian_transposed(const struct giem_jacobian *jacobian, const giem_complex *weights, double *gradient);

/* Either may be NULL, and both start as 0. The first is [datum][parameter]; the second gets the sum over the data of
 * (row / error)^2. */
void giem_jacobian_rows(const struct giem_jacobian *jacobian, const struct giem_data *data, double *rows,
                        double *squares);

/* The fields that giem-run gives for the setup's earth. */
giem_complex *giem_run_in_memory(const struct giem_sensing *setup);

#endif
