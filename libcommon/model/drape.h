/* The draped grid: a staggered grid whose nodes are moved up or down their columns, so that the ground is a plane of
 * nodes. A node's z before the move is its level, and its z after the move is its depth.
 *
 * The air moves with the top plane. Under the sea a second plane is the seafloor, and the layers of water stretch
 * between the two. Beneath that the layers first keep their thickness, and then flatten. */
#ifndef GIEM_MODEL_DRAPE_H
#define GIEM_MODEL_DRAPE_H

#include "model/ground.h"

enum giem_knot { GIEM_TOP_KNOT, GIEM_FLOOR_KNOT, GIEM_RIGID_KNOT, GIEM_FLAT_KNOT, GIEM_KNOTS };

/* In one column, the depth is linear in the level between these. */
struct giem_knots {
    double level[GIEM_KNOTS], depth[GIEM_KNOTS];
};

/* `beneath` is the ground's depth in the column. Only the sea is taken from `ground`. */
struct giem_knots giem_knots_of(const struct giem_drape *drape, const struct giem_ground *ground, double beneath);

double giem_depth_of_level(const struct giem_knots *knots, double level);
double giem_level_of_depth(const struct giem_knots *knots, double depth);

/* Writes the depths of one column's nodes. Any other grid's nodes are not moved. */
void giem_node_depths(const struct giem_grid *grid, const struct giem_ground *ground, double beneath, double *depth);

/* The depths of all nodes, as [y][x][z]. The ground is one from giem_ground_on_grid. */
double *giem_all_node_depths(const struct giem_grid *grid, const struct giem_ground *ground);

static inline size_t giem_air_layers_of(const struct giem_grid *grid) { return grid->padding[2][0]; }

/* A cell has four edges along each axis. They are numbered by their sides on the two other axes, the earlier axis
 * first. A cell's corners are numbered x + 2 y + 4 z. */
enum { GIEM_EDGES_ALONG = 4, GIEM_CORNERS = 8 };

static inline size_t giem_edge_at_corner(size_t axis, size_t corner)
{
    const size_t before = corner % ((size_t)1 << axis), after = corner >> (axis + 1);
    return before + (after << axis);
}

/* The corner at which an edge starts. */
static inline size_t giem_start_of_edge(size_t axis, size_t edge)
{
    const size_t before = edge % ((size_t)1 << axis), after = edge >> axis;
    return before + (after << (axis + 1));
}

/* A cell of more than one material has a conductivity for each edge, in S/m. */
struct giem_cut {
    uint64_t cell; /* counted as [y][x][z] */
    giem_complex sigma[3][GIEM_EDGES_ALONG];
};

struct giem_cuts {
    size_t count;
    struct giem_cut *cut;
};

#endif
