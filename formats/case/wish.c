/* The case's grid. */
#include "formats/case/sections.h"
#include "support/memory.h"

/* Returns the count, and the first edge and the width. */
static size_t read_even_axis(const struct giem_node *node, size_t most, double *from, double *width)
{
    giem_node_keys(node, "from|to|cells");
    const size_t cells = giem_node_whole(giem_node_need(node, "cells"), most);
    const double to = giem_node_position(giem_node_need(node, "to"));
    *from = giem_node_position(giem_node_need(node, "from"));
    *width = (to - *from) / (double)cells;
    if (*width < GIEM_SMALLEST)
        giem_refuse(node->place, "the grid's %s must ascend from 'from' to 'to', in cells of at least %g m", node->name,
                    GIEM_SMALLEST);
    return cells;
}

/* Edges that are evenly spaced are an even axis, as much as {from, to, cells} is. */
static void recognise_even(struct giem_grid *grid, size_t axis)
{
    const size_t cells = grid->cells[axis];
    const double from = grid->edge[axis][0], step = (grid->edge[axis][cells] - from) / (double)cells;
    for (size_t i = 1; i < cells; i++)
        if (fabs(grid->edge[axis][i] - (from + (double)i * step)) > GIEM_ROUNDING * step) return;
    giem_set_even_axis(grid, axis, cells, from, step);
}

void giem_read_edges(struct giem_grid *grid, size_t axis, const struct giem_node *list)
{
    const size_t count = giem_node_length(list, (axis < 2 ? GIEM_MOST_CELLS_ACROSS : GIEM_MOST_CELLS_DOWN) + 1);
    if (count < 2) giem_refuse(list->place, "%s needs two or more edges", list->name);
    double *edge = GIEM_NEW(double, count);
    grid->cells[axis] = count - 1;
    grid->edge[axis] = edge;
    for (size_t i = 0; i < count; i++) {
        if (isinf(giem_node_bound(list->child[i])))
            giem_refuse(list->child[i]->place,
                        "the grid's edges must be finite; giem adds the cells that carry an endless body outward");
        edge[i] = giem_node_position(list->child[i]);
        if (i && edge[i] - edge[i - 1] < GIEM_SMALLEST)
            giem_refuse(list->child[i]->place,
                        "%c edges must be in increasing order, but %g follows %g, which makes a cell's width %g",
                        "xyz"[axis], edge[i], edge[i - 1], edge[i] - edge[i - 1]);
    }
    if (axis < 2) recognise_even(grid, axis);
}

static void read_across(struct giem_grid *grid, size_t axis, const struct giem_node *node)
{
    if (node->type != GIEM_MAP) {
        giem_read_edges(grid, axis, node);
        return;
    }
    double from = 0, step = 0;
    const size_t cells = read_even_axis(node, GIEM_MOST_CELLS_ACROSS, &from, &step);
    giem_set_even_axis(grid, axis, cells, from, step);
}

static void read_refinement(struct giem_grid_wish *wish, const struct giem_node *node)
{
    enum { MOST_PARTS = 64 };
    if (node->type == GIEM_LIST && node->count != 3)
        giem_refuse(node->place, "refine is one whole number, or three for x, y and z");
    for (size_t axis = 0; axis < 3; axis++)
        wish->refine[axis] = giem_node_whole(giem_node_item(node, axis), MOST_PARTS);
}

static void read_operator(struct giem_grid_wish *wish, const struct giem_node *grid)
{
    static const enum giem_method methods[] = {GIEM_BY_FFT, GIEM_BY_FFT, GIEM_BY_MODES, GIEM_STAGGERED};
    const struct giem_node *word = giem_node_find(grid, "operator");
    const size_t choice = word ? giem_node_choice(word, "auto|fft|modes|staggered") : 0;
    wish->method_given = choice > 0;
    wish->given.method = methods[choice];
}

