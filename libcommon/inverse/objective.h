/* What an inversion minimises: the misfit, plus the trade-off times the sum of the squared unknowns.
 *
 * The unknowns are one for each cell, which the covariance smooths into a change of ln(conductivity); and with
 * distortion, four for each site. The responses come from quick solves. A check runs the model as giem-run would, and
 * corrects the quick responses by the difference. Once that difference is large, close solves take their place. All is
 * collective. */
#ifndef GIEM_INVERSE_OBJECTIVE_H
#define GIEM_INVERSE_OBJECTIVE_H

#include "inverse/covariance.h"
#include "inverse/merging.h"
#include "inverse/misfit.h"
#include "sensitivity/jacobian.h"

struct giem_inversion_settings {
    double target_rms;
    size_t most_iterations;
    double resistivity[2]; /* ohm-m: the least and the greatest; 0 where giem chooses */
    bool robust, distortion;
};

struct giem_inverse_problem {
    struct giem_sensing sensing; /* its earth gives the ground and the layers; its mesh is not used */
    const struct giem_parameter_mesh *start;
    const struct giem_data *data;
    const struct giem_covariance *covariance;
    struct giem_inversion_settings settings;
};

size_t giem_unknown_count(const struct giem_inverse_problem *problem);

struct giem_inverse {
    const struct giem_inverse_problem *problem;
    double trade_off;
    double tolerance; /* of the quick solves */
    size_t evaluations;
    /* At the last point. */
    double *x, *parameters;
    struct giem_misfit misfit;
    double value, *gradient; /* of the misfit alone; the second only where `has_gradient` */
    bool has_gradient;
    bool overshot; /* the objective rose with the last move */
    /* Its own. */
    enum giem_fidelity fidelity;
    struct giem_merging merging;
    struct giem_jacobian jacobian;
    struct giem_misfit_slopes slopes;
    double *prior, *bend; /* the start's parameters; the slope of the bounding at each */
    double bound[2];
};

/* Borrows the problem. A check must come before all else. */
struct giem_inverse giem_inverse_start(const struct giem_inverse_problem *problem);
void giem_inverse_free(struct giem_inverse *inverse);

/* Moves to x, and makes the misfit there that of an accurate run. If that meets the target, no step may follow. */
void giem_inverse_check(struct giem_inverse *inverse, const double *x);

/* Goes back to x after a failed step, with tighter solves from now on. */
void giem_inverse_retreat(struct giem_inverse *inverse, const double *x);

/* Solves the same model again, so that its responses no longer lag behind the last step. */
void giem_inverse_settle(struct giem_inverse *inverse);

/* Lets a robust misfit follow the outliers as they stand out more. Returns whether the objective has changed. */
bool giem_inverse_reweigh(struct giem_inverse *inverse);

/* As struct giem_objective takes it, with the struct giem_inverse for its context. */
double giem_inverse_evaluate(void *context, const double *x, double *gradient);

double giem_squared_length(const double *values, size_t count);

#endif
