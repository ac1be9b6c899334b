/* The preconditioner of the draped grid. From a residual voltage v it finds V in the three steps of staggered/patch.h:
 *
 *     1. V = v less the gradient that leaves g V - gb v free of divergence;
 *     2. V gains the field that this current induces (staggered/columns.h), with the one that stands for the stretch;
 *     3. and loses the gradient that frees the new current of divergence again.
 *
 * The network is one for the whole grid, on the nodes of the rock and the sea. Patches would leave a curl at their
 * rims. At low frequency that is far larger than the curl that H is made of. In the air the potential is that of the
 * ground beneath, for the same reason. */
#ifndef GIEM_DRAPED_PRECONDITIONER_H
#define GIEM_DRAPED_PRECONDITIONER_H

#include "draped/equation.h"
#include "precondition/cholesky.h"
#include "staggered/columns.h"

/* What many solves share. */
struct giem_draped_network {
    struct giem_conduction conduction; /* of the conductivity's size */
    bool borrows_conduction;           /* from the equation */
    struct giem_bending stretching;
    size_t nodes;
    uint32_t *number; /* [y][x][z]: each node's place in the factor; `nodes` on a wall and in the air */
    struct giem_cholesky *cholesky;
};

/* Takes over the factor of this same network, unless that is NULL. Returns NULL where rounding leaves the network
 * indefinite. */
struct giem_draped_network *giem_draped_network_plan(const struct giem_draped_equation *equation, bool single,
                                                     struct giem_cholesky *cholesky);
void giem_draped_network_free(struct giem_draped_network *network);
struct giem_cholesky_cost giem_draped_network_cost(const struct giem_grid *grid, bool single);

/* What one solve needs for itself. */
struct giem_draped_preconditioner {
    const struct giem_draped_network *network;
    struct giem_cholesky *cholesky; /* borrowed */
    struct giem_columns *columns;
    giem_lanes *potential, *induced;
};

struct giem_draped_preconditioner giem_draped_preconditioner_for(const struct giem_draped_equation *equation,
                                                                 const struct giem_draped_network *network);
void giem_draped_preconditioner_free(struct giem_draped_preconditioner *p);

/* In place, on the work's voltages. */
void giem_draped_precondition(const struct giem_draped_preconditioner *p, const struct giem_draped_work *work);

#endif
