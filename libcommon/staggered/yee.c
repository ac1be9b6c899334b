#include "staggered/yee.h"

#include <string.h>

#include "support/memory.h"

struct giem_yee giem_yee_of(const struct giem_grid *grid)
{
    struct giem_yee yee = {.air = grid->air_layers, .nz = grid->cells[2], .rows = giem_own_share(grid->cells[1])};
    for (size_t axis = 0; axis < 3; axis++) {
        const size_t air = axis == 2 ? yee.air : 0, cells = air + grid->cells[axis];
        double *node = GIEM_NEW(double, cells + 1), *width = GIEM_NEW(double, cells),
               *dual = GIEM_NEW(double, cells + 1);
        if (air) memcpy(node, grid->air_top, air * sizeof *node);
        memcpy(node + air, grid->edge[axis], (grid->cells[axis] + 1) * sizeof *node);
        for (size_t i = 0; i < cells; i++) {
            width[i] = node[i + 1] - node[i];
            dual[i] += width[i] / 2;
            dual[i + 1] += width[i] / 2;
        }
        yee.cells[axis] = cells;
        yee.node[axis] = node;
        yee.width[axis] = width;
        yee.dual[axis] = dual;
    }
    return yee;
}

void giem_yee_free(struct giem_yee *yee)
{
    for (size_t axis = 0; axis < 3; axis++) {
        free(yee->node[axis]);
        free(yee->width[axis]);
        free(yee->dual[axis]);
    }
}

double *giem_host_by_layer(const struct giem_yee *yee, const struct giem_layers *host)
{
    const size_t layers = yee->cells[2];
    double *value = GIEM_NEW(double, 3 * layers), above = 0;
    for (size_t k = 0; k < layers; k++) {
        const double thickness = yee->width[2][k];
        const struct giem_material material =
            k < yee->air ? giem_isotropic(GIEM_STAGGERED_AIR)
                         : host->material[giem_layer_at(host, yee->node[2][k] + thickness / 2)];
        const double half = material.conductivity[0] * thickness / 2;
        value[k] = value[layers + k] = above + half;
        value[2 * layers + k] = material.conductivity[2] / thickness;
        above = half;
    }
    return value;
}

static size_t owner_of(size_t row, size_t rows)
{
    size_t rank = 0;
    while (giem_share(rows, rank + 1, giem_ranks()).first <= row) rank++;
    return rank;
}

static void pass_row(const struct giem_yee *yee, const void *own, void *other, size_t bytes, bool back)
{
    if (giem_ranks() == 1) return;
    const size_t rows = yee->cells[1], first = yee->rows.first, end = first + yee->rows.count;
    size_t *next = GIEM_NEW(size_t, 2 * giem_ranks()), *previous = next + giem_ranks();
    if (end > first && end < rows) next[owner_of(end, rows)] = 1;
    if (end > first && first > 0) previous[owner_of(first - 1, rows)] = 1;
    giem_team_exchange_others(own, back ? previous : next, other, back ? next : previous, bytes);
    free(next);
}

void giem_pass_row(const struct giem_yee *yee, const void *last, void *before, size_t bytes)
{
    pass_row(yee, last, before, bytes, false);
}

void giem_pass_row_back(const struct giem_yee *yee, const void *first, void *after, size_t bytes)
{
    pass_row(yee, first, after, bytes, true);
}

giem_lanes *giem_edge_values(const struct giem_yee *yee)
{
    return giem_allocate(yee->rows.count * yee->cells[0] * 3 * yee->cells[2], sizeof(giem_lanes));
}

giem_lanes *giem_edge_value(const struct giem_yee *yee, giem_lanes *values, struct giem_yee_place edge)
{
    const size_t *index = edge.index;
    for (size_t axis = 0; axis < 3; axis++)
        if (axis != edge.axis && (index[axis] == 0 || index[axis] == yee->cells[axis])) return NULL;
    if (index[1] < yee->rows.first || index[1] >= yee->rows.first + yee->rows.count) return NULL;
    const size_t column = (index[1] - yee->rows.first) * yee->cells[0] + index[0];
    return &values[(3 * column + edge.axis) * yee->cells[2] + index[2]];
}

struct giem_yee_place giem_side_of(struct giem_yee_place face, size_t n)
{
    const size_t first = (face.axis + 1) % 3, second = (face.axis + 2) % 3;
    struct giem_yee_place edge = face;
    edge.axis = n % 2 ? second : first;
    if (n == 1) edge.index[first]++;
    if (n == 2) edge.index[second]++;
    return edge;
}
