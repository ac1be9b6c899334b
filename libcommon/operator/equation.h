/* The contracting equation. With e the coefficients of E, V a cell's volume and r = sqrt(Re sigma_b):
 *
 *     x - gamma x - T gamma x = r sqrt(V) e_normal,
 *     x = sqrt(V) (sigma_a + conj sigma_b) / (2 r) e,     gamma = (sigma_a - sigma_b) / (sigma_a + conj sigma_b).
 *
 * Padding is so large that its residual would hide the sites' own. So V takes each cell's counted widths, which are
 * limited. That is a diagonal change of the unknowns, and it changes only how the residual is weighted. */
#ifndef GIEM_OPERATOR_EQUATION_H
#define GIEM_OPERATOR_EQUATION_H

#include "model/anomaly.h"

/* Each is [cell][function]. */
struct giem_equation {
    giem_complex *gamma;
    giem_complex *unknown_scale; /* x / e */
    double *source_scale;        /* r sqrt(V) */
};

struct giem_equation giem_equation_of(const struct giem_anomaly *anomaly);
void giem_equation_free(struct giem_equation *equation);
double giem_equation_bytes(double unknowns);

/* m, for each cell along x or y. */
double *giem_counted_widths(const struct giem_grid *grid, size_t axis);

#endif
