/* The contracting equation. With e the coefficients of E, V a cell's volume and r = sqrt(Re sigma_b):
 *
 *     x - gamma x - T gamma x = r sqrt(V) e_normal,
 *     x = sqrt(V) (sigma_a + conj sigma_b) / (2 r) e,     gamma = (sigma_a - sigma_b) / (sigma_a + conj sigma_b).
 *
 * In a cut cell sigma_a is a matrix on the mean and the slope of each component.
 *
 * Padding is so large that its residual would hide the sites' own. So V takes each cell's counted widths, which are
 * limited. That is a diagonal change of the unknowns, and it changes only how the residual is weighted. */
#ifndef GIEM_OPERATOR_EQUATION_H
#define GIEM_OPERATOR_EQUATION_H

#include "model/anomaly.h"

/* A matrix on each cell's functions. */
struct giem_weights {
    giem_complex *own;   /* [cell][function] */
    giem_complex *cross; /* [cell][axis], between a mean and its slope; NULL where no cell is cut */
};

/* Function f of the weights times the values, which are those of cell n. */
static inline giem_complex giem_weighted(struct giem_weights weights, size_t functions, size_t n, size_t f,
                                         const giem_complex *values)
{
    const giem_complex own = weights.own[n * functions + f] * values[f];
    if (!weights.cross) return own;
    return f < 3 ? own + weights.cross[3 * n + f] * values[f + 3] : own + weights.cross[3 * n + f - 3] * values[f - 3];
}

struct giem_equation {
    struct giem_weights gamma;
    struct giem_weights unknown_scale; /* from e to x */
    double *source_scale;              /* [cell][function]: r sqrt(V) */
};

struct giem_equation giem_equation_of(const struct giem_anomaly *anomaly);

/* In place, for one source: from e to x, or back. */
void giem_equation_convert(const struct giem_equation *equation, const struct giem_anomaly *anomaly,
                           giem_complex *values, bool to_field);
void giem_equation_free(struct giem_equation *equation);
double giem_equation_bytes(double unknowns);

/* m, for each cell along x or y. */
double *giem_counted_widths(const struct giem_grid *grid, size_t axis);

#endif
