/* One period's equation for one model, and its derivative.
 * A gradient takes one more solve for each source, whatever the number of sites.
 *
 * All is collective. The sites' fields, and weights on them, are [source][site][GIEM_FIELDS]. */
#ifndef GIEM_SENSITIVITY_PERIOD_H
#define GIEM_SENSITIVITY_PERIOD_H

#include "sensitivity/cells.h"

/* What one model leaves for the next to start from. It begins zeroed. */
struct giem_solutions {
    size_t unknowns;
    giem_complex *field;
};

/* Why a model could not be solved. All zero where it could. */
struct giem_failure {
    enum giem_cause { GIEM_NO_FAILURE, GIEM_OUTSIDE_CELLS, GIEM_NO_CONVERGENCE, GIEM_NOT_FINITE } cause;
    double period, residual;
    size_t iterations;
};

struct giem_factors;

/* All of it is borrowed. */
struct giem_period_problem {
    const struct giem_sensing *setup;
    double seconds;
    const struct giem_cells *cells; /* may be those of another period, if they are the same */
    const struct giem_factors *factors;
    struct giem_solutions *last; /* may be NULL */
    double memory;               /* bytes */
};

struct giem_period;

/* Solves for the sources, and writes their fields. The others hold at that solution. */
struct giem_period *giem_period_solve(const struct giem_period_problem *problem, giem_complex *fields);
void giem_period_free(struct giem_period *period);

/* Of the first solve that failed. After that the others here solve nothing, and their results mean nothing. */
struct giem_failure giem_period_failure(const struct giem_period *period);

/* A gradient or an estimate needs fewer digits than the misfit, and has so many times the case's tolerance. */
#define GIEM_ROUGH_OF_TOLERANCE 10.0

/* The gradient of Re(the sum of weights times fields), from this rank's cells. A rough one is right to a few per cent.
 * The caller frees it.
 *
 * The adjoint always starts from 0. The residual hardly counts the far padding, so an earlier adjoint would leave its
 * own field there, and the large cells would make that the greater part of the gradient. */
double *giem_period_gradient(struct giem_period *period, const giem_complex *weights, bool rough);

/* These two are for a team of one. The first writes how the fields change with the parameters. */
void giem_period_change(struct giem_period *period, const double *change, giem_complex *fields);
/* Writes the derivatives of some fields, as [field][source][parameter]. Each is an index into [site][GIEM_FIELDS]. */
void giem_period_rows(struct giem_period *period, const size_t *field, size_t count, giem_complex *rows);

#endif
