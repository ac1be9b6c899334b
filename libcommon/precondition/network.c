#include "precondition/network.h"

#include <string.h>

#include "precondition/nodes.h"
#include "precondition/screen.h"
#include "support/memory.h"

struct network {
    bool single;
    struct giem_circuit circuit;
    struct giem_nodes nodes;
    struct giem_cholesky *cholesky;
    struct giem_screen *screen;
    giem_lanes *at_node;   /* the current that the batteries push there; a solve turns it into the potential */
    giem_lanes *potential; /* [junction] */
    void *battery;         /* [face]: V, in the network's precision */
};

static void release(void *inverse)
{
    struct network *net = inverse;
    giem_cholesky_free(net->cholesky);
    giem_screen_free(net->screen);
    giem_circuit_free(&net->circuit);
    giem_nodes_free(&net->nodes);
    free(net->at_node);
    free(net->potential);
    free(net->battery);
    free(net);
}

static void *factor(const struct giem_anomaly *anomaly, const struct giem_cell *cells, size_t count, bool single)
{
    struct giem_mesh mesh = giem_mesh_around(anomaly, cells, count);
    struct network *net = GIEM_NEW(struct network, 1);
    *net = (struct network){.single = single, .circuit = giem_circuit_of(&mesh)};
    net->nodes = giem_nodes_of(&net->circuit);
    net->cholesky = giem_nodes_factor(&net->nodes, &net->circuit, single);
    if (net->cholesky) net->screen = giem_screen_plan(&mesh, single);
    giem_mesh_free(&mesh);
    if (!net->cholesky) {
        release(net);
        return NULL;
    }
    net->at_node = giem_allocate_aligned(net->nodes.count + 1, sizeof(giem_lanes));
    net->potential = giem_allocate_aligned(net->circuit.junctions + 1, sizeof(giem_lanes));
    net->potential[net->circuit.junctions] = (giem_lanes){0};
    net->battery = giem_allocate_aligned(net->circuit.faces, giem_lanes_bytes(single));
    return net;
}

/* What a field's slope adds on the high face. A cut cell's equation is lumped already; a whole one's is lumped here. */
GIEM_INLINE double slope_on_face(const struct giem_junction *junction, size_t axis)
{
    return junction->cut[axis] ? 1 / GIEM_ROOT3 : GIEM_ROOT3;
}

/* A field on the two faces of each axis. */
struct on_faces {
    giem_lanes low[3], high[3];
};

/* Of an incident field, the local share is left out. */
GIEM_INLINE struct on_faces incident_on_faces(const struct giem_circuit *circuit, size_t n,
                                              const struct giem_patch_values *values, const bool single)
{
    const struct giem_junction *junction = &circuit->junction[n];
    struct on_faces field = {{{0}}, {{0}}};
    if (junction->cell == GIEM_NOTHING) return field;
    const size_t first = values->offset[junction->cell] * values->stride;
    for (size_t axis = 0; axis < 3; axis++) {
        const giem_lanes mean = giem_load_lanes(values->data, first + axis, single),
                         slope = giem_load_lanes(values->data, first + 3 + axis, single);
        const giem_lanes lumped = slope_on_face(junction, axis) * slope, whole = GIEM_ROOT3 * slope;
        const float *local = circuit->local[n][axis];
        field.low[axis] = mean - lumped - (double)local[0] * (mean - whole);
        field.high[axis] = mean + lumped - (double)local[1] * (mean + whole);
    }
    return field;
}

GIEM_INLINE struct on_faces induced_on_faces(const struct giem_junction *junction, size_t n,
                                             struct giem_screen_values induced, const bool single)
{
    struct on_faces field;
    for (size_t axis = 0; axis < 3; axis++) {
        const giem_lanes mean = giem_load_lanes(induced.means, 3 * n + axis, single);
        const giem_lanes slope = slope_on_face(junction, axis) * giem_load_lanes(induced.slopes, 3 * n + axis, single);
        field.low[axis] = mean - slope;
        field.high[axis] = mean + slope;
    }
    return field;
}

/* Each half of an element is a battery of its field times its length. */
GIEM_INLINE void add_batteries(const struct giem_circuit *circuit, void *battery, size_t n,
                               const struct on_faces *field, const bool first, const bool single)
{
    const struct giem_junction *junction = &circuit->junction[n];
    for (size_t axis = 0; axis < 3; axis++) {
        const double half = circuit->width[axis][junction->index[axis]] / 2;
        const size_t high_face = 3 * n + axis, low_face = junction->low_face[axis];
        giem_lanes high = half * field->high[axis];
        if (!first) high += giem_load_lanes(battery, high_face, single);
        giem_store_lanes(battery, high_face, high, single);
        giem_store_lanes(battery, low_face, giem_load_lanes(battery, low_face, single) + half * field->low[axis],
                         single);
    }
}

GIEM_INLINE giem_lanes flow_through(const struct network *net, size_t f, const bool single)
{
    const struct giem_branch *face = &net->circuit.face[f];
    const giem_lanes drop = net->potential[face->low] - net->potential[face->high];
    return (double)face->conductance * (giem_load_lanes(net->battery, f, single) + drop);
}

