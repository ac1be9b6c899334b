/* The cells of a draped grid as elements of a circuit.
 *
 * As on the staggered grid (staggered/yee.h), an edge has a voltage and a face has a flux. Three edges and three faces
 * meet at each corner of a cell, and they give E and B there. A cell's heat and its magnetic energy are sums over its
 * corners, each with an eighth of the cell. That is exact for a uniform field. Where the cell slopes, it couples the
 * level edges to the upright ones, and the faces to each other.
 *
 * A field is an array of lanes on the edges, as [y][x][axis][z], with room for the nodes on the far walls. */
#ifndef GIEM_DRAPED_ELEMENTS_H
#define GIEM_DRAPED_ELEMENTS_H

#include "model/anomaly.h"
#include "support/lanes.h"

/* The moved cells and their rock. */
struct giem_elements {
    const struct giem_grid *grid;
    const struct giem_ground *ground; /* on the corners of the cells */
    bool layered;                     /* all columns are alike, and the next two arrays hold only one */
    double *depth;                    /* [y][x][z] of the nodes */
    const struct giem_cell *cell;     /* [y][x][z] */
    const struct giem_cut **cut;      /* likewise, and NULL for a whole cell; or NULL itself */
};

/* Borrows the anomaly. */
struct giem_elements giem_elements_of(const struct giem_anomaly *anomaly);
void giem_elements_free(struct giem_elements *elements);

bool giem_is_polarisable(const struct giem_elements *elements);

static inline const double *giem_depths_at(const struct giem_elements *e, size_t i, size_t j)
{
    return e->depth + (e->layered ? 0 : (j * (e->grid->cells[0] + 1) + i) * (e->grid->cells[2] + 1));
}

static inline size_t giem_element_number(const struct giem_elements *e, const size_t index[3])
{
    return (e->layered ? 0 : (index[1] * e->grid->cells[0] + index[0]) * e->grid->cells[2]) + index[2];
}

/* In a field: the edge along an axis that starts at a node. */
static inline size_t giem_slot_of(const struct giem_grid *grid, size_t axis, size_t i, size_t j, size_t k)
{
    return (3 * (j * (grid->cells[0] + 1) + i) + axis) * (grid->cells[2] + 1) + k;
}

static inline size_t giem_slot_count(const struct giem_grid *grid)
{
    return giem_slot_of(grid, 0, 0, grid->cells[1] + 1, 0);
}

/* All 0. */
giem_lanes *giem_new_field(const struct giem_grid *grid);
void giem_clear_field(const struct giem_grid *grid, giem_lanes *field);

/* From the centre before an inner node to the centre after it. */
static inline double giem_dual_width(const struct giem_grid *grid, size_t axis, size_t node)
{
    return giem_centre(grid, axis, node) - giem_centre(grid, axis, node - 1);
}

/* How far each of a cell's edges lies from its low corner's first slot. */
struct giem_offsets {
    size_t of[3][GIEM_EDGES_ALONG];
};

struct giem_offsets giem_offsets_in(const struct giem_grid *grid);

/* S. `cross` couples the edge along x or y at each corner to the upright edge there. */
struct giem_conductances {
    float own[3][GIEM_EDGES_ALONG], cross[2][GIEM_CORNERS];
};

enum giem_part_of_sigma { GIEM_REAL_PART, GIEM_IMAGINARY_PART, GIEM_SIZE_OF_SIGMA };

struct giem_conductances giem_conductances_of(const struct giem_elements *e, const size_t index[3],
                                              enum giem_part_of_sigma part);

/* In 1/m, for the faces [axis][low, high]. `cross` is for the two axes other than its first index, the earlier first.
 */
struct giem_reluctances {
    float own[3][2], cross[3][2][2];
};

/* With `excess`, less those of the cell before it was moved. */
struct giem_reluctances giem_reluctances_of(const struct giem_elements *e, const size_t index[3], bool excess);

/* The part of that excess that staggered/columns.h can undo: it knows how each column is stretched, but not how it
 * slopes. */
struct giem_reluctances giem_excess_of_stretch(const struct giem_elements *e, const size_t index[3]);

/* The sides of a cell's face, as the axes and the numbers of their edges. The first two run with its circulation. */
struct giem_loop {
    size_t axis[4], edge[4];
};

static inline struct giem_loop giem_loop_of(size_t axis, size_t side)
{
    const size_t first = (axis + 1) % 3, second = (axis + 2) % 3, low = side << axis;
    return (struct giem_loop){{first, second, first, second},
                              {giem_edge_at_corner(first, low), giem_edge_at_corner(second, low + ((size_t)1 << first)),
                               giem_edge_at_corner(first, low + ((size_t)1 << second)),
                               giem_edge_at_corner(second, low)}};
}

#endif
