/* An approximate inverse of the equation on one rectangle of columns, with the host all around it. From an incident
 * voltage v it finds the current J = g V - gb v in the three steps of precondition/cell_inverse.h:
 *
 *     1. the network's current, driven by (g - gb) v;
 *     2. the field that this current induces (columns.h);
 *     3. the network's current again, with that field added to the batteries.
 *
 * The part of gb v that has no divergence drives no potential, so it is left out of the batteries. In a resistor it is
 * far larger than the result, and the network's error would grow with it.
 *
 * The network's junctions are the nodes inside the rectangle. On a side that is no wall, its outermost edges lead into
 * the host, and v must be 0 in the outermost columns. The network does not depend on the period. */
#ifndef GIEM_STAGGERED_PATCH_H
#define GIEM_STAGGERED_PATCH_H

#include "precondition/network.h"
#include "staggered/columns.h"
#include "staggered/equation.h"

struct giem_edge_patch {
    const struct giem_edge_equation *equation;
    struct giem_range span[2];
    giem_complex *conductance; /* [y][x][axis][z] */
    bool polarisable;          /* some are complex */
    struct giem_network network;
    struct giem_columns *columns;
};

/* Makes the network, from the first three members. Borrows the factor, unless that is NULL. */
void giem_edge_patch_factor(struct giem_edge_patch *patch, bool single, const struct giem_network_factor *factor);
void giem_edge_patch_free(struct giem_edge_patch *patch);

/* In place, on the patch's rows of lanes [x][axis][z]: from v to the unknowns of equation.h, but for W. */
void giem_edge_patch_apply(const struct giem_edge_patch *patch, void *const *rows);

#endif
