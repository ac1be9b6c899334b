/* Solves one period's Galerkin equation for blocks of sources: chooses the precision and the preconditioner, and ties
 * them to GMRES. */
#ifndef GIEM_SOLVE_SOLVER_H
#define GIEM_SOLVE_SOLVER_H

#include "model/anomaly.h"
#include "operator/operator.h"
#include "solve/block.h"

struct giem_problem {
    const struct giem_anomaly *anomaly;
    const struct giem_spectra *spectra;
    struct giem_settings settings;
    size_t sources;
    double memory; /* bytes for this rank */
    bool silent;   /* it is one of many solves, and tells nothing of itself */
};

struct giem_solver;

/* All three are collective. `incident` may stand for the block's sources: their field in the host, laid out as the
 * solution. */
struct giem_solver *giem_solver_start(const struct giem_problem *problem);
enum giem_gmres_status giem_solver_solve(struct giem_solver *solver, const giem_complex *incident,
                                         struct giem_block_solution *block);
void giem_solver_finish(struct giem_solver *solver);

/* Collective. Replaces current densities, as [source][cell][function], by their fields in the host. */
void giem_solver_radiate(struct giem_solver *solver, giem_complex *values, size_t count);

#endif
