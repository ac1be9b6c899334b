#include "model/grid.h"

#include "support/memory.h"

const char *const giem_method_names[GIEM_METHODS] = {
    [GIEM_BY_FFT] = "fft", [GIEM_BY_MODES] = "modes", [GIEM_STAGGERED] = "staggered", [GIEM_DRAPED] = "draped"};

void giem_set_even_axis(struct giem_grid *grid, size_t axis, size_t cells, double from, double step)
{
    free(grid->edge[axis]);
    grid->cells[axis] = cells;
    grid->step[axis] = step;
    grid->edge[axis] = GIEM_NEW(double, cells + 1);
    for (size_t i = 0; i <= cells; i++) grid->edge[axis][i] = from + (double)i * step;
}

double giem_narrowest(const struct giem_grid *grid, size_t axis)
{
    double width = HUGE_VAL;
    for (size_t i = 0; i < grid->cells[axis]; i++) width = fmin(width, giem_width(grid, axis, i));
    return width;
}

double giem_widest(const struct giem_grid *grid, size_t axis)
{
    double width = 0;
    for (size_t i = 0; i < grid->cells[axis]; i++) width = fmax(width, giem_width(grid, axis, i));
    return width;
}

size_t giem_cell_at(const struct giem_grid *grid, size_t axis, double position)
{
    return giem_count_below(grid->edge[axis] + 1, grid->cells[axis] - 1, position);
}

struct giem_box giem_cell_box(const struct giem_grid *grid, size_t i, size_t j, size_t k)
{
    return (struct giem_box){{grid->edge[0][i], grid->edge[1][j], grid->edge[2][k]},
                             {grid->edge[0][i + 1], grid->edge[1][j + 1], grid->edge[2][k + 1]}};
}

struct giem_box giem_grid_box(const struct giem_grid *grid)
{
    struct giem_box box;
    for (size_t axis = 0; axis < 3; axis++) {
        box.low[axis] = giem_edge(grid, axis, 0);
        box.high[axis] = giem_edge(grid, axis, grid->cells[axis]);
    }
    return box;
}

struct giem_box giem_core_box(const struct giem_grid *grid)
{
    struct giem_box box;
    double widest = 0;
    for (size_t axis = 0; axis < 3; axis++) {
        const struct giem_range core = giem_core(grid, axis);
        box.low[axis] = giem_edge(grid, axis, core.first);
        box.high[axis] = giem_edge(grid, axis, core.first + core.count);
        if (axis == 2 || !grid->uniform[axis]) widest = fmax(widest, box.high[axis] - box.low[axis]);
    }
    for (size_t axis = 0; axis < 2; axis++) {
        if (!grid->uniform[axis]) continue;
        box.low[axis] = giem_centre(grid, axis, 0) - widest / 2;
        box.high[axis] = giem_centre(grid, axis, 0) + widest / 2;
    }
    return box;
}

double *giem_core_edges(const struct giem_grid *grid, size_t axis)
{
    const struct giem_range core = giem_core(grid, axis);
    const struct giem_box box = giem_core_box(grid);
    double *edge = giem_duplicate(grid->edge[axis] + core.first, core.count + 1, sizeof *edge);
    edge[0] = box.low[axis];
    edge[core.count] = box.high[axis];
    return edge;
}

double giem_shortest_side(const struct giem_grid *grid)
{
    return fmin(fmin(giem_narrowest(grid, 0), giem_narrowest(grid, 1)), giem_narrowest(grid, 2));
}

giem_complex *giem_background(const struct giem_grid *grid, const struct giem_layers *layers, double period)
{
    giem_complex *sigma = GIEM_NEW(giem_complex, 3 * grid->cells[2]);
    for (size_t k = 0; k < grid->cells[2]; k++)
        giem_conductivity(&layers->material[giem_layer_at(layers, giem_centre(grid, 2, k))], period, &sigma[3 * k]);
    return sigma;
}

/* Conductivities that differ by less than this part differ by rounding alone. */
#define SAME_CONDUCTIVITY 1e-12

