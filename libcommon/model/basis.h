/* The basis functions of a cell: a component times Legendre polynomials of mean square 1. */
#ifndef GIEM_MODEL_BASIS_H
#define GIEM_MODEL_BASIS_H

#include "support/numbers.h"

enum { GIEM_MOST_FUNCTIONS = 6, GIEM_DEGREES = 2 };

struct giem_function {
    size_t component;
    size_t degree[3]; /* in x, y and z */
};

/* The first three functions of every basis are the constant x, y and z components. */
struct giem_basis {
    const char *name;
    size_t count;
    const struct giem_function *function;
};

extern const struct giem_basis giem_constant_basis, giem_linear_basis;
/* The staggered grid's: each component is E on the edge that starts at the cell's low corner. Every cell is active. */
extern const struct giem_basis giem_edge_basis;

/* Whether function 3 + axis is the slope of that component along itself. */
static inline bool giem_has_slopes(const struct giem_basis *basis) { return basis->count == GIEM_MOST_FUNCTIONS; }

/* NULL for an unknown name. */
const struct giem_basis *giem_basis_named(const char *name);

/* 1 where mirroring the axis turns the function's sign, else 0. */
static inline size_t giem_parity(const struct giem_function *function, size_t axis)
{
    return (function->degree[axis] + (function->component == axis)) % 2;
}

/* On 0 <= s <= 1. */
static inline double giem_legendre(size_t degree, double s) { return degree ? GIEM_ROOT3 * (2 * s - 1) : 1; }

/* Coefficients, constant first, of the cubic C(u) = integral of P_a(s) P_b(s - u) ds for 0 <= u <= 1. */
const double *giem_overlap(size_t a, size_t b);

#endif
