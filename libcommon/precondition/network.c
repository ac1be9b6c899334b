#include "precondition/network.h"

#include <string.h>

#include "precondition/ordering.h"
#include "precondition/screen.h"
#include "support/memory.h"

/* In a cell's widths: how far beyond the shell the potential is taken to vanish. */
#define FAR_FIELD 8.0

/* Current leaks through a resistor in the parts of the field that the basis lacks, so the integral equation never sees
 * its whole contrast. The network must not either. Less leaks vertically through a cell that is flatter than FLAT,
 * and hardly any with modes of degree 1, which have no such parts across. */
#define MOST_RESISTIVE 4.0
#define MOST_RESISTIVE_AT_DEGREE_1 30.0
#define FLAT 5.0

/* Current flows from the low node to the high one. The last node is the ground. */
struct face {
    uint32_t low, high;
    double conductance; /* S */
};

/* Element n's high faces are 3 n + axis. The low faces that no other element has come after all those. */
struct node {
    uint32_t low_face[3], cell;
    bool cut[3];
    double width[3], over_volume;
    double outside[3];        /* sigma_b */
    double resistivity[3][2]; /* on the low and the high face */
};

struct network {
    size_t nodes, faces;
    struct node *node;
    struct face *face;
    struct giem_cholesky *cholesky;
    struct giem_screen *screen;
    giem_lanes
        *potential; /* [node], in the order of elimination; before a solve, the current that the batteries push there */
    giem_lanes *battery; /* [face]: V */
};

/* From the centre of an element to where the potential vanishes, past a face that has no neighbour. */
static double resistance_beyond(enum giem_boundary boundary, const struct giem_medium *medium, size_t axis)
{
    if (boundary == GIEM_OPEN_AIR) return HUGE_VAL;
    if (boundary == GIEM_WALL) return 0;
    const double far = FAR_FIELD * fmax(fmin(medium->width[0], medium->width[1]), medium->width[axis]);
    return far / (medium->outside[axis] * giem_face_area(medium, axis));
}

static struct giem_medium limited_medium(const struct giem_mesh *mesh, size_t n)
{
    struct giem_medium medium = giem_medium_of(mesh, n);
    const double flatness = fmin(1, FLAT * medium.width[2] / fmin(medium.width[0], medium.width[1]));
    const double most = mesh->anomaly->grid.degree == 1 ? MOST_RESISTIVE_AT_DEGREE_1 : MOST_RESISTIVE;
    const double leak[3] = {1, 1, flatness * flatness};
    for (size_t axis = 0; axis < 3; axis++)
        for (size_t side = 0; side < 2; side++)
            medium.on_face[axis][side] = fmax(medium.on_face[axis][side], leak[axis] * medium.outside[axis] / most);
    return medium;
}

/* Links element n to its faces along one axis, and adds to their resistances, which `conductance` holds for now. */
static void connect(struct network *net, const struct giem_mesh *mesh, const struct giem_medium *medium,
                    const uint32_t *place, size_t n, size_t axis)
{
    const struct giem_element *element = &mesh->element[n];
    for (size_t side = 2 * axis; side < 2 * axis + 2; side++) {
        const bool is_low = side % 2 == 0, open = element->neighbour[side] == GIEM_NOTHING;
        const enum giem_boundary boundary = giem_boundary_at(&mesh->anomaly->grid, element->index, side);
        size_t number = 3 * n + axis;
        if (is_low && !open) number = 3 * (size_t)element->neighbour[side] + axis;
        if (is_low && open && boundary != GIEM_SAME_CELL) number = net->faces++;
        struct face *face = &net->face[number];
        face->conductance += medium->width[axis] / (2 * medium->on_face[axis][side % 2] * giem_face_area(medium, axis));
        if (open && boundary != GIEM_SAME_CELL) {
            face->conductance += resistance_beyond(boundary, medium, axis);
            face->low = face->high = (uint32_t)net->nodes;
        }
        if (is_low) {
            face->high = place[n];
            net->node[n].low_face[axis] = (uint32_t)number;
        } else {
            face->low = place[n];
        }
    }
}