bool giem_is_anomalous(const giem_complex sigma[3], const giem_complex background[3])
{
    for (size_t axis = 0; axis < 3; axis++)
        if (giem_norm2(sigma[axis] - background[axis]) >
            SAME_CONDUCTIVITY * SAME_CONDUCTIVITY * giem_norm2(background[axis]))
            return true;
    return false;
}

double giem_squared_contrast(const giem_complex sigma[3], const giem_complex background[3])
{
    double squared = 1;
    for (size_t axis = 0; axis < 3; axis++)
        squared = fmax(squared, giem_norm2(sigma[axis]) / giem_norm2(background[axis]));
    return squared;
}

void giem_split_at_interfaces(struct giem_grid *grid, const struct giem_layers *layers)
{
    size_t count = grid->cells[2] + 1;
    double *z = GIEM_NEW(double, count + layers->count);
    for (size_t k = 0; k < count; k++) z[k] = grid->edge[2][k];
    for (size_t layer = 1; layer < layers->count; layer++) {
        const double depth = layers->top[layer];
        const size_t k = giem_cell_at(grid, 2, depth);
        const double rounding = GIEM_NUDGE * giem_thickness(grid, k);
        if (fabs(depth - grid->edge[2][k]) <= rounding) z[k] = depth;
        else if (fabs(depth - grid->edge[2][k + 1]) <= rounding) z[k + 1] = depth;
        else if (depth > grid->edge[2][k] && depth < grid->edge[2][k + 1]) z[count++] = depth;
    }
    free(grid->edge[2]);
    grid->edge[2] = z;
    grid->cells[2] = giem_sort_unique(z, count, 0) - 1;
}

struct giem_grid giem_thinned(const struct giem_grid *grid, size_t most)
{
    struct giem_grid thinned = giem_grid_copy(grid);
    for (size_t axis = 0; axis < 2; axis++) {
        const size_t cells = giem_min(grid->cells[axis], most);
        thinned.cells[axis] = cells;
        thinned.step[axis] = 0;
        for (size_t i = 0; i < cells; i++)
            thinned.edge[axis][i + 1] = grid->edge[axis][(i + 1) * grid->cells[axis] / cells];
    }
    return thinned;
}

struct giem_grid giem_grid_copy(const struct giem_grid *grid)
{
    struct giem_grid copy = *grid;
    for (size_t axis = 0; axis < 3; axis++)
        if (grid->edge[axis]) copy.edge[axis] = giem_duplicate(grid->edge[axis], grid->cells[axis] + 1, sizeof(double));
    if (grid->air_layers) copy.air_top = giem_duplicate(grid->air_top, grid->air_layers, sizeof(double));
    if (grid->all_active) copy.all_active = giem_duplicate(grid->all_active, grid->cells[2], sizeof(bool));
    copy.host = giem_layers_copy(&grid->host);
    return copy;
}

void giem_grid_free(struct giem_grid *grid)
{
    for (size_t axis = 0; axis < 3; axis++) free(grid->edge[axis]);
    giem_layers_free(&grid->host);
    free(grid->air_top);
    free(grid->all_active);
}

struct giem_box giem_empty_box(void)
{
    return (struct giem_box){{HUGE_VAL, HUGE_VAL, HUGE_VAL}, {-HUGE_VAL, -HUGE_VAL, -HUGE_VAL}};
}

void giem_box_include(struct giem_box *box, const double point[3])
{
    for (size_t axis = 0; axis < 3; axis++) {
        box->low[axis] = fmin(box->low[axis], point[axis]);
        box->high[axis] = fmax(box->high[axis], point[axis]);
    }
}

void giem_box_include_finite(struct giem_box *box, size_t axis, double position)
{
    if (!isfinite(position)) return;
    box->low[axis] = fmin(box->low[axis], position);
    box->high[axis] = fmax(box->high[axis], position);
}

double giem_box_distance(const struct giem_box *box, const double point[3])
{
    double sum = 0;
    for (size_t axis = 0; axis < 3; axis++) {
        const double gap = fmax(0, fmax(box->low[axis] - point[axis], point[axis] - box->high[axis]));
        sum += gap * gap;
    }
    return sqrt(sum);
}
