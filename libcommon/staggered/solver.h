/* Solves one period's equation on the staggered grid for a pair of sources: ties the equation and the preconditioner to
 * GMRES, and goes on until E is right all over the ground. */
#ifndef GIEM_STAGGERED_SOLVER_H
#define GIEM_STAGGERED_SOLVER_H

#include "solve/block.h"
#include "solve/budget.h"
#include "staggered/preconditioner.h"

struct giem_edge_solver {
    struct giem_edge_equation *equation; /* borrowed */
    struct giem_settings settings;
    double memory; /* bytes for this rank */
    bool silent;
    /* giem_edge_solver_prepare sets the rest. */
    struct giem_budget budget;
    struct giem_edge_preconditioner *preconditioner;
    double product_seconds, preconditioner_seconds;
};

/* Collective, as is the next. For the equation's present model. Borrows the factors, which may be NULL. */
void giem_edge_solver_prepare(struct giem_edge_solver *solver, const struct giem_factors *factors);

/* `right` is the equation's right side. */
enum giem_gmres_status giem_edge_solve(struct giem_edge_solver *solver, giem_complex *right,
                                       struct giem_block_solution *block);
void giem_edge_solver_free(struct giem_edge_solver *solver);

struct giem_budget giem_edge_budget(const struct giem_workload *work, double memory);

#endif
