#include "draped/preconditioner.h"

#include <string.h>

#include "precondition/ordering.h"
#include "support/memory.h"

static size_t node_at(const struct giem_grid *grid, size_t i, size_t j, size_t k)
{
    return (j * (grid->cells[0] + 1) + i) * (grid->cells[2] + 1) + k;
}

static size_t count_nodes(const struct giem_grid *grid)
{
    return (grid->cells[0] - 1) * (grid->cells[1] - 1) * (grid->cells[2] - giem_air_layers_of(grid));
}

/* Returns whether each number lies in the same leaf as the one before it. */
static bool *number_nodes(struct giem_draped_network *net, const struct giem_grid *grid)
{
    const size_t all = node_at(grid, 0, grid->cells[1] + 1, 0);
    struct giem_node_stack *stack = GIEM_NEW(struct giem_node_stack, net->nodes), *next = stack;
    for (uint32_t j = 1; j < grid->cells[1]; j++)
        for (uint32_t i = 1; i < grid->cells[0]; i++)
            for (uint32_t k = (uint32_t)giem_air_layers_of(grid); k < grid->cells[2]; k++)
                *next++ = (struct giem_node_stack){{i, j, k}, 1};
    struct giem_turn *turn = giem_order_stacks(stack, net->nodes, true);
    bool *continues_leaf = GIEM_NEW(bool, net->nodes);
    net->number = GIEM_NEW(uint32_t, all);
    for (size_t n = 0; n < all; n++) net->number[n] = (uint32_t)net->nodes;
    for (size_t n = 0; n < net->nodes; n++) {
        net->number[node_at(grid, stack[n].index[0], stack[n].index[1], stack[n].index[2])] = turn[n].number;
        continues_leaf[turn[n].number] = turn[n].continues_leaf;
    }
    free(stack);
    free(turn);
    return continues_leaf;
}

/* A node's links to itself and to those after it, as [step along x][step along y][step along z + 1]. */
typedef double links[2][2][3];

static void add_link(const struct giem_grid *grid, links *all, const size_t cell[3], size_t from, size_t to,
                     double value)
{
    if (from % 4 > to % 4 || (from % 4 == to % 4 && from > to)) return;
    const size_t node = node_at(grid, cell[0] + (from & 1), cell[1] + (from >> 1 & 1), cell[2] + (from >> 2));
    all[node][(from ^ to) & 1][(from ^ to) >> 1 & 1][1 + (to >> 2) - (from >> 2)] += value;
}

/* Between the potentials on the ends of two edges, each given by its axis and its first corner. */
static void couple_edges(const struct giem_grid *grid, links *all, const size_t cell[3], const size_t edge[2][2],
                         double conductance)
{
    for (size_t a = 0; a < 2; a++)
        for (size_t b = 0; b < 2; b++)
            add_link(grid, all, cell, edge[0][1] + (a << edge[0][0]), edge[1][1] + (b << edge[1][0]),
                     a == b ? conductance : -conductance);
}

static void add_cell(const struct giem_grid *grid, links *all, const size_t cell[3], const struct giem_conductances *g)
{
    for (size_t axis = 0; axis < 3; axis++)
        for (size_t edge = 0; edge < GIEM_EDGES_ALONG; edge++) {
            const size_t start = giem_start_of_edge(axis, edge);
            couple_edges(grid, all, cell, (const size_t[2][2]){{axis, start}, {axis, start}}, g->own[axis][edge]);
        }
    for (size_t axis = 0; axis < 2; axis++)
        for (size_t corner = 0; corner < GIEM_CORNERS; corner++) {
            const size_t level = corner & ~((size_t)1 << axis), upright = corner % 4;
            if (g->cross[axis][corner] == 0) continue;
            couple_edges(grid, all, cell, (const size_t[2][2]){{axis, level}, {2, upright}}, g->cross[axis][corner]);
            couple_edges(grid, all, cell, (const size_t[2][2]){{2, upright}, {axis, level}}, g->cross[axis][corner]);
        }
}

