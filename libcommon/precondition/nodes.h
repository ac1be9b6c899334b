/* The potentials of a circuit, from fewer unknowns than it has junctions.
 *
 * Between flat cells that lie on each other far more current can pass than through their sides. So down a column the
 * potential is nearly linear in the resistance, and only some junctions need an unknown: the nodes. The others take
 * theirs from the two nodes around them, by the lever rule. With P that interpolation and L the circuit's matrix, the
 * nodes solve P' L P. On an inversion mesh fewer than half of the junctions are nodes. */
#ifndef GIEM_PRECONDITION_NODES_H
#define GIEM_PRECONDITION_NODES_H

#include "model/grid.h"
#include "precondition/cholesky.h"
#include "precondition/circuit.h"

/* The junctions of a column from beneath one node down to the next, which is the last of them. Nodes are numbered in
 * the order of elimination, and the ground comes after them all. */
struct giem_node_span {
    uint32_t count, upper, lower;
    float conductance;   /* S, from one node to the other */
    bool grounded;       /* it is its column's last */
    bool continues_leaf; /* of its lower node, see ordering.h */
};

struct giem_nodes {
    size_t count; /* also of the spans */
    struct giem_node_span *span;
    float *lever; /* [junction]: the weight of its span's lower node */
};

/* Chooses the nodes and their order, which gives each span its count and its lower node. */
struct giem_nodes giem_nodes_of(const struct giem_circuit *circuit);
/* Sets all the rest, and marks the circuit's junctions whose top or bottom face lies within a span. */
void giem_weigh_spans(struct giem_nodes *nodes, const struct giem_circuit *circuit);
void giem_nodes_free(struct giem_nodes *nodes);

/* NULL where rounding leaves the matrix indefinite. */
struct giem_cholesky *giem_nodes_factor(const struct giem_nodes *nodes, const struct giem_circuit *circuit,
                                        bool single);

/* About how many nodes the grid's cells give for each junction. */
double giem_share_of_nodes(const struct giem_grid *grid);

#endif
