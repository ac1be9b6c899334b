/* The case's grid, and the record of it that an inverted model carries. */
#include <string.h>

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

void giem_read_wish(struct giem_reading *reading, const struct giem_node *node)
{
    struct giem_grid_wish *wish = &reading->job->wish;
    giem_node_keys(node, "x|y|z|cell|cell_size|refine|basis|operator|degree");
    reading->job->grid_line = node->place.line;
    const struct giem_node *cell = giem_node_find(node, "cell|cell_size"), *value = NULL;
    read_operator(wish, node);
    reading->names_staggered = wish->given.method == GIEM_STAGGERED;
    read_basis_and_degree(wish, node);
    reading->basis_given = giem_node_find(node, "basis");
    if ((value = giem_node_find(node, "z"))) read_z(&wish->given, value);
    if (value && !reading->has_ground && wish->given.edge[2][0] < 0)
        giem_refuse(value->place, "the grid's z edges start at %g, in the air; z is depth, positive down",
                    wish->given.edge[2][0]);
    if ((value = giem_node_find(node, "refine"))) read_refinement(wish, value);
    if (cell && cell->type == GIEM_LIST && cell->count != 2)
        giem_refuse(cell->place, "%s is one size, or two for x and y", cell->name);
    for (size_t axis = 0; axis < 2; axis++) {
        if ((value = giem_node_find(node, axis ? "y" : "x"))) read_across(&wish->given, axis, value);
        if (cell) wish->cell[axis] = giem_node_positive(giem_node_item(cell, axis), GIEM_SMALLEST, GIEM_FARTHEST);
    }
    if (cell && wish->given.cells[0] && wish->given.cells[1])
        giem_refuse(cell->place, "%s has no effect where x and y are both given; drop it, or them", cell->name);
}

char *giem_record_of_grid(const struct giem_grid_wish *wish)
{
    const size_t *parts = wish->refine;
    char basis[64] = "", degree[64] = "", refine[96] = "", margin[64] = "";
    if (wish->given.method != GIEM_STAGGERED) snprintf(basis, sizeof basis, ", basis: %s", wish->given.basis->name);
    if (wish->given.degree) snprintf(degree, sizeof degree, ", degree: %zu", wish->given.degree);
    if (parts[0]) snprintf(refine, sizeof refine, ", refine: [%zu, %zu, %zu]", parts[0], parts[1], parts[2]);
    if (wish->margin > 0) snprintf(margin, sizeof margin, ", margin: %.17g", wish->margin);
    return giem_format("{operator: %s%s%s%s%s}", giem_method_names[wish->given.method], basis, degree, refine, margin);
}

static struct giem_grid_wish read_record(char *record, const char *path)
{
    struct giem_tree tree =
        giem_tree_parse(&(struct giem_text){.data = record, .size = strlen(record), .place = GIEM_IN(path)});
    struct giem_grid_wish wish = {.given.basis = &giem_linear_basis};
    giem_node_keys(tree.root, "operator|basis|degree|refine|margin");
    giem_node_need(tree.root, "operator");
    read_operator(&wish, tree.root);
    read_basis_and_degree(&wish, tree.root);
    const struct giem_node *node = giem_node_find(tree.root, "refine");
    if (node) read_refinement(&wish, node);
    if ((node = giem_node_find(tree.root, "margin"))) wish.margin = giem_node_within(node, 0, GIEM_FARTHEST);
    giem_tree_free(&tree);
    return wish;
}

/* Whether the case leaves the cells open, or gives just those of the model. */
static bool keeps_cells(const struct giem_grid_wish *wish, const struct giem_cube *model)
{
    for (size_t axis = 0; axis < 3; axis++) {
        const size_t cells = wish->given.cells[axis];
        if (cells && cells != model->cells[axis]) return false;
        for (size_t i = 0; i < cells; i++) {
            const double *edge = wish->given.edge[axis] + i, *own = model->edge[axis] + i;
            if (fabs(edge[0] - own[0]) + fabs(edge[1] - own[1]) > GIEM_PRINTED_ROUNDING * (own[1] - own[0]))
                return false;
        }
    }
    return wish->cell[0] == 0;
}

void giem_open_cells(struct giem_grid_wish *wish)
{
    wish->given =
        (struct giem_grid){.basis = wish->given.basis, .method = wish->given.method, .degree = wish->given.degree};
    wish->cell[0] = wish->cell[1] = 0;
}

/* What the case says itself comes first. The record is of plane waves, and giem-sens needs more derivatives than the
 * draped grid has. */
static bool heeds_record(const struct giem_reading *reading, const struct giem_node *root, enum giem_method method)
{
    const struct giem_case *job = reading->job;
    if (giem_node_find(root, "sources") || !keeps_cells(&job->wish, &job->earth.cube)) return false;
    if (job->wish.method_given && job->wish.given.method != method) return false;
    if (method != GIEM_STAGGERED) return true;
    if (!job->wish.method_given && (reading->basis_given || job->wish.given.degree)) return false;
    return reading->purpose != GIEM_TO_DERIVE || !reading->has_ground || job->earth.ground.stepped;
}

static void take_record(struct giem_reading *reading, const struct giem_node *root)
{
    struct giem_case *job = reading->job;
    struct giem_grid_wish *wish = &job->wish;
    const struct giem_node *file = giem_node_need(giem_node_need(root, "model"), "modem|netcdf");
    const struct giem_grid_wish record = read_record(reading->record, giem_tree_path(&reading->tree, file));
    if (!record.method_given || !heeds_record(reading, root, record.given.method)) return;
    struct giem_grid given = wish->given;
    giem_open_cells(wish);
    giem_grid_free(&given);
    wish->method_given = job->import.gives_grid = true;
    wish->given.method = record.given.method;
    wish->on_mesh = record.given.method == GIEM_STAGGERED;
    wish->margin = record.margin;
    if (!reading->basis_given) wish->given.basis = record.given.basis;
    if (!wish->given.degree) wish->given.degree = record.given.degree;
    if (!wish->refine[0]) memcpy(wish->refine, record.refine, sizeof wish->refine);
}

void giem_take_inversion_grid(struct giem_reading *reading, const struct giem_node *root)
{
    struct giem_grid_wish *wish = &reading->job->wish;
    if (reading->record) take_record(reading, root);
    if (reading->purpose != GIEM_TO_INVERT) return;
    if (!wish->method_given && !reading->basis_given && !wish->given.degree) {
        wish->method_given = true;
        wish->given.method = GIEM_STAGGERED;
    }
    wish->on_mesh = wish->given.method == GIEM_STAGGERED;
}