static links *links_of(const struct giem_conduction *conduction, const struct giem_grid *grid)
{
    const size_t nx = grid->cells[0];
    links *all = giem_allocate(node_at(grid, 0, grid->cells[1] + 1, 0), sizeof *all);
    for (size_t odd = 0; odd < 2; odd++) {
#pragma omp parallel for
        for (size_t j = odd; j < grid->cells[1]; j += 2)
            for (size_t i = 0; i < nx; i++)
                for (size_t k = giem_air_layers_of(grid); k < grid->cells[2]; k++)
                    add_cell(grid, all, (const size_t[3]){i, j, k},
                             &conduction->of_cell[(j * nx + i) * grid->cells[2] + k]);
    }
    return all;
}

/* A node has at most so many entries: its own, one down, three along x, three along y, and one for its leaf. */
enum { NODE_ENTRIES = 9 };

static struct giem_cholesky *factor(const struct giem_draped_network *net, const struct giem_grid *grid,
                                    const bool *continues_leaf, bool single)
{
    links *all = links_of(&net->conduction, grid);
    struct giem_entry *entry = giem_allocate_aligned(NODE_ENTRIES * net->nodes, sizeof *entry);
    size_t count = 0;
    for (size_t n = 0; n < node_at(grid, 0, grid->cells[1], 0); n++) {
        const uint32_t own = net->number[n];
        if (own == net->nodes) continue;
        /* A chain of zeros makes a leaf one supernode, as in precondition/nodes.c. */
        if (continues_leaf[own]) entry[count++] = (struct giem_entry){own, own - 1, 0};
        for (size_t step = 0; step < 3; step++)
            for (size_t z = 0; z < 3; z++) {
                const uint32_t other = net->number[n + node_at(grid, step & 1, step >> 1, z) - 1];
                const double value = all[n][step & 1][step >> 1][z];
                if (value != 0 && other < net->nodes) entry[count++] = (struct giem_entry){own, other, value};
            }
    }
    free(all);
    struct giem_cholesky *cholesky = giem_cholesky_factor(net->nodes, entry, count, single);
    free(entry);
    return cholesky;
}

struct giem_draped_network *giem_draped_network_plan(const struct giem_draped_equation *equation, bool single,
                                                     struct giem_cholesky *cholesky)
{
    const struct giem_grid *grid = equation->elements->grid;
    struct giem_draped_network *net = GIEM_NEW(struct giem_draped_network, 1);
    *net = (struct giem_draped_network){
        .conduction = equation->real, .borrows_conduction = !equation->imaginary.of_cell, .nodes = count_nodes(grid)};
    if (!net->borrows_conduction) net->conduction = giem_conduction_of(equation->elements, GIEM_SIZE_OF_SIGMA);
    net->conduction.first = giem_air_layers_of(grid);
    net->stretching = giem_bending_of(equation->elements, true);
    bool *continues_leaf = number_nodes(net, grid);
    net->cholesky = cholesky ? cholesky : factor(net, grid, continues_leaf, single);
    free(continues_leaf);
    if (net->cholesky) return net;
    giem_draped_network_free(net);
    return NULL;
}

void giem_draped_network_free(struct giem_draped_network *net)
{
    if (!net) return;
    if (!net->borrows_conduction) free(net->conduction.of_cell);
    giem_cholesky_free(net->cholesky);
    free(net->stretching.of_cell);
    free(net->number);
    free(net);
}

struct giem_cholesky_cost giem_draped_network_cost(const struct giem_grid *grid, bool single)
{
    /* A fit to the factors of slabs: the shortest side decides how many entries a node has. */
    const double nodes = (double)count_nodes(grid), layers = (double)(grid->cells[2] - giem_air_layers_of(grid));
    const double side = fmin(cbrt(nodes), 1.5 * fmin(layers, (double)giem_min(grid->cells[0], grid->cells[1])));
    return giem_cholesky_cost(NODE_ENTRIES * nodes, (30 + 6 * side) * nodes, single);
}

