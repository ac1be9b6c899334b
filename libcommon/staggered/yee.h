/* The staggered grid (Yee 1966): E lies on the cells' edges, and H on their faces. Layers of air lie above the cells of
 * a struct giem_grid, and E is given on the six outer walls.
 *
 * The equations are those of a circuit. An edge has a voltage, which is E times its length, a current and a
 * conductance. Each cell stands for the three edges that start at its low corner, so arrays are [y][x][axis][z]. Edges
 * that lie in a wall are no unknowns, and are 0 in such arrays. Ranks split them by rows of y. */
#ifndef GIEM_STAGGERED_YEE_H
#define GIEM_STAGGERED_YEE_H

#include "model/grid.h"
#include "support/lanes.h"

struct giem_yee {
    size_t cells[3]; /* with the air */
    size_t air, nz;  /* layers of air, and layers of the grid */
    double *node[3]; /* m */
    double *width[3];
    double *dual[3]; /* from the centre before a node to the centre after it */
    struct giem_range rows;
};

struct giem_yee giem_yee_of(const struct giem_grid *grid);
void giem_yee_free(struct giem_yee *yee);

/* The edge along the axis that starts at this node; or the face across the axis whose low corner it is. */
struct giem_yee_place {
    size_t axis, index[3];
};

static inline bool giem_is_inner_column(size_t axis, size_t i, size_t j)
{
    return (axis == 0 || i > 0) && (axis == 1 || j > 0);
}

/* The part of an edge's area over its length that does not change down a column; 0 in a wall. */
static inline double giem_column_shape(const struct giem_yee *yee, size_t axis, size_t i, size_t j)
{
    if (!giem_is_inner_column(axis, i, j)) return 0;
    return (axis == 0 ? 1 / yee->width[0][i] : yee->dual[0][i]) * (axis == 1 ? 1 / yee->width[1][j] : yee->dual[1][j]);
}

/* The rest of an edge's conductance in the host, as [axis][z] with the air. Only the host's real part counts. */
double *giem_host_by_layer(const struct giem_yee *yee, const struct giem_layers *host);

/* Collective. Each rank gives its last row, and gets the one before its first. */
void giem_pass_row(const struct giem_yee *yee, const void *last, void *before, size_t bytes);
/* Likewise, it gives its first row, and gets the one after its last. */
void giem_pass_row_back(const struct giem_yee *yee, const void *first, void *after, size_t bytes);

/* Values on all inner edges of this rank's rows, those of the air included, for a pair of sources. */
giem_lanes *giem_edge_values(const struct giem_yee *yee);

/* NULL for an edge in a wall, or on another rank. */
giem_lanes *giem_edge_value(const struct giem_yee *yee, giem_lanes *values, struct giem_yee_place edge);

/* Side n of a face's four; the sides 0 and 1 run with its circulation, and the others against it. */
struct giem_yee_place giem_side_of(struct giem_yee_place face, size_t n);

enum { GIEM_FACE_SIDES = 4 };

static inline double giem_sign_of_side(size_t n) { return n < 2 ? 1 : -1; }

/* In widths of the narrowest cell. Padding is so large that its residual would hide that of the sites. */
#define GIEM_MOST_COUNTED_ON_EDGES 3.0

#endif
