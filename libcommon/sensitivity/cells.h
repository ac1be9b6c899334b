/* The cells of one period's grid, and how they depend on the parameters.
 *
 * A parameter multiplies the conductivity of the rock in every cell whose centre it holds. So anisotropy, dispersion
 * and oblique faces keep their form, and the air and the sea do not change. A cell of a draped grid is the mean of the
 * few parameters that it crosses. */
#ifndef GIEM_SENSITIVITY_CELLS_H
#define GIEM_SENSITIVITY_CELLS_H

#include "model/anomaly.h"
#include "sensitivity/setup.h"

/* The derivative of the logarithm of an active cell's conductivity by one parameter. */
struct giem_dependence {
    uint32_t cell, parameter;
    double share;
};

struct giem_cells {
    struct giem_anomaly anomaly;     /* every cell that has a parameter is active */
    const struct giem_earth *shapes; /* borrowed; NULL unless bodies cut the cells by faces */
    size_t dependences;
    struct giem_dependence *dependence;
};

/* Whether the source may come to need cells as the parameters change. */
bool giem_stands_on_mesh(const struct giem_source *source, const struct giem_cube *mesh);

struct giem_grid giem_grid_of_sensing(const struct giem_sensing *setup, double period);

/* Collective. The earth's cells. Unless the parameters are NULL, they then take the place of the mesh's own. */
struct giem_cells giem_cells_of(const struct giem_sensing *setup, double period, const double *parameters);
void giem_cells_free(struct giem_cells *cells);

#endif
