#include "model/ground.h"

#include "support/memory.h"

/* m: a point on the seafloor is lifted this far, so that it belongs to the water. */
#define OFF_SEAFLOOR 1e-6
/* In a cell's thickness: a ground this near to its top or its bottom lies on it. */
#define ON_FACE 1e-7

/* Of the relief's extent: how widely a kink may be rounded, and how widely for each point of the lattice. A lattice of
 * a few points draws a shape whose kinks are meant. */
#define MOST_ROUNDING 0.05
#define ROUNDING_FOR_POINT 0.0025

enum { LINES = 16 };

struct giem_ground giem_ground_of_size(size_t along_x, size_t along_y)
{
    return (struct giem_ground){.count = {along_x, along_y},
                                .position = {GIEM_NEW(double, along_x), GIEM_NEW(double, along_y)},
                                .depth = GIEM_NEW(double, along_x *along_y)};
}

void giem_ground_measure(struct giem_ground *ground)
{
    const size_t nx = ground->count[0], ny = ground->count[1], stride[2] = {1, nx};
    ground->top = ground->bottom = ground->depth[0];
    for (size_t n = 0; n < nx * ny; n++) {
        ground->top = fmin(ground->top, ground->depth[n]);
        ground->bottom = fmax(ground->bottom, ground->depth[n]);
    }
    ground->relief = giem_empty_box();
    ground->relief.low[2] = ground->top;
    ground->relief.high[2] = ground->bottom;
    for (size_t axis = 0; axis < 2; axis++) ground->level_rim[axis][0] = ground->level_rim[axis][1] = true;
    for (size_t j = 0; j < ny; j++)
        for (size_t i = 0; i < nx; i++)
            for (size_t axis = 0; axis < 2; axis++) {
                const size_t index = axis ? j : i, n = j * nx + i;
                const bool raised = ground->depth[n] < ground->bottom;
                if (raised && index == 0) ground->level_rim[axis][0] = false;
                if (raised && index + 1 == ground->count[axis]) ground->level_rim[axis][1] = false;
                if (index == 0 || ground->depth[n] == ground->depth[n - stride[axis]]) continue;
                giem_box_include_finite(&ground->relief, axis, ground->position[axis][index - 1]);
                giem_box_include_finite(&ground->relief, axis, ground->position[axis][index]);
            }
}

void giem_ground_free(struct giem_ground *ground)
{
    free(ground->position[0]);
    free(ground->position[1]);
    free(ground->depth);
}

/* The two points of an axis that a position lies between, and how far it is towards the second. */
struct between {
    size_t first, second;
    double part;
};

static struct between locate(const struct giem_ground *ground, size_t axis, double position)
{
    const double *at = ground->position[axis];
    if (ground->count[axis] == 1) return (struct between){0, 0, 0};
    const size_t i = giem_count_below(at + 1, ground->count[axis] - 2, position);
    const double part = fmin(fmax((position - at[i]) / (at[i + 1] - at[i]), 0), 1);
    return (struct between){i, i + 1, ground->stepped ? 0 : part};
}

/* Exact at both ends, and where the two are equal. */
static double blend(double first, double second, double part)
{
    return part == 1 ? second : first + part * (second - first);
}

double giem_ground_at(const struct giem_ground *ground, const double point[2])
{
    if (!giem_has_ground(ground)) return 0;
    const struct between x = locate(ground, 0, point[0]), y = locate(ground, 1, point[1]);
    const double *first = ground->depth + y.first * ground->count[0];
    const double *second = ground->depth + y.second * ground->count[0];
    return blend(blend(first[x.first], first[x.second], x.part), blend(second[x.first], second[x.second], x.part),
                 y.part);
}

struct giem_material giem_fluid_at(const struct giem_ground *ground, double depth)
{
    return giem_is_under_sea_level(ground, depth) ? ground->sea : giem_isotropic(ground->air);
}

struct giem_layers giem_level_layers(const struct giem_layers *layers, const struct giem_ground *ground, double depth)
{
    const size_t room = layers->count + 1;
    struct giem_layers level = {0, GIEM_NEW(double, room), GIEM_NEW(struct giem_material, room)};
    if (ground->has_sea && depth > ground->sea_level) {
        level.top[0] = ground->sea_level;
        level.material[level.count++] = ground->sea;
    }
    const size_t first = giem_layer_at(layers, depth);
    for (size_t l = first; l < layers->count; l++) {
        level.top[level.count] = l == first ? depth : layers->top[l];
        level.material[level.count++] = layers->material[l];
    }
    return level;
}

