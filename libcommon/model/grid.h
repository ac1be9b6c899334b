/* The cells: even along x and y, free along z. No layer interface lies inside a cell. */
#ifndef GIEM_MODEL_GRID_H
#define GIEM_MODEL_GRID_H

#include "model/basis.h"
#include "model/material.h"

struct giem_grid {
    size_t cells[3];
    double corner[2], width[2]; /* m: the south-west corner, and a cell's sides */
    double *z;                  /* cells[2] + 1 edges, m */
    const struct giem_basis *basis;
};

struct giem_box {
    double low[3], high[3];
};

static inline double giem_edge(const struct giem_grid *grid, size_t axis, size_t index)
{
    return axis == 2 ? grid->z[index] : grid->corner[axis] + (double)index * grid->width[axis];
}

static inline double giem_centre(const struct giem_grid *grid, size_t axis, size_t index)
{
    return (giem_edge(grid, axis, index) + giem_edge(grid, axis, index + 1)) / 2;
}

static inline double giem_thickness(const struct giem_grid *grid, size_t layer)
{
    return grid->z[layer + 1] - grid->z[layer];
}

static inline double giem_cell_volume(const struct giem_grid *grid, size_t layer)
{
    return grid->width[0] * grid->width[1] * giem_thickness(grid, layer);
}

/* The cell that holds the position, or else the nearest. */
size_t giem_cell_at(const struct giem_grid *grid, size_t axis, double position);

struct giem_box giem_cell_box(const struct giem_grid *grid, size_t i, size_t j, size_t k);
struct giem_box giem_grid_box(const struct giem_grid *grid);
double giem_shortest_side(const struct giem_grid *grid);

/* The background's conductivity in each layer of cells, as [z][axis]. */
giem_complex *giem_background(const struct giem_grid *grid, const struct giem_layers *layers, double period);

/* Whether a cell's conductivities differ from the background's by more than rounding. */
bool giem_is_anomalous(const giem_complex sigma[3], const giem_complex background[3]);

/* The square of how much better the cell conducts than the background; 1 for a resistor. */
double giem_squared_contrast(const giem_complex sigma[3], const giem_complex background[3]);

/* Adds an edge at each interface inside the grid, or moves onto it one that is off by rounding. */
void giem_split_at_interfaces(struct giem_grid *grid, const struct giem_layers *layers);

struct giem_grid giem_grid_copy(const struct giem_grid *grid);
void giem_grid_free(struct giem_grid *grid);

struct giem_box giem_empty_box(void);
void giem_box_include(struct giem_box *box, const double point[3]);
double giem_box_distance(const struct giem_box *box, const double point[3]);

#endif
