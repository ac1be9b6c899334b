/* The contracting equation. With e the coefficients of E, V a cell's volume and r = sqrt(Re sigma_b):
 *
 *     x - gamma x - T gamma x = r sqrt(V) e_normal,
 *     x = sqrt(V) (sigma_a + conj sigma_b) / (2 r) e,     gamma = (sigma_a - sigma_b) / (sigma_a + conj sigma_b). */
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

#endif