static void build(struct network *net, const struct giem_mesh *mesh)
{
    uint32_t *place = giem_order_elements(mesh);
    size_t room = 3 * mesh->count;
    for (size_t n = 0; n < mesh->count; n++)
        for (size_t axis = 0; axis < 3; axis++) room += mesh->element[n].neighbour[2 * axis] == GIEM_NOTHING;
    net->nodes = mesh->count;
    net->faces = 3 * mesh->count;
    net->node = GIEM_NEW(struct node, net->nodes);
    net->face = GIEM_NEW(struct face, room);
    for (size_t n = 0; n < mesh->count; n++) {
        const struct giem_medium medium = limited_medium(mesh, n);
        struct node *node = &net->node[n];
        node->cell = mesh->element[n].cell;
        node->over_volume = 1 / (medium.width[0] * medium.width[1] * medium.width[2]);
        for (size_t axis = 0; axis < 3; axis++) {
            node->width[axis] = medium.width[axis];
            node->cut[axis] = medium.cut[axis];
            node->outside[axis] = medium.outside[axis];
            for (size_t side = 0; side < 2; side++) node->resistivity[axis][side] = 1 / medium.on_face[axis][side];
            connect(net, mesh, &medium, place, n, axis);
        }
    }
    for (size_t f = 0; f < net->faces; f++) net->face[f].conductance = 1 / net->face[f].conductance;
    free(place);
}

/* Kirchhoff's law at each node. */
static struct giem_cholesky *factor_matrix(const struct network *net, bool single)
{
    struct giem_entry *entry = GIEM_NEW(struct giem_entry, net->nodes + net->faces);
    size_t count = net->nodes;
    double *diagonal = GIEM_NEW(double, net->nodes + 1);
    for (const struct face *face = net->face; face < net->face + net->faces; face++) {
        const uint32_t first = (uint32_t)giem_min(face->low, face->high),
                       last = (uint32_t)giem_max(face->low, face->high);
        if (first == last) continue;
        diagonal[first] += face->conductance;
        diagonal[last] += face->conductance;
        if (last < net->nodes) entry[count++] = (struct giem_entry){last, first, -face->conductance};
    }
    for (uint32_t n = 0; n < net->nodes; n++) entry[n] = (struct giem_entry){n, n, diagonal[n]};
    struct giem_cholesky *cholesky = giem_cholesky_factor(net->nodes, entry, count, single);
    free(diagonal);
    free(entry);
    return cholesky;
}

static void release(void *inverse)
{
    struct network *net = inverse;
    giem_cholesky_free(net->cholesky);
    giem_screen_free(net->screen);
    void *const arrays[] = {net->node, net->face, net->potential, net->battery, net};
    for (size_t i = 0; i < GIEM_COUNT(arrays); i++) free(arrays[i]);
}

static void *factor(const struct giem_anomaly *anomaly, const struct giem_cell *cells, size_t count, bool single)
{
    struct giem_mesh mesh = giem_mesh_around(anomaly, cells, count);
    struct network *net = GIEM_NEW(struct network, 1);
    build(net, &mesh);
    net->cholesky = factor_matrix(net, single);
    if (net->cholesky) net->screen = giem_screen_plan(&mesh);
    giem_mesh_free(&mesh);
    if (!net->cholesky) {
        release(net);
        return NULL;
    }
    net->potential = giem_allocate_aligned(net->nodes + 1, sizeof(giem_lanes));
    net->battery = giem_allocate_aligned(net->faces, sizeof(giem_lanes));
    return net;
}

#define INLINE static inline __attribute__((always_inline))

/* What a field's slope adds on the high face. A cut cell's equation is lumped already; a whole one's is lumped here. */
INLINE double slope_on_face(const struct node *node, size_t axis)
{
    return node->cut[axis] ? 1 / GIEM_ROOT3 : GIEM_ROOT3;
}

/* Adds the batteries of a field in one element. Its functions are the three means, and then the three slopes.
 * Of an incident field, the part that drives sigma_b e0 is left out. */
INLINE void add_batteries(const struct network *net, size_t n, const giem_lanes *field, const bool incident)
{
    const struct node *node = &net->node[n];
    for (size_t axis = 0; axis < 3; axis++) {
        const giem_lanes mean = field[axis], slope = field[3 + axis];
        giem_lanes low = mean - slope_on_face(node, axis) * slope, high = mean + slope_on_face(node, axis) * slope;
        if (incident) {
            low -= (node->outside[axis] * node->resistivity[axis][0]) * (mean - GIEM_ROOT3 * slope);
            high -= (node->outside[axis] * node->resistivity[axis][1]) * (mean + GIEM_ROOT3 * slope);
        }
        net->battery[node->low_face[axis]] += (node->width[axis] / 2) * low;
        net->battery[3 * n + axis] += (node->width[axis] / 2) * high;
    }
}

GIEM_VECTORISED static void solve_for_potentials(const struct network *net)
{
    giem_lanes *potential = net->potential;
    memset(potential, 0, (net->nodes + 1) * sizeof *potential);
    for (size_t f = 0; f < net->faces; f++) {
        const struct face *face = &net->face[f];
        if (face->low == face->high) continue;
        const giem_lanes pushed = face->conductance * net->battery[f];
        potential[face->low] -= pushed;
        potential[face->high] += pushed;
    }
    giem_cholesky_solve(net->cholesky, potential);
    potential[net->nodes] = (giem_lanes){0};
}

