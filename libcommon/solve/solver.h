/* Solves one period's equation for blocks of sources: chooses the precision and the preconditioner, and ties them to
 * GMRES. */
#ifndef GIEM_SOLVE_SOLVER_H
#define GIEM_SOLVE_SOLVER_H

#include "krylov/gmres.h"
#include "model/anomaly.h"
#include "model/survey.h"
#include "operator/operator.h"
#include "solve/settings.h"

struct giem_problem {
    const struct giem_anomaly *anomaly;
    const struct giem_spectra *spectra;
    struct giem_settings settings;
    size_t sources;
    double memory; /* bytes for this rank */
    bool silent;   /* it is one of many solves, and tells nothing of itself */
    bool rough;    /* a few digits will do, so single precision may do all */
};

/* The relative residual after each product. */
struct giem_history {
    size_t iterations;
    double *residual; /* [iteration][GIEM_SOURCE_BLOCK] */
};

void giem_history_add(struct giem_history *history, const double *residual, size_t sources);

struct giem_block_solution {
    const struct giem_source *sources;
    size_t count;
    giem_complex *field;          /* the coefficients of E, as [source][cell][function] */
    const giem_complex *incident; /* in place of the sources: their field in the host, laid out likewise */
    double tolerance;             /* with that, in place of the settings' own */
    double reduction;             /* as struct giem_gmres has it */
    bool guessed;                 /* the field holds a first guess */
    struct giem_history history;
    /* Asked after each product; a save then finds the field up to date. */
    enum giem_gmres_request (*poll)(void *context);
    void (*save)(void *context, const struct giem_block_solution *block);
    void *context;
};

struct giem_solver;

/* All three are collective. */
struct giem_solver *giem_solver_start(const struct giem_problem *problem);
enum giem_gmres_status giem_solver_solve(struct giem_solver *solver, struct giem_block_solution *block);
void giem_solver_finish(struct giem_solver *solver);

/* Takes up new conductivities in the same cells. The preconditioner stays that of the old ones. */
void giem_solver_update(struct giem_solver *solver);

/* Collective. Replaces current densities, as [source][cell][function], by their fields in the host. */
void giem_solver_radiate(struct giem_solver *solver, giem_complex *values, size_t count);

/* The largest of the block's last residuals. */
double giem_last_residual(const struct giem_block_solution *block);

#endif