/* With all nodes at 0 V, the vertical batteries push a current through each span, and set the potentials in it. */
GIEM_INLINE void push_down_columns(const struct network *net, const bool single)
{
    size_t first = 0;
    for (const struct giem_span *span = net->nodes.span; span < net->nodes.span + net->nodes.count; span++) {
        const size_t end = first + span->count;
        giem_lanes sum = {0};
        for (size_t n = first; n < end; n++)
            net->potential[n] = sum += giem_load_lanes(net->battery, net->circuit.junction[n].low_face[2], single);
        for (size_t n = first; n < end; n++) net->potential[n] -= (double)net->nodes.lever[n] * sum;
        net->at_node[span->upper] -= (double)span->conductance * sum;
        net->at_node[span->lower] += (double)span->conductance * sum;
        if (span->grounded) net->at_node[span->lower] -= flow_through(net, 3 * (end - 1) + 2, single);
        first = end;
    }
}

/* What then comes through a junction's sides parts between its two nodes. */
GIEM_INLINE void push_through_sides(const struct network *net, const bool single)
{
    size_t n = 0;
    for (const struct giem_span *span = net->nodes.span; span < net->nodes.span + net->nodes.count; span++) {
        giem_lanes all = {0}, lower = {0};
        for (const size_t end = n + span->count; n < end; n++) {
            const uint32_t *low_face = net->circuit.junction[n].low_face;
            const giem_lanes inflow = (flow_through(net, low_face[0], single) - flow_through(net, 3 * n, single)) +
                                      (flow_through(net, low_face[1], single) - flow_through(net, 3 * n + 1, single));
            all += inflow;
            lower += (double)net->nodes.lever[n] * inflow;
        }
        net->at_node[span->upper] += all - lower;
        net->at_node[span->lower] += lower;
    }
}

GIEM_INLINE void solve_for_potentials(const struct network *net, const bool single)
{
    memset(net->at_node, 0, (net->nodes.count + 1) * sizeof *net->at_node);
    push_down_columns(net, single);
    push_through_sides(net, single);
    giem_cholesky_solve(net->cholesky, net->at_node);
    net->at_node[net->nodes.count] = (giem_lanes){0};
    size_t n = 0;
    for (const struct giem_span *span = net->nodes.span; span < net->nodes.span + net->nodes.count; span++) {
        const giem_lanes lower = net->at_node[span->lower], rise = net->at_node[span->upper] - lower;
        for (const size_t end = n + span->count; n < end; n++)
            net->potential[n] += lower + (1 - (double)net->nodes.lever[n]) * rise;
    }
}

/* Within a span, what flows through a junction's bottom is what its other faces leave over. So no charge arises from
 * the interpolation. `carried` takes that flow to the next junction. */
GIEM_INLINE struct on_faces current_density(const struct network *net, size_t n, giem_lanes *carried, const bool single)
{
    const struct giem_junction *junction = &net->circuit.junction[n];
    struct on_faces flow;
    for (size_t axis = 0; axis < 2; axis++) {
        flow.low[axis] = flow_through(net, junction->low_face[axis], single);
        flow.high[axis] = flow_through(net, 3 * n + axis, single);
    }
    if (junction->in_span[0]) flow.low[2] = *carried;
    else flow.low[2] = flow_through(net, junction->low_face[2], single);
    if (junction->in_span[1]) flow.high[2] = flow.low[2] + (flow.low[0] - flow.high[0]) + (flow.low[1] - flow.high[1]);
    else flow.high[2] = flow_through(net, 3 * n + 2, single);
    *carried = flow.high[2];
    double over[3];
    for (size_t axis = 0; axis < 3; axis++) over[axis] = net->circuit.over_width[axis][junction->index[axis]];
    const double over_area[3] = {over[1] * over[2], over[0] * over[2], over[0] * over[1]};
    for (size_t axis = 0; axis < 3; axis++) {
        flow.low[axis] *= over_area[axis];
        flow.high[axis] *= over_area[axis];
    }
    return flow;
}

GIEM_INLINE giem_lanes times_minus_i(double factor, giem_lanes v)
{
    return (giem_lanes){factor, -factor, factor, -factor} * (giem_lanes){v[1], v[0], v[3], v[2]};
}

