#include "precondition/cell_inverse.h"

#include <string.h>

#include "precondition/cell_circuit.h"
#include "precondition/network.h"
#include "precondition/screen.h"
#include "support/memory.h"

struct inverse {
    struct giem_cell_circuit cells;
    struct giem_network network;
    struct giem_screen *screen;
};

static void release(void *inverse)
{
    struct inverse *own = inverse;
    giem_network_free(&own->network);
    giem_screen_free(own->screen);
    giem_cell_circuit_free(&own->cells);
    free(own);
}

static void *factor(const struct giem_anomaly *anomaly, const struct giem_cell *cells, size_t count, bool single)
{
    struct giem_patch_mesh mesh = giem_mesh_around(anomaly, cells, count);
    struct inverse *own = GIEM_NEW(struct inverse, 1);
    own->cells = giem_circuit_of(&mesh);
    own->network = giem_network_of(own->cells.circuit, single, NULL);
    if (own->network.factor.cholesky) own->screen = giem_screen_plan(&mesh, single);
    giem_mesh_free(&mesh);
    if (own->network.factor.cholesky) return own;
    release(own);
    return NULL;
}

/* Of an incident field, the local share is left out. */
GIEM_INLINE struct giem_on_faces incident_on_faces(const struct giem_cell_circuit *cells, size_t n,
                                                   const struct giem_patch_values *values, const bool single)
{
    const struct giem_junction_cell *junction = &cells->element[n];
    struct giem_on_faces field = {{{0}}, {{0}}};
    if (junction->cell == GIEM_NOTHING) return field;
    const size_t first = values->offset[junction->cell] * values->stride;
    for (size_t axis = 0; axis < 3; axis++) {
        const giem_lanes mean = giem_load_lanes(values->data, first + axis, single),
                         slope = giem_load_lanes(values->data, first + 3 + axis, single);
        const giem_lanes lumped = junction->slope_on_face[axis] * slope, whole = GIEM_ROOT3 * slope;
        const float *local = cells->local[n][axis];
        field.low[axis] = mean - lumped - (double)local[0] * (mean - whole);
        field.high[axis] = mean + lumped - (double)local[1] * (mean + whole);
    }
    return field;
}

GIEM_INLINE struct giem_on_faces induced_on_faces(const struct giem_junction_cell *junction, size_t n,
                                                  struct giem_screen_values induced, const bool single)
{
    struct giem_on_faces field;
    for (size_t axis = 0; axis < 3; axis++) {
        const giem_lanes mean = giem_load_lanes(induced.means, 3 * n + axis, single);
        const giem_lanes slope = junction->slope_on_face[axis] * giem_load_lanes(induced.slopes, 3 * n + axis, single);
        field.low[axis] = mean - slope;
        field.high[axis] = mean + slope;
    }
    return field;
}

/* Each half of an element is a battery of its field times its length. */
GIEM_INLINE void add_batteries(const struct inverse *own, size_t n, const struct giem_on_faces *field, const bool first,
                               const bool single)
{
    const struct giem_junction *junction = &own->network.circuit.junction[n];
    void *battery = own->network.battery;
    for (size_t axis = 0; axis < 3; axis++) {
        const double half = own->cells.width[axis][own->network.circuit.index[n][axis]] / 2;
        const size_t high_face = 3 * n + axis, low_face = junction->low_face[axis];
        giem_lanes high = half * field->high[axis];
        if (!first) high += giem_load_lanes(battery, high_face, single);
        giem_store_lanes(battery, high_face, high, single);
        giem_store_lanes(battery, low_face, giem_load_lanes(battery, low_face, single) + half * field->low[axis],
                         single);
    }
}

