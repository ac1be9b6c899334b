/* Solves one period's equation on a draped grid. Every rank has the whole grid, and the pairs of sources are dealt to
 * the ranks and their threads. */
#ifndef GIEM_DRAPED_SOLVER_H
#define GIEM_DRAPED_SOLVER_H

#include "draped/preconditioner.h"
#include "draped/watch.h"
#include "solve/block.h"
#include "solve/budget.h"

struct giem_draped_solver {
    /* Borrowed. The sites may be NULL. */
    const struct giem_anomaly *anomaly;
    const struct giem_staggered_spectra *spectra;
    const struct giem_sites *sites;
    struct giem_settings settings;
    size_t sources; /* in all */
    double memory;  /* bytes for this rank */
    bool silent;
    /* giem_draped_solver_prepare sets the rest. */
    struct giem_budget budget;
    struct giem_elements elements;
    struct giem_draped_equation *equation;
    struct giem_draped_network *network; /* NULL without a preconditioner */
    struct giem_watched watch;
};

/* Collective, as is the next. The solver must not move afterwards. Takes over the network's factor, which may be NULL.
 */
void giem_draped_solver_prepare(struct giem_draped_solver *solver, struct giem_cholesky *cholesky);
enum giem_gmres_status giem_draped_solve(const struct giem_draped_solver *solver, struct giem_block_solution *block);
/* For a team of one. In place of the block's sources, it solves for a field of currents and imbalances. */
enum giem_gmres_status giem_draped_solve_for(const struct giem_draped_solver *solver, const giem_lanes *current,
                                             struct giem_block_solution *block);
void giem_draped_solver_free(struct giem_draped_solver *solver);

struct giem_budget giem_draped_budget(const struct giem_workload *work, double memory);

#endif