GIEM_INLINE void add_induced_batteries(const struct network *net, const bool single)
{
    const struct giem_screen_values currents = giem_screen_currents(net->screen);
    giem_lanes carried = {0};
    for (size_t n = 0; n < net->circuit.junctions; n++) {
        const struct on_faces j = current_density(net, n, &carried, single);
        for (size_t axis = 0; axis < 3; axis++) {
            giem_store_lanes(currents.means, 3 * n + axis, times_minus_i(0.5, j.high[axis] + j.low[axis]), single);
            giem_store_lanes(currents.slopes, 3 * n + axis, times_minus_i(0.5 / GIEM_ROOT3, j.high[axis] - j.low[axis]),
                             single);
        }
    }
    for (size_t i = 0; i < net->circuit.outlets; i++) {
        const struct giem_outer_branch *outlet = &net->circuit.outlet[i];
        const giem_lanes induced = giem_lanes_times(outlet->induced, flow_through(net, outlet->face, single));
        giem_store_lanes(net->battery, outlet->face, giem_load_lanes(net->battery, outlet->face, single) - induced,
                         single);
    }
    const struct giem_screen_values induced = giem_screen_solve(net->screen);
    for (size_t n = 0; n < net->circuit.junctions; n++) {
        const struct on_faces field = induced_on_faces(&net->circuit.junction[n], n, induced, single);
        add_batteries(&net->circuit, net->battery, n, &field, false, single);
    }
}

/* On each face, e = rho J + the local share of e0. */
GIEM_INLINE void write_fields(const struct network *net, const struct giem_patch_values *values, const bool single)
{
    const struct giem_circuit *circuit = &net->circuit;
    giem_lanes carried = {0};
    for (size_t n = 0; n < circuit->junctions; n++) {
        const struct giem_junction *junction = &circuit->junction[n];
        const struct on_faces j = current_density(net, n, &carried, single);
        if (junction->cell == GIEM_NOTHING) continue;
        const size_t first = values->offset[junction->cell] * values->stride;
        for (size_t axis = 0; axis < 3; axis++) {
            const double *rho = circuit->resistivity[n][axis];
            const float *local = circuit->local[n][axis];
            const giem_lanes mean = giem_load_lanes(values->data, first + axis, single),
                             slope = GIEM_ROOT3 * giem_load_lanes(values->data, first + 3 + axis, single);
            const giem_lanes low = rho[0] * j.low[axis] + (double)local[0] * (mean - slope),
                             high = rho[1] * j.high[axis] + (double)local[1] * (mean + slope);
            const double to_slope = junction->cut[axis] ? GIEM_ROOT3 / 2 : 0.5 / GIEM_ROOT3;
            giem_store_lanes(values->data, first + axis, 0.5 * (high + low), single);
            giem_store_lanes(values->data, first + 3 + axis, to_slope * (high - low), single);
        }
    }
}

/* Takes copies, which the compiler knows that no store can change. */
GIEM_INLINE void apply_in(const struct network net, const struct giem_patch_values values, const bool single)
{
    const size_t own_faces = 3 * net.circuit.junctions, bytes = giem_lanes_bytes(single);
    memset((char *)net.battery + own_faces * bytes, 0, (net.circuit.faces - own_faces) * bytes);
    for (size_t n = 0; n < net.circuit.junctions; n++) {
        const struct on_faces field = incident_on_faces(&net.circuit, n, &values, single);
        add_batteries(&net.circuit, net.battery, n, &field, true, single);
    }
    solve_for_potentials(&net, single);
    if (net.screen) {
        add_induced_batteries(&net, single);
        solve_for_potentials(&net, single);
    }
    write_fields(&net, &values, single);
}

GIEM_VECTORISED static void apply(const void *inverse, struct giem_patch_values values)
{
    const struct network *net = inverse;
    const unsigned saved = giem_flush_subnormals();
    if (net->single) apply_in(*net, values, true);
    else apply_in(*net, values, false);
    giem_restore_subnormals(saved);
}

static double bytes_beside_factor(double junctions, double faces, bool single)
{
    return giem_circuit_bytes(junctions, faces) + junctions * (2 * sizeof(giem_lanes) + sizeof(struct giem_span)) +
           faces * (double)giem_lanes_bytes(single);
}

static double bytes(const void *inverse)
{
    const struct network *net = inverse;
    const double junctions = (double)net->circuit.junctions;
    return (double)giem_cholesky_bytes(net->cholesky) +
           bytes_beside_factor(junctions, (double)net->circuit.faces, net->single) +
           (net->screen ? giem_screen_bytes(junctions, net->single) : 0);
}

static struct giem_inverse_cost cost(const struct giem_grid *grid, double cells, bool single)
{
    const double junctions = giem_mesh_elements(grid, cells), nodes = junctions * giem_share_of_nodes(grid);
    /* Fits to the factors of compact bodies, and of sections. */
    const double fill = grid->uniform[0] || grid->uniform[1] ? 3 * log2(nodes) : 4.5 * cbrt(nodes);
    const struct giem_cholesky_cost matrix = giem_cholesky_cost(nodes + 3 * junctions, fill * nodes, single);
    const double beside = bytes_beside_factor(junctions, 3 * junctions, single);
    return (struct giem_inverse_cost){matrix.held + beside + giem_screen_bytes(junctions, single),
                                      matrix.factoring + beside};
}

/* Eight columns would save one or two iterations, and cost a third more in each. */
static size_t overlap(size_t cells)
{
    enum { COLUMNS = 3 };
    (void)cells;
    return COLUMNS;
}

const struct giem_inverse_type giem_network_inverse = {factor, apply, bytes, release, cost, overlap};
