/* An approximate inverse of the contracting equation on one patch of active cells. */
#ifndef GIEM_PRECONDITION_INVERSE_H
#define GIEM_PRECONDITION_INVERSE_H

#include "precondition/cholesky.h"
#include "precondition/mesh.h"

/* Bytes: what an inverse keeps, and the most that it takes while it is being factored. */
struct giem_inverse_cost {
    double held, factoring;
};

/* Lanes, in the precision that the inverse was factored for. Cell n has its functions from offset[n] * stride on. */
struct giem_patch_values {
    void *data;
    const size_t *offset;
    size_t stride;
};

/* In columns, on each side of a patch of so many cells. */
typedef size_t giem_patch_overlap(size_t cells);

struct giem_inverse_type {
    /* Keeps nothing of the cells. NULL where rounding leaves the matrix indefinite. */
    void *(*factor)(const struct giem_anomaly *anomaly, const struct giem_cell *cells, size_t count, bool single);
    /* Turns an incident field into the total one, in place. */
    void (*apply)(const void *inverse, struct giem_patch_values values);
    double (*bytes)(const void *inverse);
    void (*release)(void *inverse);
    struct giem_inverse_cost (*cost)(const struct giem_grid *grid, double cells, bool single);
    giem_patch_overlap *overlap;
};

#endif
