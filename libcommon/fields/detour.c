#include "fields/detour.h"

#include <string.h>

/* The search goes in quarters of the cell's extent, to at most five cells. */
enum { STEPS_IN_CELL = 4, MOST_STEPS = 20 };
/* Of a cell: the step of the central difference that gives the way out. */
#define DIFFERENCE_STEP 1e-3
/* A surface with less slope than this is level. */
#define LEAST_SLOPE 1e-3

/* The point's cell, or else the nearest that is not padding. It sets the lengths, which thus do not depend on whether
 * the grid has padding. */
static struct giem_box cell_around(const struct giem_grid *grid, const double point[3])
{
    size_t index[3];
    for (size_t axis = 0; axis < 3; axis++) {
        const struct giem_range core = giem_core(grid, axis);
        index[axis] =
            giem_min(giem_max(giem_cell_at(grid, axis, point[axis]), core.first), core.first + core.count - 1);
    }
    return giem_cell_box(grid, index[0], index[1], index[2]);
}

/* The latest body that cuts the point's cell; NULL where the cell is whole. */
static const struct giem_body *cutter(const struct giem_earth *earth, const struct giem_grid *grid,
                                      const double point[3])
{
    const struct giem_box all = giem_grid_box(grid);
    if (earth->bodies == 0 || giem_box_distance(&all, point) > 0) return NULL;
    const struct giem_box cell = giem_cell_box(grid, giem_cell_at(grid, 0, point[0]), giem_cell_at(grid, 1, point[1]),
                                               giem_cell_at(grid, 2, point[2]));
    for (size_t b = earth->bodies; b-- > 0;) {
        const enum giem_cover cover = giem_body_covers(&earth->body[b], &cell);
        if (cover != GIEM_MISSES) return cover == GIEM_CUTS ? &earth->body[b] : NULL;
    }
    return NULL;
}

/* Likewise within half a cell to each side: the edges of a cut cell show there as spikes. */
static const struct giem_body *cutter_near(const struct giem_earth *earth, const struct giem_grid *grid,
                                           const double point[3])
{
    const struct giem_box cell = cell_around(grid, point);
    const double half[2] = {(cell.high[0] - cell.low[0]) / 2, (cell.high[1] - cell.low[1]) / 2};
    const struct giem_body *body = cutter(earth, grid, point);
    for (int north = -1; north <= 1 && !body; north += 2)
        for (int east = -1; east <= 1 && !body; east += 2)
            body =
                cutter(earth, grid, (const double[3]){point[0] + north * half[0], point[1] + east * half[1], point[2]});
    return body;
}

/* NULL for the background. */
static const struct giem_body *rock_at(const struct giem_earth *earth, const double point[3])
{
    for (size_t b = earth->bodies; b-- > 0;)
        if (giem_body_holds(&earth->body[b], point)) return &earth->body[b];
    return NULL;
}

/* Level, and away from the body's surface, as long as the cell is that way. Zero where the surface is level there. */
static void way_out(const struct giem_body *body, const struct giem_box *cell, const double point[3], double way[2])
{
    double size = 0, extent = 0;
    const bool inside = giem_body_holds(body, point);
    for (size_t axis = 0; axis < 2; axis++) {
        const double step = DIFFERENCE_STEP * (cell->high[axis] - cell->low[axis]);
        way[axis] = 0;
        for (int sign = -1; sign <= 1; sign += 2) {
            double beside[3] = {point[0], point[1], point[2]};
            beside[axis] += sign * step;
            const double clearance = giem_body_clearance(body, beside);
            way[axis] += sign * (giem_body_holds(body, beside) == inside ? clearance : -clearance) / (2 * step);
        }
        size = hypot(size, way[axis]);
    }
    for (size_t axis = 0; axis < 2; axis++) {
        way[axis] = size > LEAST_SLOPE ? way[axis] / size : 0;
        extent += fabs(way[axis]) * (cell->high[axis] - cell->low[axis]);
    }
    for (size_t axis = 0; axis < 2; axis++) way[axis] *= extent;
}

/* It keeps to the site's depth, so it crosses no interface, and a site on the ground stays there. */
struct giem_detour giem_detour_for(const struct giem_earth *earth, const struct giem_grid *grid, const double site[3])
{
    const struct giem_body *body = cutter_near(earth, grid, site);
    if (!body) return (struct giem_detour){.footing = GIEM_IN_WHOLE_CELL};
    const struct giem_body *rock = rock_at(earth, site);
    const struct giem_box cell = cell_around(grid, site);
    double way[2];
    way_out(body, &cell, site, way);
    struct giem_detour detour = {.footing = cutter(earth, grid, site) ? GIEM_IN_MIXTURE : GIEM_IN_WHOLE_CELL};
    size_t near = 0;
    for (size_t step = 1; step <= MOST_STEPS; step++) {
        const double part = (double)step / STEPS_IN_CELL;
        const double point[3] = {site[0] + part * way[0], site[1] + part * way[1], site[2]};
        if (rock_at(earth, point) != rock) break;
        if (cutter_near(earth, grid, point)) continue;
        if (near == 0) {
            near = step;
            detour = (struct giem_detour){
                GIEM_NEAR_WHOLE_CELLS, {{point[0], point[1], point[2]}, {point[0], point[1], point[2]}}, {1, 0}};
        } else if (step >= near + STEPS_IN_CELL) {
            /* The straight line through the two places, taken back to the site. */
            memcpy(detour.point[1], point, sizeof point);
            detour.weight[1] = -(double)near / (double)(step - near);
            detour.weight[0] = 1 - detour.weight[1];
            break;
        }
    }
    return detour;
}
