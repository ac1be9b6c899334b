#include "precondition/nodes.h"

#include "precondition/ordering.h"
#include "support/memory.h"

/* What the sides' currents may add to the potential within a span, over the voltage that drives them. Past about
 * 0.3 the currents come out so much too strong that induction no longer cancels them, and the iterations soar. */
#define MOST_SAG 0.1

/* Induction magnifies the same error, so a span is no thicker than this either. */
#define MOST_SKIN_DEPTHS 1.0

/* The ends of a face have at most this many nodes. */
enum { FACE_NODES = 4 };

static double resistance_above(const struct giem_circuit *circuit, size_t n)
{
    return 1 / (double)circuit->face[circuit->junction[n].low_face[2]].conductance;
}

static double conductance_of_sides(const struct giem_circuit *circuit, size_t n)
{
    double sum = 0;
    for (size_t axis = 0; axis < 2; axis++) {
        const size_t low = circuit->junction[n].low_face[axis], high = 3 * n + axis;
        if (low != high) sum += (double)circuit->face[low].conductance + circuit->face[high].conductance;
    }
    return sum;
}

static bool is_last_of_column(const struct giem_circuit *circuit, size_t n)
{
    return circuit->face[3 * n + 2].high == circuit->junctions;
}

/* A current into a junction meets the resistances to the two nodes side by side, or under the air only the lower one.
 * The sag is the sum of that resistance times the sides' conductance. The span grows while that stays small. */
static size_t junctions_in_span(const struct giem_circuit *circuit, size_t first)
{
    const struct giem_branch *top = &circuit->face[circuit->junction[first].low_face[2]];
    const bool under_air = top->conductance == 0;
    if (top->low == circuit->junctions && !under_air) return 1;
    /* Sums over the junctions within the span of G, G r and G r^2, with r the resistance from the span's top. */
    double moment[3] = {0, 0, 0}, r = under_air ? 0 : resistance_above(circuit, first);
    double skin_depths = 0;
    size_t last = first;
    for (; !is_last_of_column(circuit, last); last++) {
        const double sides = conductance_of_sides(circuit, last);
        moment[0] += sides;
        moment[1] += sides * r;
        moment[2] += sides * r * r;
        r += resistance_above(circuit, last + 1);
        if (circuit->skin_depths) skin_depths += circuit->skin_depths[last];
        if (skin_depths > MOST_SKIN_DEPTHS) break;
        if ((under_air ? moment[0] * r - moment[1] : moment[1] - moment[2] / r) > MOST_SAG) break;
    }
    return last + 1 - first;
}

static void weigh_span(struct giem_node_span *span, const struct giem_circuit *circuit, size_t first, float *lever)
{
    const size_t end = first + span->count;
    double whole = 0, above = 0;
    for (size_t n = first; n < end; n++) whole += resistance_above(circuit, n);
    for (size_t n = first; n < end; n++) {
        above += resistance_above(circuit, n);
        lever[n] = isinf(whole) ? 1 : (float)(above / whole);
        const size_t before = circuit->face[circuit->junction[n].low_face[2]].low;
        if (end - first > 1 && before < circuit->junctions)
            circuit->junction[before].in_span[1] = circuit->junction[n].in_span[0] = true;
    }
    span->conductance = (float)(1 / whole);
    span->grounded = is_last_of_column(circuit, end - 1);
}

void giem_weigh_spans(struct giem_nodes *nodes, const struct giem_circuit *circuit)
{
    nodes->lever = GIEM_NEW(float, circuit->junctions);
    for (size_t s = 0, first = 0; s < nodes->count; first += nodes->span[s++].count) {
        struct giem_node_span *span = &nodes->span[s];
        weigh_span(span, circuit, first, nodes->lever);
        span->upper = s == 0 || span[-1].grounded ? (uint32_t)nodes->count : span[-1].lower;
    }
}

/* A node reaches over its own span and over the next but for that span's node. */
static void number_nodes(const struct giem_nodes *nodes, const struct giem_circuit *circuit)
{
    struct giem_node_stack *stack = GIEM_NEW(struct giem_node_stack, nodes->count);
    for (size_t s = 0, first = 0; s < nodes->count; first += nodes->span[s++].count) {
        const uint32_t *index = circuit->index[first];
        const uint32_t beneath =
            is_last_of_column(circuit, first + nodes->span[s].count - 1) ? 0 : nodes->span[s + 1].count - 1;
        stack[s] = (struct giem_node_stack){{index[0], index[1], index[2]}, nodes->span[s].count + beneath};
    }
    struct giem_turn *turn = giem_order_stacks(stack, nodes->count, false);
    for (size_t s = 0; s < nodes->count; s++) {
        nodes->span[s].lower = turn[s].number;
        nodes->span[s].continues_leaf = turn[s].continues_leaf;
    }
    free(turn);
    free(stack);
}

struct giem_nodes giem_nodes_of(const struct giem_circuit *circuit)
{
    struct giem_nodes nodes = {0};
    for (size_t first = 0; first < circuit->junctions; first += nodes.span[nodes.count++].count) {
        nodes.span = giem_grow(nodes.span, nodes.count, sizeof *nodes.span);
        nodes.span[nodes.count] = (struct giem_node_span){.count = (uint32_t)junctions_in_span(circuit, first)};
    }
    number_nodes(&nodes, circuit);
    return nodes;
}

