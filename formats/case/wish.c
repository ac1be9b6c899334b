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

void giem_read_z_edges(struct giem_grid *grid, const struct giem_node *list)
{
    const size_t edges = giem_node_length(list, GIEM_MOST_CELLS_DOWN + 1);
    if (edges < 2) giem_refuse(list->place, "%s needs two or more edges", list->name);
    grid->cells[2] = edges - 1;
    grid->edge[2] = GIEM_NEW(double, edges);
    for (size_t k = 0; k < edges; k++) {
        grid->edge[2][k] = giem_node_position(list->child[k]);
        if (k && grid->edge[2][k] - grid->edge[2][k - 1] < GIEM_SMALLEST)
            giem_refuse(list->child[k]->place, "z edges must be in increasing order, but %g follows %g",
                        grid->edge[2][k], grid->edge[2][k - 1]);
    }
    if (grid->edge[2][0] < 0)
        giem_refuse(list->place, "z edges start at %g, in the air; z is depth, positive down", grid->edge[2][0]);
}

static void read_z(struct giem_grid *grid, const struct giem_node *node)
{
    if (node->type != GIEM_MAP) {
        giem_read_z_edges(grid, node);
        return;
    }
    double top = 0, thickness = 0;
    const size_t cells = read_even_axis(node, GIEM_MOST_CELLS_DOWN, &top, &thickness);
    if (top < 0) giem_refuse(node->place, "the grid's z starts at %g, in the air; z is depth, positive down", top);
    grid->cells[2] = cells;
    grid->edge[2] = GIEM_NEW(double, cells + 1);
    for (size_t k = 0; k < cells; k++) grid->edge[2][k] = top + (double)k * thickness;
    grid->edge[2][cells] = giem_node_position(giem_node_need(node, "to"));
}

void giem_read_wish(struct giem_reading *reading, const struct giem_node *node)
{
    struct giem_grid_wish *wish = &reading->job->wish;
    giem_node_keys(node, "x|y|z|cell|cell_size|basis");
    reading->job->grid_line = node->place.line;
    const struct giem_node *cell = giem_node_find(node, "cell|cell_size"), *value = giem_node_find(node, "basis");
    if (value && !(wish->given.basis = giem_basis_named(giem_node_text(value))))
        giem_refuse(value->place, "basis must be linear or constant, not '%.60s'", value->text);
    if ((value = giem_node_find(node, "z"))) read_z(&wish->given, value);
    if (cell && cell->type == GIEM_LIST && cell->count != 2)
        giem_refuse(cell->place, "%s is one size, or two for x and y", cell->name);
    for (size_t axis = 0; axis < 2; axis++) {
        if ((value = giem_node_find(node, axis ? "y" : "x"))) {
            double from = 0, step = 0;
            const size_t cells = read_even_axis(value, GIEM_MOST_CELLS_ACROSS, &from, &step);
            giem_set_even_axis(&wish->given, axis, cells, from, step);
        }
        if (cell) wish->cell[axis] = giem_node_positive(giem_node_item(cell, axis), GIEM_SMALLEST, GIEM_FARTHEST);
    }
    if (cell && wish->given.cells[0] && wish->given.cells[1])
        giem_refuse(cell->place, "%s has no effect where x and y are both given; drop it, or them", cell->name);
}