/* The shorter of the two gaps beside a point of the lattice. */
static double gap_at(const struct giem_ground *ground, size_t axis, size_t i)
{
    const double *at = ground->position[axis];
    return fmin(i > 0 ? at[i] - at[i - 1] : HUGE_VAL, i + 1 < ground->count[axis] ? at[i + 1] - at[i] : HUGE_VAL);
}

double giem_rounding_at(const struct giem_ground *ground, size_t axis, double position)
{
    const double extent = ground->relief.high[axis] - ground->relief.low[axis];
    if (!(extent > 0)) return 0;
    const struct between around = locate(ground, axis, position);
    const double spacing = blend(gap_at(ground, axis, around.first), gap_at(ground, axis, around.second), around.part);
    return fmin(spacing, extent * fmin(MOST_ROUNDING, ROUNDING_FOR_POINT * (double)ground->count[axis]));
}

/* The weights of a run of the lattice's points in the mean over a window. */
struct window {
    size_t first, count;
    double *weight;
};

static struct window window_at(const struct giem_ground *ground, size_t axis, double centre, double width)
{
    const double *at = ground->position[axis], low = centre - width / 2, high = centre + width / 2;
    const struct between from = locate(ground, axis, low), to = locate(ground, axis, high);
    const struct window window = {from.first, to.second + 1 - from.first, GIEM_NEW(double, to.second + 1 - from.first)};
    if (!(high > low) || window.count == 1) {
        window.weight[0] += 1 - from.part;
        window.weight[window.count - 1] += from.part;
        return window;
    }
    /* Beyond the lattice its edge values go on. */
    window.weight[0] += fmax(fmin(at[from.first], high) - low, 0) / (high - low);
    window.weight[window.count - 1] += fmax(high - fmax(at[to.second], low), 0) / (high - low);
    for (size_t i = from.first; i < to.second; i++) {
        const double start = fmax(at[i], low), end = fmin(at[i + 1], high), share = fmax(end - start, 0) / (high - low);
        const double part = ((start + end) / 2 - at[i]) / (at[i + 1] - at[i]);
        window.weight[i - from.first] += share * (1 - part);
        window.weight[i + 1 - from.first] += share * part;
    }
    return window;
}

double giem_ground_at_corner(const struct giem_ground *ground, const struct giem_grid *grid, size_t i, size_t j)
{
    const size_t index[2] = {i, j}, after[2] = {giem_min(i, grid->cells[0] - 1), giem_min(j, grid->cells[1] - 1)};
    /* A stepped ground's depth is that of the column after the corner. */
    if (ground->stepped)
        return giem_ground_at(ground,
                              (const double[2]){giem_centre(grid, 0, after[0]), giem_centre(grid, 1, after[1])});
    const double corner[2] = {giem_edge(grid, 0, i), giem_edge(grid, 1, j)}, own = giem_ground_at(ground, corner);
    struct window window[2];
    for (size_t axis = 0; axis < 2; axis++) {
        const double cell =
            fmin(giem_width(grid, axis, giem_max(index[axis], 1) - 1), giem_width(grid, axis, after[axis]));
        const struct between around = locate(ground, axis, corner[axis]);
        const double spacing = ground->position[axis][around.second] - ground->position[axis][around.first];
        window[axis] =
            window_at(ground, axis, corner[axis], fmax(cell - spacing, giem_rounding_at(ground, axis, corner[axis])));
    }
    /* As a sum of differences, so that a level ground stays exactly level. */
    double excess = 0;
    for (size_t b = 0; b < window[1].count; b++) {
        const double *row = ground->depth + (window[1].first + b) * ground->count[0] + window[0].first;
        for (size_t a = 0; a < window[0].count; a++)
            excess += window[0].weight[a] * window[1].weight[b] * (row[a] - own);
    }
    free(window[0].weight);
    free(window[1].weight);
    return own + excess;
}

struct giem_ground giem_ground_on_grid(const struct giem_ground *ground, const struct giem_grid *grid)
{
    struct giem_ground on_grid = *ground;
    if (!giem_has_ground(ground)) return on_grid;
    for (size_t axis = 0; axis < 2; axis++) {
        on_grid.count[axis] = grid->cells[axis] + 1;
        on_grid.position[axis] = giem_duplicate(grid->edge[axis], on_grid.count[axis], sizeof(double));
    }
    on_grid.depth = GIEM_NEW(double, on_grid.count[0] * on_grid.count[1]);
    for (size_t j = 0; j < on_grid.count[1]; j++)
        for (size_t i = 0; i < on_grid.count[0]; i++)
            on_grid.depth[j * on_grid.count[0] + i] = giem_ground_at_corner(ground, grid, i, j);
    return on_grid;
}

