#include "staggered/patch.h"

#include <string.h>

#include "support/memory.h"

/* An edge that leads into the host counts as so many times longer, for the spreading of its current beyond it. */
#define OUTLET_LENGTH 8.0
/* The network takes no edge for more resistive than so many times the host. A charge in a void would give a field so
 * large that the patches' shares of it could not cancel. */
#define MOST_RESISTIVE_EDGE 1e4

/* The network's faces of one column of edges: one for each layer, `step` apart. */
struct faces {
    bool exist, outlet;
    size_t first, step;
    double shape; /* giem_column_shape */
};

GIEM_INLINE size_t first_junction(const struct giem_edge_patch *p, size_t i, size_t j)
{
    return ((j - 1) * (p->span[0].count - 1) + i - 1) * p->equation->yee.nz;
}

/* After the junctions' own faces come those into the first nodes along x, then along y, and last those from the air. */
GIEM_INLINE struct faces faces_at(const struct giem_edge_patch *p, size_t axis, size_t i, size_t j)
{
    const struct giem_yee *yee = &p->equation->yee;
    const size_t at[2] = {i, j}, nodes[2] = {p->span[0].count - 1, p->span[1].count - 1};
    struct faces faces = {.exist = giem_is_inner_column(axis, i, j),
                          .shape = giem_column_shape(yee, axis, p->span[0].first + i, p->span[1].first + j)};
    if (axis < 2) {
        const size_t cell = p->span[axis].first + at[axis];
        faces.outlet = (at[axis] == 0 && cell > 0) || (at[axis] == nodes[axis] && cell + 1 < yee->cells[axis]);
    }
    faces.step = i > 0 && j > 0 ? 3 : 1;
    if (i > 0 && j > 0) faces.first = 3 * first_junction(p, i, j) + axis;
    else faces.first = (3 * nodes[0] * nodes[1] + (axis == 0 ? j : nodes[1] + i) - 1) * yee->nz;
    return faces;
}

GIEM_INLINE const giem_complex *conductances_at(const struct giem_edge_patch *p, size_t axis, size_t i, size_t j)
{
    return p->conductance + (3 * (j * p->span[0].count + i) + axis) * p->equation->yee.nz;
}

static void connect_column(const struct giem_edge_patch *p, struct giem_circuit *circuit, size_t axis, size_t i,
                           size_t j)
{
    const size_t nz = p->equation->yee.nz, next[2] = {i + (axis == 0), j + (axis == 1)};
    const struct faces faces = faces_at(p, axis, i, j);
    const giem_complex *conductance = conductances_at(p, axis, i, j);
    if (!faces.exist) return;
    for (size_t k = 0; k < nz; k++) {
        const size_t number = faces.first + k * faces.step, depth = k + (axis == 2);
        const bool ends_inside = next[0] < p->span[0].count && next[1] < p->span[1].count && depth < nz;
        const size_t low = i > 0 && j > 0 ? first_junction(p, i, j) + k : circuit->junctions,
                     high = ends_inside ? first_junction(p, next[0], next[1]) + depth : circuit->junctions;
        const double host = faces.shape * p->equation->host[axis][k];
        const double size =
            faces.outlet ? host / OUTLET_LENGTH : fmax(sqrt(giem_norm2(conductance[k])), host / MOST_RESISTIVE_EDGE);
        circuit->face[number] = (struct giem_branch){(uint32_t)low, (uint32_t)high, (float)size};
        if (ends_inside) circuit->junction[high].low_face[axis] = (uint32_t)number;
    }
}