/* The sums of the cells' own conductances on each edge, as [y][x][axis][z]. */
static giem_complex *edge_conductances(const struct giem_conduction *conduction)
{
    const struct giem_grid *grid = conduction->grid;
    const size_t nx = grid->cells[0], ny = grid->cells[1], nz = grid->cells[2];
    giem_complex *sum = GIEM_NEW(giem_complex, 3 * giem_cell_count(grid));
    const struct giem_conductances *g = conduction->of_cell;
    for (size_t j = 0; j < ny; j++)
        for (size_t i = 0; i < nx; i++, g += nz)
            for (size_t axis = 0; axis < 3; axis++)
                for (size_t edge = 0; edge < GIEM_EDGES_ALONG; edge++) {
                    const size_t corner = giem_start_of_edge(axis, edge), lower = corner >> 2;
                    const size_t x = i + (corner & 1), y = j + (corner >> 1 & 1);
                    if (x == nx || y == ny) continue;
                    for (size_t k = lower; k < nz; k++)
                        sum[(3 * (y * nx + x) + axis) * nz + k] += (double)g[k - lower].own[axis][edge];
                }
    return sum;
}

struct giem_draped_preconditioner giem_draped_preconditioner_for(const struct giem_draped_equation *equation,
                                                                 const struct giem_draped_network *net)
{
    const struct giem_grid *grid = equation->elements->grid;
    giem_complex *conductance = edge_conductances(&net->conduction);
    const struct giem_column_problem problem = {
        {{0, grid->cells[0]}, {0, grid->cells[1]}}, conductance, equation->period, equation->elements->depth};
    const struct giem_draped_preconditioner p = {
        net, giem_cholesky_borrow(net->cholesky), giem_columns_plan(&equation->yee, &problem),
        giem_allocate(net->nodes + 1, sizeof(giem_lanes)), giem_new_field(grid)};
    free(conductance);
    return p;
}

void giem_draped_preconditioner_free(struct giem_draped_preconditioner *p)
{
    if (!p->network) return;
    giem_columns_free(p->columns);
    giem_cholesky_free(p->cholesky);
    free(p->potential);
    free(p->induced);
}

/* What the currents bring to each node. None comes from the air. */
GIEM_VECTORISED static void gather_charges(const struct giem_draped_preconditioner *p, const struct giem_grid *grid,
                                           size_t j, const giem_lanes *current)
{
    const size_t air = giem_air_layers_of(grid);
    for (size_t i = 1; i < grid->cells[0]; i++) {
        const giem_lanes *x = current + giem_slot_of(grid, 0, i, j, 0), *y = current + giem_slot_of(grid, 1, i, j, 0),
                         *z = current + giem_slot_of(grid, 2, i, j, 0),
                         *into_x = current + giem_slot_of(grid, 0, i - 1, j, 0),
                         *into_y = current + giem_slot_of(grid, 1, i, j - 1, 0);
        const uint32_t *number = p->network->number + node_at(grid, i, j, 0);
        giem_lanes from_above = {0};
        for (size_t k = air; k < grid->cells[2]; k++) {
            p->potential[number[k]] = (into_x[k] - x[k]) + (into_y[k] - y[k]) + (from_above - z[k]);
            from_above = z[k];
        }
    }
}

/* Writes the fall of the potential along each of a row's edges. */
GIEM_VECTORISED static void add_falls(const struct giem_draped_preconditioner *p, const struct giem_grid *grid,
                                      size_t j, giem_lanes *voltage)
{
    const size_t air = giem_air_layers_of(grid);
    const giem_lanes *potential = p->potential;
    for (size_t i = 0; i < grid->cells[0]; i++) {
        giem_lanes *x = voltage + giem_slot_of(grid, 0, i, j, 0), *y = voltage + giem_slot_of(grid, 1, i, j, 0),
                   *z = voltage + giem_slot_of(grid, 2, i, j, 0);
        const uint32_t *own = p->network->number + node_at(grid, i, j, 0),
                       *next_x = p->network->number + node_at(grid, i + 1, j, 0),
                       *next_y = p->network->number + node_at(grid, i, j + 1, 0);
        z[0] -= potential[own[air]];
        for (size_t k = 1; k < grid->cells[2]; k++) {
            const size_t plane = giem_max(k, air);
            const giem_lanes here = potential[own[plane]];
            x[k] += here - potential[next_x[plane]];
            y[k] += here - potential[next_y[plane]];
            if (k >= air) z[k] += here - potential[own[k + 1]];
        }
    }
}

