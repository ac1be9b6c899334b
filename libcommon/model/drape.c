#include "model/drape.h"

#include "support/memory.h"

struct giem_knots giem_knots_of(const struct giem_drape *drape, const struct giem_ground *ground, double beneath)
{
    const double top = giem_top_over(ground, beneath);
    const double floor = drape->least_water > 0 ? fmax(beneath, top + drape->least_water) : top;
    return (struct giem_knots){{drape->top, drape->floor, drape->rigid, drape->flat},
                               {top, floor, floor + (drape->rigid - drape->floor), drape->flat}};
}

/* Exact on each knot, and beneath the last. */
static double carry_over(const double from[GIEM_KNOTS], const double to[GIEM_KNOTS], double z)
{
    if (z >= from[GIEM_FLAT_KNOT]) return z;
    if (z < from[GIEM_TOP_KNOT]) return to[GIEM_TOP_KNOT] + (z - from[GIEM_TOP_KNOT]);
    const size_t n = giem_count_below(from, GIEM_KNOTS, z) - 1;
    return to[n] + (z - from[n]) * ((to[n + 1] - to[n]) / (from[n + 1] - from[n]));
}

double giem_depth_of_level(const struct giem_knots *knots, double level)
{
    return carry_over(knots->level, knots->depth, level);
}

double giem_level_of_depth(const struct giem_knots *knots, double depth)
{
    return carry_over(knots->depth, knots->level, depth);
}

void giem_node_depths(const struct giem_grid *grid, const struct giem_ground *ground, double beneath, double *depth)
{
    const struct giem_knots knots = giem_knots_of(&grid->drape, ground, beneath);
    for (size_t k = 0; k <= grid->cells[2]; k++)
        depth[k] = grid->method == GIEM_DRAPED ? giem_depth_of_level(&knots, grid->edge[2][k]) : grid->edge[2][k];
}

double *giem_all_node_depths(const struct giem_grid *grid, const struct giem_ground *ground)
{
    const size_t columns = (grid->cells[0] + 1) * (grid->cells[1] + 1), planes = grid->cells[2] + 1;
    double *depth = GIEM_NEW(double, columns *planes);
    for (size_t n = 0; n < columns; n++)
        giem_node_depths(grid, ground, giem_has_ground(ground) ? ground->depth[n] : 0, depth + n * planes);
    return depth;
}
