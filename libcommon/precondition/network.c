#include "precondition/network.h"

#include <string.h>

#include "support/memory.h"

struct giem_network giem_network_of(struct giem_circuit circuit, bool single, const struct giem_network_factor *factor)
{
    struct giem_network net = {.single = single, .circuit = circuit};
    if (factor) {
        net.factor.nodes.count = factor->nodes.count;
        net.factor.nodes.span = giem_duplicate(factor->nodes.span, factor->nodes.count, sizeof *factor->nodes.span);
        net.factor.cholesky = giem_cholesky_borrow(factor->cholesky);
    } else {
        net.factor.nodes = giem_nodes_of(&circuit);
    }
    giem_weigh_spans(&net.factor.nodes, &circuit);
    if (!factor) net.factor.cholesky = giem_nodes_factor(&net.factor.nodes, &circuit, single);
    net.battery = giem_allocate_aligned(circuit.faces, giem_lanes_bytes(single));
    net.at_node = giem_allocate_aligned(net.factor.nodes.count + 1, sizeof(giem_lanes));
    net.potential = giem_allocate_aligned(circuit.junctions + 1, sizeof(giem_lanes));
    net.potential[circuit.junctions] = (giem_lanes){0};
    return net;
}

void giem_factor_free(struct giem_network_factor *factor)
{
    giem_cholesky_free(factor->cholesky);
    giem_nodes_free(&factor->nodes);
}

void giem_network_free(struct giem_network *net)
{
    giem_factor_free(&net->factor);
    giem_circuit_free(&net->circuit);
    free(net->battery);
    free(net->at_node);
    free(net->potential);
}

/* With all nodes at 0 V, the vertical batteries push a current through each span, and set the potentials in it. */
GIEM_INLINE void push_down_columns(const struct giem_network *net, const bool single)
{
    size_t first = 0;
    for (const struct giem_node_span *span = net->factor.nodes.span;
         span < net->factor.nodes.span + net->factor.nodes.count; span++) {
        const size_t end = first + span->count;
        giem_lanes sum = {0};
        for (size_t n = first; n < end; n++)
            net->potential[n] = sum += giem_load_lanes(net->battery, net->circuit.junction[n].low_face[2], single);
        for (size_t n = first; n < end; n++) net->potential[n] -= (double)net->factor.nodes.lever[n] * sum;
        net->at_node[span->upper] -= (double)span->conductance * sum;
        net->at_node[span->lower] += (double)span->conductance * sum;
        if (span->grounded) net->at_node[span->lower] -= giem_flow_through(net, 3 * (end - 1) + 2, single);
        first = end;
    }
}

/* What then comes through a junction's sides parts between its two nodes. */
GIEM_INLINE void push_through_sides(const struct giem_network *net, const bool single)
{
    size_t n = 0;
    for (const struct giem_node_span *span = net->factor.nodes.span;
         span < net->factor.nodes.span + net->factor.nodes.count; span++) {
        giem_lanes all = {0}, lower = {0};
        for (const size_t end = n + span->count; n < end; n++) {
            const uint32_t *low_face = net->circuit.junction[n].low_face;
            const giem_lanes inflow =
                (giem_flow_through(net, low_face[0], single) - giem_flow_through(net, 3 * n, single)) +
                (giem_flow_through(net, low_face[1], single) - giem_flow_through(net, 3 * n + 1, single));
            all += inflow;
            lower += (double)net->factor.nodes.lever[n] * inflow;
        }
        net->at_node[span->upper] += all - lower;
        net->at_node[span->lower] += lower;
    }
}

/* Takes a copy, which the compiler knows that no store can change. */
GIEM_INLINE void solve_in(const struct giem_network copy, const bool single)
{
    const struct giem_network *net = &copy;
    memset(net->at_node, 0, (net->factor.nodes.count + 1) * sizeof *net->at_node);
    push_down_columns(net, single);
    push_through_sides(net, single);
    giem_cholesky_solve(net->factor.cholesky, net->at_node);
    net->at_node[net->factor.nodes.count] = (giem_lanes){0};
    size_t n = 0;
    for (const struct giem_node_span *span = net->factor.nodes.span;
         span < net->factor.nodes.span + net->factor.nodes.count; span++) {
        const giem_lanes lower = net->at_node[span->lower], rise = net->at_node[span->upper] - lower;
        for (const size_t end = n + span->count; n < end; n++)
            net->potential[n] += lower + (1 - (double)net->factor.nodes.lever[n]) * rise;
    }
}

GIEM_VECTORISED void giem_network_solve(struct giem_network net)
{
    if (net.single) solve_in(net, true);
    else solve_in(net, false);
}

static double bytes_beside_factor(double junctions, double faces, bool single)
{
    return giem_circuit_bytes(junctions, faces) + junctions * (2 * sizeof(giem_lanes) + sizeof(struct giem_node_span)) +
           faces * (double)giem_lanes_bytes(single);
}

double giem_network_bytes(const struct giem_network *net)
{
    return (double)giem_cholesky_bytes(net->factor.cholesky) +
           bytes_beside_factor((double)net->circuit.junctions, (double)net->circuit.faces, net->single);
}

struct giem_cholesky_cost giem_network_cost(const struct giem_grid *grid, double junctions, bool single)
{
    const double nodes = junctions * giem_share_of_nodes(grid);
    /* Fits to the factors of compact bodies, and of sections. */
    const double fill = grid->uniform[0] || grid->uniform[1] ? 3 * log2(nodes) : 4.5 * cbrt(nodes);
    const struct giem_cholesky_cost matrix = giem_cholesky_cost(nodes + 3 * junctions, fill * nodes, single);
    const double beside = bytes_beside_factor(junctions, 3 * junctions, single);
    return (struct giem_cholesky_cost){matrix.held + beside, matrix.factoring + beside};
}