/* Adds to the voltages the gradient that the network answers these currents with. */
static void add_answer(const struct giem_draped_preconditioner *p, const struct giem_grid *grid,
                       const giem_lanes *current, giem_lanes *voltage)
{
#pragma omp parallel for
    for (size_t j = 1; j < grid->cells[1]; j++) gather_charges(p, grid, j, current);
    giem_cholesky_solve(p->cholesky, p->potential);
#pragma omp parallel for
    for (size_t j = 0; j < grid->cells[1]; j++) add_falls(p, grid, j, voltage);
}

/* The current has no divergence, so Kirchhoff's law gives its upright part. */
GIEM_VECTORISED static void hand_over_row(const struct giem_draped_preconditioner *p,
                                          const struct giem_draped_work *work, size_t j)
{
    const struct giem_grid *grid = work->equation->elements->grid;
    for (size_t i = 0; i < grid->cells[0]; i++) {
        const bool inner = i > 0 && j > 0;
        const giem_lanes *x = work->current + giem_slot_of(grid, 0, i, j, 0),
                         *y = work->current + giem_slot_of(grid, 1, i, j, 0),
                         *into_x = work->current + giem_slot_of(grid, 0, i - inner, j, 0),
                         *into_y = work->current + giem_slot_of(grid, 1, i, j - inner, 0);
        giem_single_lanes *current = giem_column_currents(p->columns, i, j);
        giem_lanes down = {0};
        for (size_t k = 0; k < grid->cells[2]; k++) {
            down += (into_x[k] - x[k]) + (into_y[k] - y[k]);
            if (k == 0) continue;
            current[3 * k] = __builtin_convertvector(x[k], giem_single_lanes);
            current[3 * k + 1] = __builtin_convertvector(y[k], giem_single_lanes);
            current[3 * k + 2] = __builtin_convertvector(down, giem_single_lanes);
        }
    }
}

GIEM_VECTORISED static void take_over_row(const struct giem_draped_preconditioner *p,
                                          const struct giem_draped_work *work, size_t j)
{
    const struct giem_grid *grid = work->equation->elements->grid;
    for (size_t i = 0; i < grid->cells[0]; i++)
        for (size_t axis = 0; axis < 3; axis++) {
            const size_t slot = giem_slot_of(grid, axis, i, j, 0);
            const giem_single_lanes *field = giem_column_field(p->columns, i, j) + axis;
            const double *depth = giem_depths_at(work->equation->elements, i, j);
            for (size_t k = 0; k < grid->cells[2]; k++) {
                const double length = axis == 2 ? depth[k + 1] - depth[k] : giem_width(grid, axis, axis ? j : i);
                const giem_lanes induced = (k ? length : 0) * giem_widened(field[3 * k]);
                work->voltage[slot + k] += p->induced[slot + k] + induced;
                work->current[slot + k] = (giem_lanes){0};
                p->induced[slot + k] = induced;
            }
        }
}

void giem_draped_precondition(const struct giem_draped_preconditioner *p, const struct giem_draped_work *work)
{
    const struct giem_grid *grid = work->equation->elements->grid;
    const struct giem_conduction *conduction = &p->network->conduction;
    giem_take_host_currents(work);
    giem_add_conduction(conduction, false, work->voltage, work->current);
    giem_clear_field(grid, p->induced);
    add_answer(p, grid, work->current, p->induced);
    giem_add_conduction(conduction, false, p->induced, work->current);
    giem_add_bending(&p->network->stretching, work->equation->period, work->voltage, work->current);
#pragma omp parallel for
    for (size_t j = 0; j < grid->cells[1]; j++) hand_over_row(p, work, j);
    const unsigned saved = giem_flush_subnormals();
    giem_columns_solve(p->columns);
    giem_restore_subnormals(saved);
#pragma omp parallel for
    for (size_t j = 0; j < grid->cells[1]; j++) take_over_row(p, work, j);
    giem_add_conduction(conduction, false, p->induced, work->current);
    add_answer(p, grid, work->current, work->voltage);
}
