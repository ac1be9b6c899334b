/* An approximate inverse of the contracting equation on one patch of active cells. */
#ifndef GIEM_PRECONDITION_INVERSE_H
#define GIEM_PRECONDITION_INVERSE_H

#include "precondition/cholesky.h"
#include "precondition/mesh.h"

/* Bytes: what an inverse keeps, and the most that it takes while it is being factored. */
struct giem_inverse_cost {
    double held, factoring;
};

struct giem_inverse_type {
    /* Keeps nothing of the cells. NULL where rounding leaves the matrix indefinite. */
    void *(*factor)(const struct giem_anomaly *anomaly, const struct giem_cell *cells, size_t count, bool single);
    /* Turns an incident field into the total one, in place: cell n has its functions at values + offset[n] * stride. */
    void (*apply)(const void *inverse, giem_lanes *values, const size_t *offset, size_t stride);
    double (*bytes)(const void *inverse);
    void (*release)(void *inverse);
    struct giem_inverse_cost (*cost)(const struct giem_grid *grid, double cells, bool single);
};

#endif
