/* The lateral modes of one axis, which stand in for the Fourier transform on cells of any width.
 *
 * Among the continuous functions that are a polynomial in each cell, the eigenfunctions u of -d2/dx2 come with partners
 * w = u' / k. Each set is orthonormal; they play the cosine and the sine. Both end at the grid's two walls, which
 * conduct perfectly, so current may cross them. Mode 0 is the constant u, with k = 0 and w = 0.
 *
 * A uniform axis has one mode, with k = 0 and u = w = 1: nothing varies along it, and there are no walls. */
#ifndef GIEM_MODAL_LATERAL_H
#define GIEM_MODAL_LATERAL_H

#include "filter/filter.h"

/* What is kept of a mode in each cell: its integrals against the cell's orthonormal polynomials. */
enum giem_shape_part { GIEM_U_MEAN, GIEM_U_SLOPE, GIEM_W_MEAN, GIEM_SHAPE_PARTS };

struct giem_lateral {
    size_t modes, cells;
    double *wavenumber; /* [mode], ascending, 1/m */
    double *shape;      /* [mode][part][cell] */
};

size_t giem_lateral_count(const struct giem_grid *grid, size_t axis);
struct giem_lateral giem_lateral_modes(const struct giem_grid *grid, size_t axis);

/* Whether the cells and the walls are their own mirror image. Each mode is then exactly even or odd. */
bool giem_is_mirrored(const struct giem_grid *grid, size_t axis);

/* u and w at some positions, each as [position][mode]. Beyond the walls they are 0. */
struct giem_mode_values {
    double *u, *w;
};

/* The modes, and their values at the positions. */
struct giem_lateral giem_lateral_modes_at(const struct giem_grid *grid, size_t axis, const double *position,
                                          size_t count, struct giem_mode_values *values);

struct giem_lateral giem_lateral_copy(const struct giem_lateral *lateral);
void giem_lateral_free(struct giem_lateral *lateral);

/* The memory and the work of giem_lateral_modes. */
struct giem_cost giem_lateral_cost(const struct giem_grid *grid, size_t axis);

/* The kernels are interpolated between this many samples of lambda, which is good to about 1e-8. */
enum { GIEM_LAMBDA_STENCIL = 8 };

/* Covers every hypot(kx, ky) that the grid's modes can have, and the stencils around them. */
struct giem_sampling giem_modal_sampling(const struct giem_grid *grid);

#endif