void giem_nodes_free(struct giem_nodes *nodes)
{
    free(nodes->span);
    free(nodes->lever);
}

struct matrix {
    size_t nodes, count;
    struct giem_entry *entry; /* the diagonal comes first */
};

/* The sum of G v v' over faces that have the same nodes, where v gives the drop across a face from those nodes. */
struct block {
    uint32_t node[FACE_NODES];
    double sum[FACE_NODES][FACE_NODES];
};

static void append_entry(struct matrix *matrix, struct giem_entry entry)
{
    matrix->entry = giem_grow(matrix->entry, matrix->count, sizeof *matrix->entry);
    matrix->entry[matrix->count++] = entry;
}

static void add_entry(struct matrix *matrix, uint32_t a, uint32_t b, double value)
{
    if (value == 0 || a == matrix->nodes || b == matrix->nodes) return;
    if (a == b) matrix->entry[a].value += value;
    else append_entry(matrix, (struct giem_entry){a > b ? a : b, a > b ? b : a, value});
}

static void add_face(struct matrix *matrix, struct block *block, const uint32_t node[FACE_NODES],
                     const double drop[FACE_NODES], double conductance)
{
    bool same = true;
    for (size_t i = 0; i < FACE_NODES; i++) same = same && node[i] == block->node[i];
    for (size_t i = 0; i < FACE_NODES; i++)
        for (size_t j = 0; j <= i; j++) {
            if (!same) add_entry(matrix, block->node[i], block->node[j], block->sum[i][j]);
            block->sum[i][j] = (same ? block->sum[i][j] : 0) + conductance * drop[i] * drop[j];
        }
    for (size_t i = 0; i < FACE_NODES; i++) block->node[i] = node[i];
}

/* Adds every junction's face on one of its lateral sides, but no face twice. */
static void add_sides(struct matrix *matrix, const struct giem_nodes *nodes, const struct giem_circuit *circuit,
                      const uint32_t *span_of, size_t side)
{
    const uint32_t ground = (uint32_t)nodes->count;
    struct block block = {.node = {ground, ground, ground, ground}};
    for (size_t n = 0; n < circuit->junctions; n++) {
        const size_t f = side % 2 ? 3 * n + side / 2 : circuit->junction[n].low_face[side / 2];
        const size_t ends[2] = {circuit->face[f].low, circuit->face[f].high};
        if (ends[0] == ends[1] || (side % 2 == 0 && ends[0] < circuit->junctions)) continue;
        uint32_t node[FACE_NODES] = {ground, ground, ground, ground};
        double drop[FACE_NODES] = {0};
        for (size_t end = 0; end < 2; end++) {
            if (ends[end] == circuit->junctions) continue;
            const double sign = end ? -1 : 1, lever = nodes->lever[ends[end]];
            node[2 * end] = nodes->span[span_of[ends[end]]].upper;
            node[2 * end + 1] = nodes->span[span_of[ends[end]]].lower;
            drop[2 * end] = sign * (1 - lever);
            drop[2 * end + 1] = sign * lever;
        }
        add_face(matrix, &block, node, drop, circuit->face[f].conductance);
    }
    add_face(matrix, &block, (const uint32_t[FACE_NODES]){ground, ground, ground, ground},
             (const double[FACE_NODES]){0}, 0);
}

struct giem_cholesky *giem_nodes_factor(const struct giem_nodes *nodes, const struct giem_circuit *circuit, bool single)
{
    struct matrix matrix = {.nodes = nodes->count};
    for (uint32_t n = 0; n < nodes->count; n++) append_entry(&matrix, (struct giem_entry){n, n, 0});
    uint32_t *span_of = GIEM_NEW(uint32_t, circuit->junctions);
    for (size_t s = 0, n = 0; s < nodes->count; s++) {
        const struct giem_node_span *span = &nodes->span[s];
        for (size_t i = 0; i < span->count; i++) span_of[n++] = (uint32_t)s;
        add_entry(&matrix, span->upper, span->upper, span->conductance);
        add_entry(&matrix, span->lower, span->lower, span->conductance);
        add_entry(&matrix, span->upper, span->lower, -span->conductance);
        /* A chain of zeros makes a leaf one supernode, which is far faster to factor and to sweep than many small ones.
         */
        if (span->continues_leaf) append_entry(&matrix, (struct giem_entry){span->lower, span->lower - 1, 0});
        if (span->grounded) add_entry(&matrix, span->lower, span->lower, circuit->face[3 * (n - 1) + 2].conductance);
    }
    for (size_t side = 0; side < 4; side++) add_sides(&matrix, nodes, circuit, span_of, side);
    free(span_of);
    struct giem_cholesky *cholesky = giem_cholesky_factor(nodes->count, matrix.entry, matrix.count, single);
    free(matrix.entry);
    return cholesky;
}

/* In even rock the sag is two thirds of the square of a span's height over its width. */
double giem_share_of_nodes(const struct giem_grid *grid)
{
    const double highest = sqrt(1.5 * MOST_SAG) * fmin(giem_narrowest(grid, 0), giem_narrowest(grid, 1));
    double nodes = 1;
    for (size_t k = 1; k < grid->cells[2]; k++) nodes += fmin(1, 2 * giem_thickness(grid, k) / highest);
    return nodes / (double)grid->cells[2];
}
