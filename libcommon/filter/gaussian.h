/* Integrals over cells of g(x) = exp(-x^2 / 4t) / sqrt(4 pi t) and of its first two derivatives, along one axis. */
#ifndef GIEM_FILTER_GAUSSIAN_H
#define GIEM_FILTER_GAUSSIAN_H

#include "model/grid.h"
#include "support/team.h"

enum { GIEM_ORDERS = 3, GIEM_MOMENTS = GIEM_DEGREES * GIEM_ORDERS };

/* Beyond this many sqrt(t), g is under 1e-9 of its peak. */
#define GIEM_GAUSSIAN_REACH 9.2

/* The double integral of P_a(x) g^(order)(x - x') P_b(x') over two cells of unit width, x's cell `offset` further on.
 */
double giem_gaussian_between_cells(size_t a, size_t b, size_t order, double offset, double t);

/* Those of the given cells that a Gaussian reaches from anywhere between two positions. */
struct giem_range giem_gaussian_support(const struct giem_grid *grid, size_t axis, struct giem_range cells, double low,
                                        double high, double t);

/* The integrals of g^(order)(position - x') P_degree(x') over the cells, written to
 * table[(degree * GIEM_ORDERS + order) * stride + cell - cells.first]. Metres. */
void giem_gaussian_from_cells(const struct giem_grid *grid, size_t axis, struct giem_range cells, double position,
                              double t, double *table, size_t stride);

#endif
