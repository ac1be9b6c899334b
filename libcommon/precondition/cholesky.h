/* A sparse symmetric positive definite system: CHOLMOD factors it, and a sweep of ours solves for two complex
 * right-hand sides at a time. */
#ifndef GIEM_PRECONDITION_CHOLESKY_H
#define GIEM_PRECONDITION_CHOLESKY_H

#include "support/lanes.h"

struct giem_entry {
    uint32_t row, column;
    double value;
};

struct giem_cholesky;

/* Entries are of one triangle, and repeated ones add up. The unknowns are eliminated in their own order.
 * The factor is kept in single precision on request. NULL where rounding leaves the matrix indefinite. */
struct giem_cholesky *giem_cholesky_factor(size_t size, const struct giem_entry *entries, size_t count, bool single);
void giem_cholesky_free(struct giem_cholesky *cholesky);
size_t giem_cholesky_bytes(const struct giem_cholesky *cholesky);

/* Bytes, for a matrix and a factor of so many entries: what is kept, and the most while it is being made. */
struct giem_cholesky_cost {
    double held, factoring;
};

struct giem_cholesky_cost giem_cholesky_cost(double matrix_entries, double factor_entries, bool single);

/* In place. */
void giem_cholesky_solve(const struct giem_cholesky *cholesky, giem_lanes *values);

#endif
