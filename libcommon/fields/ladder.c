#include "fields/ladder.h"

#include "layered/mode.h"
#include "support/memory.h"

/* Above the grid, each level is this much further from the last than that was from the one before. */
#define LADDER_GROWTH 1.15

/* Levels to extrapolate from are at least this part of the way from the first to the site apart. */
#define LEAST_GAP 0.5
/* A site within this part of that gap counts as on the level. */
#define ON_LEVEL 1e-3

struct giem_levels giem_levels_for(const struct giem_anomaly *anomaly, double highest)
{
    const struct giem_grid *grid = &anomaly->grid;
    const double base = fmin(grid->edge[2][0], giem_surface(&anomaly->ground));
    struct giem_levels levels = {0};
    double depth = base, step = giem_thickness(grid, 0);
    for (size_t beyond = 0; beyond <= GIEM_MOST_LEVELS; beyond += depth < highest) {
        if (depth < grid->edge[2][0]) {
            levels.depth = giem_grow(levels.depth, levels.count, sizeof depth);
            levels.depth[levels.count++] = depth;
        }
        depth -= step;
        step *= LADDER_GROWTH;
    }
    levels.first_edge = levels.count;
    for (size_t k = 0; k <= grid->cells[2]; k++) {
        levels.depth = giem_grow(levels.depth, levels.count, sizeof depth);
        levels.depth[levels.count++] = grid->edge[2][k];
    }
    giem_sort_unique(levels.depth, levels.count, 0);
    return levels;
}

/* Lagrange's polynomial through the ladder's levels. */
static void set_weights(struct giem_ladder *ladder, double depth)
{
    for (size_t i = 0; i < ladder->count; i++) {
        ladder->weight[i] = 1;
        for (size_t j = 0; j < ladder->count; j++)
            if (j != i) ladder->weight[i] *= (depth - ladder->depth[j]) / (ladder->depth[i] - ladder->depth[j]);
    }
}

/* Upward or downward from a level that is clear of the cut cells. Unless the site is on it, that level is passed over,
 * because the cells' steps still show there. Levels that were too close together would magnify their errors. */
static struct giem_ladder ladder_from(const struct giem_levels *levels, size_t clear, bool upward, double depth)
{
    const size_t first = upward ? clear - 1 : giem_min(clear + 1, levels->count - 1);
    const double gap = LEAST_GAP * fabs(levels->depth[first] - depth);
    if (fabs(levels->depth[clear] - depth) <= ON_LEVEL * gap)
        return (struct giem_ladder){1, {levels->depth[clear]}, {0}};
    struct giem_ladder ladder = {1, {levels->depth[first]}, {0}};
    for (size_t n = first; n < levels->count && ladder.count < GIEM_MOST_LEVELS; n = upward ? n - 1 : n + 1)
        if (fabs(levels->depth[n] - ladder.depth[ladder.count - 1]) >= gap)
            ladder.depth[ladder.count++] = levels->depth[n];
    return ladder;
}

static struct giem_ladder ladder_around(const struct giem_levels *levels, size_t last, size_t count)
{
    struct giem_ladder ladder = {.count = count};
    for (size_t i = 0; i < count; i++) ladder.depth[i] = levels->depth[last - i];
    return ladder;
}

struct giem_ladder giem_ladder_for(const struct giem_anomaly *anomaly, const struct giem_levels *levels,
                                   const struct giem_stand *stand)
{
    const struct giem_grid *grid = &anomaly->grid;
    const double depth = stand->point[2], rounding = GIEM_ROUNDING * giem_narrowest(grid, 2);
    const struct giem_roof roof =
        giem_roof_of(&anomaly->ground, giem_cell_at(grid, 0, stand->point[0]), giem_cell_at(grid, 1, stand->point[1]));
    double highest = anomaly->ground.has_sea && stand->medium != GIEM_IN_SEA ? anomaly->ground.sea_level : HUGE_VAL,
           lowest = -HUGE_VAL;
    for (size_t east = 0; east < 2; east++)
        for (size_t north = 0; north < 2; north++) {
            highest = fmin(highest, roof.depth[east][north]);
            lowest = fmax(lowest, roof.depth[east][north]);
        }
    /* The last level above the column's ground, and the first beneath the site. */
    const size_t clear = giem_count_below(levels->depth + 1, levels->count - 1, highest + rounding);
    const size_t beneath = giem_count_below(levels->depth, levels->count - 1, depth);
    struct giem_ladder ladder = ladder_around(levels, beneath, 2);
    if (stand->on_ground && stand->medium == GIEM_IN_SEA && stand->sea_leads)
        ladder =
            ladder_from(levels, giem_count_below(levels->depth, levels->count - 1, lowest - rounding), false, depth);
    else if (stand->medium == GIEM_IN_AIR && beneath <= clear)
        ladder = ladder_around(levels, giem_min(beneath + 1, clear), GIEM_MOST_LEVELS);
    else if (stand->medium == GIEM_IN_AIR || stand->on_ground) ladder = ladder_from(levels, clear, true, depth);
    set_weights(&ladder, depth);
    return ladder;
}

giem_complex giem_host_vertical(const struct giem_anomaly *anomaly, const struct giem_stand *stand, double level)
{
    const double depth = stand->medium == GIEM_IN_AIR ? nextafter(level, -HUGE_VAL) : stand->point[2];
    struct giem_stack stack = giem_stack_cut(&anomaly->layers, anomaly->period, &depth, 1);
    const giem_complex sigma = stack.vertical[giem_stack_edge(&stack, depth)];
    giem_stack_free(&stack);
    return sigma;
}

bool giem_is_near_relief(const struct giem_anomaly *anomaly, const struct giem_stand *stand)
{
    const struct giem_ground *ground = &anomaly->ground;
    if (!giem_has_relief(ground)) return false;
    if (stand->medium == GIEM_IN_AIR || stand->on_ground) return true;
    if (stand->point[2] < ground->top || stand->point[2] >= ground->bottom) return false;
    /* Off the ground, only the better conductor's cells are active. */
    return (stand->medium == GIEM_IN_SEA) == stand->sea_leads;
}
