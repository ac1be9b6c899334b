/* The cells of one period's grid, as functions of the parameters.
 *
 * A parameter multiplies the conductivity of the rock in every cell whose centre it holds. So anisotropy, dispersion
 * and oblique faces keep their form, and the air and the sea do not change. The grid and the host are held fixed. */
#ifndef GIEM_SENSITIVITY_CELLS_H
#define GIEM_SENSITIVITY_CELLS_H

#include "model/anomaly.h"
#include "sensitivity/setup.h"

#define GIEM_NO_PARAMETER UINT32_MAX

struct giem_cells {
    struct giem_anomaly anomaly; /* every cell that has a parameter is active */
    uint32_t *parameter;         /* for each active cell */
    struct giem_cell *start;     /* those cells as the setup's earth has them */
    double *reference;           /* and their parameters there */
    struct giem_box near;        /* see giem_counts_in_gradient */
};

/* For a team of one. */
struct giem_cells giem_cells_of(const struct giem_sensing *setup, double period);
void giem_cells_free(struct giem_cells *cells);

void giem_cells_set(struct giem_cells *cells, const double *parameters);

/* An inexact adjoint field has an error in each cell, which enters the gradient by the root of the cell's volume. In
 * the far padding that would be many times the whole gradient, while the true part is next to nothing. So those
 * cells count only where the solves are exact. */
bool giem_counts_in_gradient(const struct giem_cells *cells, size_t n);

/* The active cells as giem-model and giem-solve would have them. Takes over the grid. */
struct giem_anomaly giem_anomaly_of(const struct giem_earth *earth, struct giem_grid grid, double period);

#endif
