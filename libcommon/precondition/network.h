/* A resistor network with a battery in each face: from the batteries, the potentials and the currents.
 *
 * It serves the cells of the Galerkin equation and the nodes of the staggered grid alike. Its currents are exactly free
 * of divergence, which is all that a high contrast needs. */
#ifndef GIEM_PRECONDITION_NETWORK_H
#define GIEM_PRECONDITION_NETWORK_H

#include "precondition/nodes.h"

/* The part that takes long to make, and that a file can keep. */
struct giem_network_factor {
    struct giem_nodes nodes;
    struct giem_cholesky *cholesky; /* NULL where rounding leaves the matrix indefinite */
};

struct giem_network {
    bool single;
    struct giem_circuit circuit;
    struct giem_network_factor factor;
    void *battery;         /* [face]: V, as lanes in the network's precision; the caller writes them */
    giem_lanes *at_node;   /* the current that the batteries push there; a solve turns it into the potential */
    giem_lanes *potential; /* [junction] */
};

/* Takes over the circuit, and borrows the factor of that same circuit unless it is NULL. Many threads may borrow one.
 */
struct giem_network giem_network_of(struct giem_circuit circuit, bool single, const struct giem_network_factor *factor);
void giem_network_free(struct giem_network *net);
void giem_factor_free(struct giem_network_factor *factor);

/* Sets the potentials. */
void giem_network_solve(struct giem_network net);

double giem_network_bytes(const struct giem_network *net);
/* The same, foreseen for so many junctions in a part of the grid. */
struct giem_cholesky_cost giem_network_cost(const struct giem_grid *grid, double junctions, bool single);

/* A value on the two faces of each axis. */
struct giem_on_faces {
    giem_lanes low[3], high[3];
};

/* Of face f's resistor. */
GIEM_INLINE giem_lanes giem_voltage_across(const struct giem_network *net, size_t f, const bool single)
{
    const struct giem_branch *face = &net->circuit.face[f];
    return giem_load_lanes(net->battery, f, single) + (net->potential[face->low] - net->potential[face->high]);
}

GIEM_INLINE giem_lanes giem_flow_through(const struct giem_network *net, size_t f, const bool single)
{
    return (double)net->circuit.face[f].conductance * giem_voltage_across(net, f, single);
}

/* Within a span, what flows through a junction's bottom is what its other faces leave over. So no charge arises from
 * the interpolation. `carried` takes that flow to the next junction. */
GIEM_INLINE struct giem_on_faces giem_flows_at(const struct giem_network *net, size_t n, giem_lanes *carried,
                                               const bool single)
{
    const struct giem_junction *junction = &net->circuit.junction[n];
    struct giem_on_faces flow;
    for (size_t axis = 0; axis < 2; axis++) {
        flow.low[axis] = giem_flow_through(net, junction->low_face[axis], single);
        flow.high[axis] = giem_flow_through(net, 3 * n + axis, single);
    }
    if (junction->in_span[0]) flow.low[2] = *carried;
    else flow.low[2] = giem_flow_through(net, junction->low_face[2], single);
    if (junction->in_span[1]) flow.high[2] = flow.low[2] + (flow.low[0] - flow.high[0]) + (flow.low[1] - flow.high[1]);
    else flow.high[2] = giem_flow_through(net, 3 * n + 2, single);
    *carried = flow.high[2];
    return flow;
}

#endif
