/* The misfit as a function of the inversion's unknowns, and its gradient.
 *
 * The unknowns are one for each cell, which the covariance smooths into a change of ln(conductivity); and with
 * distortion, four for each site. Each model is made into an earth and solved just as giem-run would do with its file.
 * All is collective, and every rank gets the very same numbers. */
#ifndef GIEM_INVERSE_OBJECTIVE_H
#define GIEM_INVERSE_OBJECTIVE_H

#include "inverse/covariance.h"
#include "inverse/misfit.h"
#include "sensitivity/sweep.h"

enum { GIEM_MOST_UNKNOWNS = 40000000 };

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

/* A model as the solves take it. It must not move. */
struct giem_solved_model {
    struct giem_earth earth;
    struct giem_grid_wish wish;
    struct giem_sensing setup;
};

/* Borrows the problem and the model; free its earth with giem_earth_on_mesh_free. Unless `parts` is NULL, each solved
 * cell is cut into so many along each axis, and there are no derivatives. */
void giem_prepare_model(struct giem_solved_model *solved, const struct giem_inverse_problem *problem,
                        const struct giem_parameter_mesh *model, const size_t *parts);

/* The bytes that an inversion takes on each rank, beside the solves. */
double giem_inverse_bytes(const struct giem_inverse_problem *problem);

struct giem_inverse {
    const struct giem_inverse_problem *problem;
    struct giem_demand demand;
    size_t evaluations;
    /* At the last point. */
    struct giem_failure failure;      /* where it has one, the rest means nothing */
    struct giem_parameter_mesh model; /* borrows the start's edges */
    giem_complex *fields;
    struct giem_misfit misfit;
    double value, *gradient;
    /* Its own. */
    struct giem_solutions *solutions; /* of each period */
    double *bend;                     /* the slope of the bounding at each cell */
    double bound[2];
};

/* Borrows the problem. */
struct giem_inverse giem_inverse_start(const struct giem_inverse_problem *problem, struct giem_demand demand);
void giem_inverse_free(struct giem_inverse *inverse);

void giem_inverse_evaluate(struct giem_inverse *inverse, const double *x);

/* Moves to x too, but in place of the gradient it returns an estimate of each cell's sum over the data of
 * (J / error)^2, from so many gradients. */
double *giem_inverse_sensitivity(struct giem_inverse *inverse, const double *x, size_t gradients);

/* Frees them, where no more models will come. */
void giem_forget_solutions(const struct giem_inverse *inverse);

/* An element of the distortion is this many times its unknown. With more, it takes up what shallow bodies do too. */
#define GIEM_DISTORTION_SCALE 0.035

/* Writes the cells' unknowns that give these conductivities, as nearly as the bounds allow. */
void giem_unknowns_of_model(const struct giem_inverse_problem *problem, const double *conductivity, double *x);

#endif