struct giem_roof giem_roof_of(const struct giem_ground *ground, size_t i, size_t j)
{
    const size_t nx = ground->count[0];
    const double *depth = &ground->depth[j * nx + i];
    if (ground->stepped) return (struct giem_roof){{{depth[0], depth[0]}, {depth[0], depth[0]}}};
    return (struct giem_roof){{{depth[0], depth[1]}, {depth[nx], depth[nx + 1]}}};
}

/* The mean of max(value, 0) along a line on which the value runs evenly from a to b. */
static double mean_positive(double a, double b)
{
    if (a >= 0 && b >= 0) return (a + b) / 2;
    const double peak = fmax(a, b);
    return peak <= 0 ? 0 : peak * peak / (2 * fabs(a - b));
}

/* Of an upright face, over which the ground runs from one depth to another. */
static double upright_share(double from, double to, double top, double bottom)
{
    const double share =
        (mean_positive(bottom - from, bottom - to) - mean_positive(top - from, top - to)) / (bottom - top);
    if (share < ON_FACE) return 0;
    return share > 1 - ON_FACE ? 1 : share;
}

/* The part of such a line on which the value is positive. */
static double positive_part(double a, double b)
{
    if ((a > 0) == (b > 0)) return a > 0;
    return fmax(a, b) / fabs(a - b);
}

/* Of a level face. The ground is straight along any line in x or y, and the lines run the way in which it is steeper.
 */
static double level_share(const struct giem_roof *roof, double depth)
{
    const double(*d)[2] = roof->depth;
    const double rise[2] = {fabs(d[0][1] - d[0][0]) + fabs(d[1][1] - d[1][0]),
                            fabs(d[1][0] - d[0][0]) + fabs(d[1][1] - d[0][1])};
    double share[2] = {0, 0};
    for (size_t n = 0; n < LINES; n++) {
        const double part = ((double)n + 0.5) / LINES;
        share[0] += positive_part(depth - blend(d[0][0], d[1][0], part), depth - blend(d[0][1], d[1][1], part)) / LINES;
        share[1] += positive_part(depth - blend(d[0][0], d[0][1], part), depth - blend(d[1][0], d[1][1], part)) / LINES;
    }
    const double steeper = rise[0] >= rise[1] ? share[0] : share[1];
    if (steeper < ON_FACE * LINES) return 0;
    return steeper > 1 - ON_FACE * LINES ? 1 : steeper;
}

struct giem_shares giem_rock_shares(const struct giem_roof *roof, double top, double bottom)
{
    const double(*d)[2] = roof->depth;
    const double inward = ON_FACE * (bottom - top);
    if (fmin(fmin(d[0][0], d[0][1]), fmin(d[1][0], d[1][1])) >= bottom - inward) return (struct giem_shares){{{0}}};
    if (fmax(fmax(d[0][0], d[0][1]), fmax(d[1][0], d[1][1])) <= top + inward)
        return (struct giem_shares){{{1, 1}, {1, 1}, {1, 1}}};
    struct giem_shares shares;
    for (size_t side = 0; side < 2; side++) {
        shares.of[0][side] = upright_share(d[0][side], d[1][side], top, bottom);
        shares.of[1][side] = upright_share(d[side][0], d[side][1], top, bottom);
        shares.of[2][side] = level_share(roof, side ? bottom - inward : top + inward);
    }
    return shares;
}

bool giem_is_step(const struct giem_ground *ground, const struct giem_grid *grid, const size_t cell[3], size_t axis,
                  size_t side)
{
    if (!ground->stepped || cell[axis] == (side ? grid->cells[axis] - 1 : 0)) return false;
    double point[3];
    for (size_t a = 0; a < 3; a++) point[a] = giem_centre(grid, a, cell[a]);
    const bool is_rock = point[2] > giem_ground_at(ground, point);
    point[axis] = giem_centre(grid, axis, side ? cell[axis] + 1 : cell[axis] - 1);
    return is_rock != (point[2] > giem_ground_at(ground, point));
}

struct giem_stand giem_stand_on(const struct giem_ground *ground, const double point[3], double beneath)
{
    struct giem_stand stand = {GIEM_IN_ROCK, point[2] == beneath, {point[0], point[1], point[2]}, false};
    const double depth = giem_ground_at(ground, point);
    const bool flooded = ground->has_sea && beneath > ground->sea_level;
    if (point[2] <= beneath && flooded && point[2] >= ground->sea_level) {
        stand.medium = GIEM_IN_SEA;
        stand.point[2] = fmin(stand.on_ground ? depth : point[2], depth - OFF_SEAFLOOR);
    } else if (point[2] < beneath) {
        stand.medium = GIEM_IN_AIR;
    } else {
        stand.point[2] = stand.on_ground ? depth : fmax(point[2], depth);
    }
    return stand;
}
