/* GMRES (Saad and Schultz 1986) for a block of right-hand sides that share one search space, preconditioned from the
 * right.
 *
 * In the form of space.h the residual is a vector that can be replaced without losing the space. So the search may use
 * a cheap, rounded operator: whenever the residual nears that operator's rounding, the true one takes its place. Only
 * a true residual ends the iteration. */
#ifndef GIEM_KRYLOV_GMRES_H
#define GIEM_KRYLOV_GMRES_H

#include "krylov/vectors.h"

/* Of a product, relative to its argument. */
#define GIEM_DOUBLE_ROUNDING 1e-15
#define GIEM_SINGLE_ROUNDING 1e-7

typedef void giem_linear_map(void *context, const void *x, void *y, size_t count);

enum giem_gmres_status { GIEM_CONVERGED, GIEM_OUT_OF_ITERATIONS, GIEM_STALLED, GIEM_INTERRUPTED };
enum giem_gmres_request { GIEM_GO_ON, GIEM_SAVE, GIEM_SAVE_AND_STOP };

struct giem_gmres {
    void *context;
    giem_linear_map *exact;                 /* in double precision; NULL where `search` will do */
    giem_linear_map *search, *precondition; /* the last must be linear, or NULL */
    double rounding;                        /* of `search`, relative to its argument */
    double neglected; /* its further error, which the search hardly feels, but a true residual must not have */
    bool single;      /* the search space, and the vectors of `search` and `precondition`, are in single precision */
    double tolerance;
    /* May be NULL. It is asked once the true residuals are within the tolerance, and returns how many times too large
     * they still are for the caller. Over 1, the search goes on. All ranks must answer alike. */
    double (*shortfall)(void *context, struct giem_vectors residuals);
    size_t most_products, most_steps; /* in all, and between restarts */
    /* So many preconditioned steps are kept. A search that is no longer then needs the preconditioner once less. */
    size_t kept_steps;
    /* Called after each product with the relative residual of every right-hand side. All ranks must answer alike. */
    enum giem_gmres_request (*report)(void *context, const double *residual, bool exact);
    void (*save)(void *context); /* x is up to date */
};

/* Collective. Improves x; it and b are in double precision. `guessed` says that it is not zero. */
enum giem_gmres_status giem_gmres(const struct giem_gmres *problem, struct giem_vectors b, struct giem_vectors x,
                                  bool guessed);

/* The memory for a block of so many complex numbers in all: b, x and the work vectors; and each step. */
double giem_gmres_fixed_bytes(double numbers, bool single);
double giem_gmres_step_bytes(double numbers, bool single);

#endif
