/* Where a point of the survey lies on a draped grid.
 *
 * The grid's ground is only near to the true one. So a point keeps its height above the ground, or its place between
 * the sea's surface and its floor. A point on the ground belongs to the rock, and one on the seafloor to the water. */
#ifndef GIEM_DRAPED_SPOT_H
#define GIEM_DRAPED_SPOT_H

#include "draped/elements.h"
#include "model/survey.h"

struct giem_spot {
    double point[3]; /* x, y and the level */
    size_t cell[3];
};

/* `beneath` is the true ground's depth there. */
struct giem_spot giem_spot_of(const struct giem_elements *elements, const double point[3], double beneath);
struct giem_spot giem_spot_of_site(const struct giem_elements *elements, const struct giem_sites *sites, size_t site);

/* How far through its cell it lies along an axis. */
static inline double giem_part_of_cell(const struct giem_grid *grid, const struct giem_spot *spot, size_t axis)
{
    return (spot->point[axis] - grid->edge[axis][spot->cell[axis]]) / giem_width(grid, axis, spot->cell[axis]);
}

/* The depth of one plane of nodes in the spot's own column. */
double giem_plane_depth_at(const struct giem_elements *elements, const struct giem_spot *spot, size_t plane);

/* Its x, y and z on these elements. A spot on the bottom of its cell stays just above it. */
void giem_point_of_spot(const struct giem_elements *elements, const struct giem_spot *spot, double point[3]);

static inline bool giem_is_in_air(const struct giem_grid *grid, const struct giem_spot *spot)
{
    return spot->cell[2] < giem_air_layers_of(grid);
}

/* A source's one point, or its wire in pieces that are straight on the grid. */
struct giem_path {
    size_t count;
    struct giem_spot *spot;
};

struct giem_path giem_path_of(const struct giem_elements *elements, const struct giem_source *source);

#endif