GIEM_INLINE struct giem_on_faces current_density(const struct inverse *own, size_t n, giem_lanes *carried,
                                                 const bool single)
{
    struct giem_on_faces flow = giem_flows_at(&own->network, n, carried, single);
    double over[3];
    for (size_t axis = 0; axis < 3; axis++)
        over[axis] = own->cells.over_width[axis][own->network.circuit.index[n][axis]];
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

GIEM_INLINE void add_induced_batteries(const struct inverse *own, const bool single)
{
    const struct giem_network *net = &own->network;
    const struct giem_screen_values currents = giem_screen_currents(own->screen);
    giem_lanes carried = {0};
    for (size_t n = 0; n < net->circuit.junctions; n++) {
        const struct giem_on_faces j = current_density(own, n, &carried, single);
        for (size_t axis = 0; axis < 3; axis++) {
            giem_store_lanes(currents.means, 3 * n + axis, times_minus_i(0.5, j.high[axis] + j.low[axis]), single);
            giem_store_lanes(currents.slopes, 3 * n + axis, times_minus_i(0.5 / GIEM_ROOT3, j.high[axis] - j.low[axis]),
                             single);
        }
    }
    for (size_t i = 0; i < own->cells.outlets; i++) {
        const struct giem_outer_branch *outlet = &own->cells.outlet[i];
        const giem_lanes induced = giem_lanes_times(outlet->induced, giem_flow_through(net, outlet->face, single));
        giem_store_lanes(net->battery, outlet->face, giem_load_lanes(net->battery, outlet->face, single) - induced,
                         single);
    }
    const struct giem_screen_values induced = giem_screen_solve(own->screen);
    for (size_t n = 0; n < net->circuit.junctions; n++) {
        const struct giem_on_faces field = induced_on_faces(&own->cells.element[n], n, induced, single);
        add_batteries(own, n, &field, false, single);
    }
}

/* On each face, e = rho J + the local share of e0. */
GIEM_INLINE void write_fields(const struct inverse *own, const struct giem_patch_values *values, const bool single)
{
    const struct giem_cell_circuit *cells = &own->cells;
    giem_lanes carried = {0};
    for (size_t n = 0; n < own->network.circuit.junctions; n++) {
        const struct giem_junction_cell *junction = &cells->element[n];
        const struct giem_on_faces j = current_density(own, n, &carried, single);
        if (junction->cell == GIEM_NOTHING) continue;
        const size_t first = values->offset[junction->cell] * values->stride;
        for (size_t axis = 0; axis < 3; axis++) {
            const double *rho = cells->resistivity[n][axis];
            const float *local = cells->local[n][axis];
            const giem_lanes mean = giem_load_lanes(values->data, first + axis, single),
                             slope = GIEM_ROOT3 * giem_load_lanes(values->data, first + 3 + axis, single);
            const giem_lanes low = rho[0] * j.low[axis] + (double)local[0] * (mean - slope),
                             high = rho[1] * j.high[axis] + (double)local[1] * (mean + slope);
            const giem_lanes own_slope = 0.5 / junction->slope_on_face[axis] * (high - low);
            const giem_lanes own_mean = 0.5 * (high + low) - junction->slope_on_both[axis] * own_slope;
            giem_store_lanes(values->data, first + axis, own_mean, single);
            giem_store_lanes(values->data, first + 3 + axis, own_slope, single);
        }
    }
}

/* Takes copies, which the compiler knows that no store can change. */
GIEM_INLINE void apply_in(const struct inverse own, const struct giem_patch_values values, const bool single)
{
    const struct giem_circuit *circuit = &own.network.circuit;
    const size_t own_faces = 3 * circuit->junctions, bytes = giem_lanes_bytes(single);
    memset((char *)own.network.battery + own_faces * bytes, 0, (circuit->faces - own_faces) * bytes);
    for (size_t n = 0; n < circuit->junctions; n++) {
        const struct giem_on_faces field = incident_on_faces(&own.cells, n, &values, single);
        add_batteries(&own, n, &field, true, single);
    }
    giem_network_solve(own.network);
    if (own.screen) {
        add_induced_batteries(&own, single);
        giem_network_solve(own.network);
    }
    write_fields(&own, &values, single);
}

GIEM_VECTORISED static void apply(const void *inverse, struct giem_patch_values values)
{
    const struct inverse *own = inverse;
    const unsigned saved = giem_flush_subnormals();
    if (own->network.single) apply_in(*own, values, true);
    else apply_in(*own, values, false);
    giem_restore_subnormals(saved);
}

static double bytes(const void *inverse)
{
    const struct inverse *own = inverse;
    const double junctions = (double)own->network.circuit.junctions;
    return giem_network_bytes(&own->network) + giem_cell_circuit_bytes(junctions) +
           (own->screen ? giem_screen_bytes(junctions, own->network.single) : 0);
}

static struct giem_inverse_cost cost(const struct giem_grid *grid, double cells, bool single)
{
    const double junctions = giem_mesh_elements(grid, cells), beside = giem_cell_circuit_bytes(junctions);
    const struct giem_cholesky_cost network = giem_network_cost(grid, junctions, single);
    return (struct giem_inverse_cost){network.held + beside + giem_screen_bytes(junctions, single),
                                      network.factoring + beside};
}

/* Eight columns would save one or two iterations, and cost a third more in each. */
static size_t overlap(size_t cells)
{
    enum { COLUMNS = 3 };
    (void)cells;
    return COLUMNS;
}

const struct giem_inverse_type giem_network_inverse = {factor, apply, bytes, release, cost, overlap};