static struct giem_circuit circuit_of(const struct giem_edge_patch *p)
{
    const size_t nx = p->span[0].count - 1, ny = p->span[1].count - 1, nz = p->equation->yee.nz;
    const size_t edges = (3 * nx * ny + nx + ny) * nz;
    struct giem_circuit circuit = giem_circuit_new(nx * ny * nz, edges + nx * ny);
    circuit.faces = edges + nx * ny;
#pragma omp parallel for
    for (size_t j = 0; j <= ny; j++)
        for (size_t i = 0; i <= nx; i++) {
            for (size_t axis = 0; axis < 3; axis++) connect_column(p, &circuit, axis, i, j);
            if (i == 0 || j == 0) continue;
            const size_t top = first_junction(p, i, j), from_air = edges + top / nz;
            circuit.face[from_air] = (struct giem_branch){(uint32_t)circuit.junctions, (uint32_t)top, 0};
            circuit.junction[top].low_face[2] = (uint32_t)from_air;
            for (size_t k = 0; k < nz; k++)
                memcpy(circuit.index[top + k], (const uint32_t[3]){(uint32_t)i, (uint32_t)j, (uint32_t)k},
                       sizeof *circuit.index);
        }
    return circuit;
}

void giem_edge_patch_factor(struct giem_edge_patch *p, bool single, const struct giem_network_factor *factor)
{
    const size_t edges = 3 * p->span[0].count * p->span[1].count * p->equation->yee.nz;
    for (size_t n = 0; n < edges; n++) p->polarisable = p->polarisable || cimag(p->conductance[n]) != 0;
    p->network = giem_network_of(circuit_of(p), single, factor);
    memset(p->network.battery, 0, p->network.circuit.faces * giem_lanes_bytes(single));
}

void giem_edge_patch_free(struct giem_edge_patch *p)
{
    giem_network_free(&p->network);
    giem_columns_free(p->columns);
    free(p->conductance);
}

/* A column of nodes: its edges along x and y, and those into it along x and y. giem_sign_of_side gives their signs. */
enum { NODE_EDGES = 4 };

struct node_column {
    struct faces faces[NODE_EDGES];
    const void *voltage[NODE_EDGES]; /* v */
};

GIEM_INLINE void *column_in(const struct giem_edge_patch *p, void *row, size_t axis, size_t i, const bool single)
{
    return (char *)row + (3 * i + axis) * p->equation->yee.nz * giem_lanes_bytes(single);
}

GIEM_INLINE struct node_column nodes_at(const struct giem_edge_patch *p, void *const *rows, size_t i, size_t j,
                                        const bool single)
{
    return (struct node_column){
        {faces_at(p, 0, i, j), faces_at(p, 1, i, j), faces_at(p, 0, i - 1, j), faces_at(p, 1, i, j - 1)},
        {column_in(p, rows[j], 0, i, single), column_in(p, rows[j], 1, i, single),
         column_in(p, rows[j], 0, i - 1, single), column_in(p, rows[j - 1], 1, i, single)}};
}

/* g over its size. */
GIEM_INLINE giem_complex phase_of(giem_complex conductance) { return conductance / sqrt(giem_norm2(conductance)); }

GIEM_INLINE void set_level_batteries(const struct giem_edge_patch p, size_t j, void *row, const bool single)
{
    const size_t nz = p.equation->yee.nz;
    for (size_t i = 0; i < p.span[0].count; i++)
        for (size_t axis = 0; axis < 2; axis++) {
            const struct faces faces = faces_at(&p, axis, i, j);
            const giem_complex *conductance = conductances_at(&p, axis, i, j);
            const void *voltage = column_in(&p, row, axis, i, single);
            if (!faces.exist) continue;
            for (size_t k = 0, face = faces.first; k < nz; k++, face += faces.step) {
                giem_lanes battery = giem_load_lanes(voltage, k, single);
                if (p.polarisable) battery = giem_lanes_times(phase_of(conductance[k]), battery);
                giem_store_lanes(p.network.battery, face, battery, single);
            }
        }
}

