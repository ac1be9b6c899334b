/* A model of another program: conductivities on a rectilinear mesh. */
#ifndef GIEM_MODEL_CUBE_H
#define GIEM_MODEL_CUBE_H

#include "model/grid.h"

/* S/m. At or under this, a cell is air. */
#define GIEM_AIR 1.001e-8
/* A cell within this fraction of the background does not extend the anomaly. */
#define GIEM_CUBE_NOISE 0.005

struct giem_cube {
    size_t cells[3];
    double *edge[3];         /* ascending, m */
    double *conductivity;    /* [y][x][z]; after giem_cube_subtract, 0 where the background shows */
    struct giem_box anomaly; /* of the cells that differ; infinite where they continue outward */
    bool whole;              /* the grid is to have all its cells, also where nothing changes between them */
    bool by_columns;         /* a draped grid has its columns, and a cell takes the mean down its middle */
};

static inline double *giem_cube_at(const struct giem_cube *cube, size_t i, size_t j, size_t k)
{
    return &cube->conductivity[(j * cube->cells[0] + i) * cube->cells[2] + k];
}

static inline double giem_cube_centre(const struct giem_cube *cube, size_t axis, size_t index)
{
    return (cube->edge[axis][index] + cube->edge[axis][index + 1]) / 2;
}

/* Beyond the cube, its outermost one. */
static inline size_t giem_cube_cell_at(const struct giem_cube *cube, size_t axis, double position)
{
    return giem_count_below(cube->edge[axis] + 1, cube->cells[axis] - 1, position);
}

void giem_cube_free(struct giem_cube *cube);

/* Drops the whole layers of air on top. Returns the z of the highest rock. */
double giem_cube_drop_air(struct giem_cube *cube);
void giem_cube_lower(struct giem_cube *cube, double metres);

/* In each layer, the conductivity that most of the outermost cells have. */
struct giem_layers giem_cube_layers(const struct giem_cube *cube);

struct giem_cube_findings {
    double neglected;  /* the largest relative difference that was taken for background */
    double edge_ratio; /* the largest ratio to the background, either way, in an outermost column; 1 if none */
    double edge_depth; /* where that is */
    bool reaches_bottom;
};

/* Blanks the cells that equal the background. The outermost and the lowest of the others may continue outward. */
struct giem_cube_findings giem_cube_subtract(struct giem_cube *cube, const struct giem_layers *layers, bool continues);

/* As giem_earth_faces. */
struct giem_box giem_cube_faces(const struct giem_cube *cube);

/* Whether the conductivity changes anywhere across this edge of an axis. */
bool giem_cube_has_contact(const struct giem_cube *cube, size_t axis, size_t edge);

/* 0 outside the cube, except where it continues outward. */
double giem_cube_sample(const struct giem_cube *cube, const double point[3]);

#endif
