/* A patch as its inverses see it: its active cells and a shell of background around them, linked across their faces.
 * The shell may lie outside the grid, but not in the air or beyond a wall. */
#ifndef GIEM_PRECONDITION_MESH_H
#define GIEM_PRECONDITION_MESH_H

#include "model/anomaly.h"

#define GIEM_NOTHING UINT32_MAX

/* Side 2 * axis is a cell's low face, and the next its high one. */
enum { GIEM_SIDES = 6 };

struct giem_element {
    uint32_t index[3];              /* one more than in the grid */
    uint32_t cell;                  /* among the active ones, or GIEM_NOTHING in the shell */
    uint32_t neighbour[GIEM_SIDES]; /* or GIEM_NOTHING */
};

/* The elements are ordered by y, then x, then z. */
struct giem_patch_mesh {
    const struct giem_anomaly *anomaly;
    const struct giem_cell *cells;
    size_t count;
    struct giem_element *element;
};

/* Borrows both. */
struct giem_patch_mesh giem_mesh_around(const struct giem_anomaly *anomaly, const struct giem_cell *cells,
                                        size_t count);
void giem_mesh_free(struct giem_patch_mesh *mesh);

/* What lies beyond a face that has no neighbour. */
enum giem_boundary { GIEM_MORE_EARTH, GIEM_OPEN_AIR, GIEM_WALL, GIEM_SAME_CELL };

enum giem_boundary giem_boundary_at(const struct giem_grid *grid, const uint32_t index[3], size_t side);

/* An element's sides, and the sizes of its own and of its layer's conductivities along each axis. */
struct giem_medium {
    double width[3], inside[3], outside[3];
    double on_face[3][2]; /* `inside` is their mean; they differ only in a cut cell */
    double lumping[3];
};

struct giem_medium giem_medium_of(const struct giem_patch_mesh *mesh, size_t element);

static inline double giem_face_area(const struct giem_medium *medium, size_t axis)
{
    return medium->width[(axis + 1) % 3] * medium->width[(axis + 2) % 3];
}

/* About how many elements so many active cells make. */
double giem_mesh_elements(const struct giem_grid *grid, double cells);

/* In a cell's widths: how far beyond a patch the potential of the current that leaves it is taken to vanish. */
#define GIEM_FAR_FIELD 8.0

#endif