/* Also replaces the vertical v by the imbalance of gb v, over gb. */
GIEM_INLINE void set_vertical_batteries(const struct giem_edge_patch p, size_t j, void *const *rows, const bool single)
{
    const size_t nz = p.equation->yee.nz;
    const double *across = p.equation->host[0], *down = p.equation->host[2];
    for (size_t i = 1; i < p.span[0].count; i++) {
        const struct node_column c = nodes_at(&p, rows, i, j, single);
        const struct faces faces = faces_at(&p, 2, i, j);
        const giem_complex *conductance = conductances_at(&p, 2, i, j);
        void *vertical = column_in(&p, rows[j], 2, i, single);
        giem_lanes out = {0};
        for (size_t k = 0, face = faces.first; k < nz; k++, face += faces.step) {
            giem_lanes sum = {0};
            for (size_t n = 0; n < NODE_EDGES; n++)
                sum += giem_sign_of_side(n) * c.faces[n].shape * giem_load_lanes(c.voltage[n], k, single);
            out += across[k] * sum;
            const double host = faces.shape * down[k], size = p.network.circuit.face[face].conductance;
            const giem_lanes own = giem_load_lanes(vertical, k, single), imbalance = host * own + out;
            giem_lanes battery = own;
            if (p.polarisable) battery = giem_lanes_times(phase_of(conductance[k]), own);
            giem_store_lanes(p.network.battery, face, battery - (1 / size) * imbalance, single);
            giem_store_lanes(vertical, k, (1 / host) * imbalance, single);
        }
    }
}

GIEM_INLINE giem_single_lanes narrowed(giem_lanes value) { return __builtin_convertvector(value, giem_single_lanes); }

/* J on the level edges, in A. */
GIEM_INLINE void hand_over_level_currents(const struct giem_edge_patch p, size_t j, void *row, const bool single)
{
    const size_t nz = p.equation->yee.nz;
    const double *host = p.equation->host[0];
    for (size_t i = 0; i < p.span[0].count; i++)
        for (size_t axis = 0; axis < 2; axis++) {
            const struct faces faces = faces_at(&p, axis, i, j);
            const void *voltage = column_in(&p, row, axis, i, single);
            giem_single_lanes *current = giem_column_currents(p.columns, i, j) + axis;
            if (!faces.exist) continue;
            for (size_t k = 0, face = faces.first; k < nz; k++, face += faces.step)
                current[3 * k] = narrowed(giem_flow_through(&p.network, face, single) -
                                          (faces.shape * host[k]) * giem_load_lanes(voltage, k, single));
        }
}

/* J has no divergence, so Kirchhoff's law gives its vertical part. */
GIEM_INLINE void hand_over_vertical_currents(const struct giem_edge_patch p, size_t j)
{
    for (size_t i = 1; i < p.span[0].count; i++) {
        giem_single_lanes *own = giem_column_currents(p.columns, i, j), down = {0};
        const giem_single_lanes *x = giem_column_currents(p.columns, i - 1, j),
                                *y = giem_column_currents(p.columns, i, j - 1);
        for (size_t k = 0; k < 3 * p.equation->yee.nz; k += 3)
            own[k + 2] = down += (x[k] - own[k]) + (y[k + 1] - own[k + 1]);
    }
}

GIEM_INLINE void add_induced_batteries(const struct giem_edge_patch p, size_t j, const bool single)
{
    const struct giem_yee *yee = &p.equation->yee;
    for (size_t i = 0; i < p.span[0].count; i++)
        for (size_t axis = 0; axis < 3; axis++) {
            const struct faces faces = faces_at(&p, axis, i, j);
            const giem_single_lanes *field = giem_column_field(p.columns, i, j);
            const double *length = yee->width[axis] + (axis == 2 ? yee->air : p.span[axis].first + (axis ? j : i));
            if (!faces.exist) continue;
            for (size_t k = 0; k < yee->nz; k++) {
                const size_t face = faces.first + k * faces.step;
                const giem_lanes induced = length[axis == 2 ? k : 0] * giem_widened(field[3 * k + axis]);
                giem_store_lanes(p.network.battery, face, giem_load_lanes(p.network.battery, face, single) + induced,
                                 single);
            }
        }
}

