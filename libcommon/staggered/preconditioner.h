/* The preconditioner of the staggered grid: the sum of the inverses of overlapping patches, as in
 * precondition/schwarz.h. The patches follow from the grid alone, so their factors serve any period and any ranks. */
#ifndef GIEM_STAGGERED_PRECONDITIONER_H
#define GIEM_STAGGERED_PRECONDITIONER_H

#include "precondition/patches.h"
#include "staggered/patch.h"

/* Patch p belongs to rank p modulo the number of ranks. The other ranks leave its factor zeroed. */
struct giem_factors {
    size_t patches;
    bool single;
    struct giem_network_factor *factor;
};

/* Collective, as are all below that take an equation or a preconditioner. */
struct giem_factors giem_factor_patches(const struct giem_edge_equation *equation, bool single);
void giem_factors_free(struct giem_factors *factors);

struct giem_edge_preconditioner;

/* Borrows the factors if they are of these patches and this precision, and otherwise makes its own. They may be
 * NULL. Returns NULL where rounding leaves a network indefinite. */
struct giem_edge_preconditioner *giem_edge_preconditioner_plan(const struct giem_edge_equation *equation, bool single,
                                                               const struct giem_factors *factors);
void giem_edge_preconditioner_free(struct giem_edge_preconditioner *s);

/* Turns residuals into corrections of the unknowns. The two may be one array. */
void giem_edge_precondition(const struct giem_edge_preconditioner *s, const void *residual, void *x, size_t sources);

size_t giem_edge_patch_count(const struct giem_edge_preconditioner *s);

/* For one rank. The bytes of the factors are of all ranks. */
struct giem_edge_preconditioner_cost {
    double held, factoring, factors;
};

struct giem_edge_preconditioner_cost giem_edge_preconditioner_cost(const struct giem_grid *grid, size_t ranks,
                                                                   size_t threads, bool single);

#endif