static void read_basis_and_degree(struct giem_grid_wish *wish, const struct giem_node *grid)
{
    const struct giem_node *basis = giem_node_find(grid, "basis"), *degree = giem_node_find(grid, "degree");
    const struct giem_basis *named = basis ? giem_basis_named(giem_node_text(basis)) : wish->given.basis;
    if (basis && (!named || named == &giem_edge_basis))
        giem_refuse(basis->place, "basis must be linear or constant, not '%.60s'", basis->text);
    if (wish->given.method != GIEM_STAGGERED) wish->given.basis = named;
    else if (basis) giem_warn(basis->place, "basis has no effect with 'operator: staggered'");
    if (!degree) return;
    if (wish->method_given && wish->given.method != GIEM_BY_MODES)
        giem_refuse(degree->place, "degree is that of the modes, and has no effect with 'operator: %s'",
                    giem_method_names[wish->given.method]);
    wish->given.degree = giem_node_whole(degree, GIEM_HIGHEST_DEGREE);
}

void giem_read_scheme(struct giem_grid_wish *wish, const struct giem_node *grid)
{
    const struct giem_node *refine = giem_node_find(grid, "refine");
    read_operator(wish, grid);
    read_basis_and_degree(wish, grid);
    if (refine) read_refinement(wish, refine);
}

static void read_z(struct giem_grid *grid, const struct giem_node *node)
{
    if (node->type != GIEM_MAP) {
        giem_read_edges(grid, 2, node);
        return;
    }
    double top = 0, thickness = 0;
    const size_t cells = read_even_axis(node, GIEM_MOST_CELLS_DOWN, &top, &thickness);

    grid->cells[2] = cells;
    grid->edge[2] = GIEM_NEW(double, cells + 1);
    for (size_t k = 0; k < cells; k++) grid->edge[2][k] = top + (double)k * thickness;
    grid->edge[2][cells] = giem_node_position(giem_node_need(node, "to"));
}

static double read_length(const struct giem_node *grid, const char *key)
{
    const struct giem_node *node = giem_node_find(grid, key);
    return node ? giem_node_positive(node, GIEM_SMALLEST, GIEM_FARTHEST) : 0;
}

static void read_shape(const struct giem_reading *reading, const struct giem_node *grid)
{
    const double least_growth = 1.01, most_growth = 4;
    const struct giem_node *growth = giem_node_find(grid, "growth");
    struct giem_mesh_shape *shape = &reading->job->wish.shape;
    *shape = (struct giem_mesh_shape){
        read_length(grid, "first_layer"), read_length(grid, "padding"), read_length(grid, "bottom"), {0, 0}};
    if (growth && growth->type == GIEM_LIST && growth->count != 2)
        giem_refuse(growth->place, "growth is one factor, or two for the padding and the layers");
    if (growth)
        for (size_t i = 0; i < 2; i++)
            shape->growth[i] = giem_node_within(giem_node_item(growth, i), least_growth, most_growth);
    if (giem_shapes_mesh(&reading->job->wish) && !giem_needs_data(reading))
        giem_warn(grid->place,
                  "first_layer, growth, padding and bottom shape the mesh of an inversion, and have no effect here");
}

void giem_read_wish(struct giem_reading *reading, const struct giem_node *node)
{
    struct giem_grid_wish *wish = &reading->job->wish;
    giem_node_keys(node, "x|y|z|cell|cell_size|refine|basis|operator|degree|first_layer|growth|padding|bottom");
    reading->job->grid_line = node->place.line;
    const struct giem_node *cell = giem_node_find(node, "cell|cell_size"), *value = NULL;
    giem_read_scheme(wish, node);
    read_shape(reading, node);
    reading->names_staggered = wish->given.method == GIEM_STAGGERED;
    reading->basis_given = giem_node_find(node, "basis");
    if ((value = giem_node_find(node, "z"))) read_z(&wish->given, value);
    if (value && !reading->has_ground && wish->given.edge[2][0] < 0)
        giem_refuse(value->place, "the grid's z edges start at %g, in the air; z is depth, positive down",
                    wish->given.edge[2][0]);
    if (cell && cell->type == GIEM_LIST && cell->count != 2)
        giem_refuse(cell->place, "%s is one size, or two for x and y", cell->name);
    for (size_t axis = 0; axis < 2; axis++) {
        if ((value = giem_node_find(node, axis ? "y" : "x"))) read_across(&wish->given, axis, value);
        if (cell) wish->cell[axis] = giem_node_positive(giem_node_item(cell, axis), GIEM_SMALLEST, GIEM_FARTHEST);
    }
    if (cell && wish->given.cells[0] && wish->given.cells[1])
        giem_refuse(cell->place, "%s has no effect where x and y are both given; drop it, or them", cell->name);
}