/* What leaves by an outlet is no part of the result, and so adds to its imbalance. */
GIEM_INLINE void add_outlets(const struct giem_edge_patch p, size_t j, void *const *rows, const bool single)
{
    const double *host = p.equation->host[2];
    for (size_t i = 1; i < p.span[0].count; i++) {
        const struct node_column c = nodes_at(&p, rows, i, j, single);
        const double shape = faces_at(&p, 2, i, j).shape;
        void *vertical = column_in(&p, rows[j], 2, i, single);
        for (size_t n = 0; n < NODE_EDGES; n++) {
            giem_lanes out = {0};
            if (!c.faces[n].outlet) continue;
            for (size_t k = 0; k < p.equation->yee.nz; k++) {
                out += giem_sign_of_side(n) *
                       giem_flow_through(&p.network, c.faces[n].first + k * c.faces[n].step, single);
                giem_store_lanes(vertical, k, giem_load_lanes(vertical, k, single) - out / (shape * host[k]), single);
            }
        }
    }
}

GIEM_INLINE void write_level_voltages(const struct giem_edge_patch p, size_t j, void *row, const bool single)
{
    const size_t nz = p.equation->yee.nz;
    for (size_t i = 0; i < p.span[0].count; i++)
        for (size_t axis = 0; axis < 2; axis++) {
            const struct faces faces = faces_at(&p, axis, i, j);
            const giem_complex *conductance = conductances_at(&p, axis, i, j);
            void *result = column_in(&p, row, axis, i, single);
            if (!faces.exist || faces.outlet) continue;
            for (size_t k = 0, face = faces.first; k < nz; k++, face += faces.step) {
                giem_lanes voltage = giem_voltage_across(&p.network, face, single);
                if (p.polarisable) voltage = giem_lanes_times(conj(phase_of(conductance[k])), voltage);
                giem_store_lanes(result, k, voltage, single);
            }
        }
}

/* A vertical edge carries the network's current and the imbalance. Its voltage is added to the imbalance over gb. */
GIEM_INLINE void add_vertical_voltages(const struct giem_edge_patch p, size_t j, void *row, const bool single)
{
    for (size_t i = 1; i < p.span[0].count; i++) {
        const giem_complex *conductance = conductances_at(&p, 2, i, j);
        const double shape = faces_at(&p, 2, i, j).shape, *host = p.equation->host[2];
        void *result = column_in(&p, row, 2, i, single);
        giem_lanes carried = {0};
        for (size_t k = 0, n = first_junction(&p, i, j); k < p.equation->yee.nz; k++, n++) {
            const double resistance = 1 / (double)p.network.circuit.face[3 * n + 2].conductance;
            const giem_lanes own = giem_load_lanes(result, k, single);
            giem_lanes voltage =
                resistance * (giem_flows_at(&p.network, n, &carried, single).high[2] + (shape * host[k]) * own);
            if (p.polarisable) voltage = giem_lanes_times(conj(phase_of(conductance[k])), voltage);
            giem_store_lanes(result, k, own + voltage, single);
        }
    }
}

GIEM_INLINE void apply_in(const struct giem_edge_patch *p, void *const *rows, const bool single)
{
    const size_t count = p->span[1].count;
    for (size_t j = 0; j < count; j++) {
        set_level_batteries(*p, j, rows[j], single);
        if (j > 0) set_vertical_batteries(*p, j, rows, single);
    }
    giem_network_solve(p->network);
    for (size_t j = 0; j < count; j++) {
        hand_over_level_currents(*p, j, rows[j], single);
        if (j > 0) hand_over_vertical_currents(*p, j);
    }
    giem_columns_solve(p->columns);
    for (size_t j = 0; j < count; j++) add_induced_batteries(*p, j, single);
    giem_network_solve(p->network);
    for (size_t j = 0; j < count; j++) {
        write_level_voltages(*p, j, rows[j], single);
        if (j == 0) continue;
        add_vertical_voltages(*p, j, rows[j], single);
        add_outlets(*p, j, rows, single);
    }
}

GIEM_VECTORISED void giem_edge_patch_apply(const struct giem_edge_patch *p, void *const *rows)
{
    const unsigned saved = giem_flush_subnormals();
    if (p->network.single) apply_in(p, rows, true);
    else apply_in(p, rows, false);
    giem_restore_subnormals(saved);
}