INLINE void flow_through(const struct network *net, size_t f, giem_lanes *flow)
{
    const struct face *face = &net->face[f];
    *flow = face->conductance * (net->battery[f] + (net->potential[face->low] - net->potential[face->high]));
}

INLINE void current_density(const struct network *net, size_t n, giem_lanes *density)
{
    const struct node *node = &net->node[n];
    for (size_t axis = 0; axis < 3; axis++) {
        const double half_over_area = node->width[axis] * node->over_volume / 2;
        giem_lanes low, high;
        flow_through(net, node->low_face[axis], &low);
        flow_through(net, 3 * n + axis, &high);
        density[axis] = half_over_area * (high + low);
        density[3 + axis] = (half_over_area * (1 / GIEM_ROOT3)) * (high - low);
    }
}

GIEM_VECTORISED static void add_induced_batteries(const struct network *net)
{
    giem_lanes values[GIEM_MOST_FUNCTIONS];
    giem_single_lanes *currents = giem_screen_currents(net->screen);
    for (size_t n = 0; n < net->nodes; n++) {
        current_density(net, n, values);
        for (size_t f = 0; f < GIEM_MOST_FUNCTIONS; f++)
            currents[n * GIEM_MOST_FUNCTIONS + f] = __builtin_convertvector(values[f], giem_single_lanes);
    }
    const giem_single_lanes *induced = giem_screen_solve(net->screen);
    for (size_t n = 0; n < net->nodes; n++) {
        for (size_t f = 0; f < GIEM_MOST_FUNCTIONS; f++)
            giem_widen_lanes(&induced[n * GIEM_MOST_FUNCTIONS + f], &values[f]);
        add_batteries(net, n, values, false);
    }
}

GIEM_VECTORISED static void apply(const void *inverse, giem_lanes *values, const size_t *offset, size_t stride)
{
    const struct network *net = inverse;
    const unsigned saved = giem_flush_subnormals();
    memset(net->battery, 0, net->faces * sizeof *net->battery);
    for (size_t n = 0; n < net->nodes; n++)
        if (net->node[n].cell != GIEM_NOTHING) add_batteries(net, n, values + offset[net->node[n].cell] * stride, true);
    solve_for_potentials(net);
    if (net->screen) {
        add_induced_batteries(net);
        solve_for_potentials(net);
    }
    for (size_t n = 0; n < net->nodes; n++) {
        const struct node *node = &net->node[n];
        if (node->cell == GIEM_NOTHING) continue;
        giem_lanes *e = values + offset[node->cell] * stride, density[GIEM_MOST_FUNCTIONS];
        current_density(net, n, density);
        /* e = rho (J + sigma_b e0) on each face. */
        for (size_t axis = 0; axis < 3; axis++) {
            const giem_lanes mean = density[axis] + node->outside[axis] * e[axis];
            const giem_lanes slope = GIEM_ROOT3 * (density[3 + axis] + node->outside[axis] * e[3 + axis]);
            const giem_lanes low = node->resistivity[axis][0] * (mean - slope),
                             high = node->resistivity[axis][1] * (mean + slope);
            e[axis] = 0.5 * (high + low);
            e[3 + axis] = (0.5 / slope_on_face(node, axis)) * (high - low);
        }
    }
    giem_restore_subnormals(saved);
}

static double bytes_beside_factor(double nodes, double faces)
{
    return nodes * (sizeof(struct node) + sizeof(giem_lanes)) + faces * (sizeof(struct face) + sizeof(giem_lanes));
}

static double bytes(const void *inverse)
{
    const struct network *net = inverse;
    return (double)giem_cholesky_bytes(net->cholesky) + bytes_beside_factor((double)net->nodes, (double)net->faces) +
           (net->screen ? giem_screen_bytes((double)net->nodes) : 0);
}

static struct giem_inverse_cost cost(const struct giem_grid *grid, double cells, bool single)
{
    const double nodes = giem_mesh_elements(grid, cells), faces = 3 * nodes;
    /* Fits to the factors of compact bodies, and of sections. */
    const double fill = grid->uniform[0] || grid->uniform[1] ? 3 * log2(nodes) : 4.5 * cbrt(nodes);
    const struct giem_cholesky_cost matrix = giem_cholesky_cost(nodes + faces, fill * nodes, single);
    const double beside = bytes_beside_factor(nodes, faces);
    return (struct giem_inverse_cost){matrix.held + beside + giem_screen_bytes(nodes), matrix.factoring + beside};
}

const struct giem_inverse_type giem_network_inverse = {factor, apply, bytes, release, cost};
