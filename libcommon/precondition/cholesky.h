/* A sparse symmetric positive definite system: CHOLMOD factors it, and a sweep of ours solves for two complex
 * right-hand sides at a time. */
#ifndef GIEM_PRECONDITION_CHOLESKY_H
#define GIEM_PRECONDITION_CHOLESKY_H

#include "support/lanes.h"

struct giem_entry {
    uint32_t row, column;
    double value;
};

/* CHOLMOD keeps each supernode as a rectangle of columns. The copy keeps only the trapezoid, in the order of the sweep.
 * A group has first its triangle, row by row with the diagonal inverted. Then come the rows beneath, each filled up
 * with zeros to whole quartets. */
struct giem_cholesky {
    size_t supernodes, entries;
    uint64_t *first_column, *first_row; /* of each supernode, and one past the last */
    uint32_t *row;
    bool single;
    void *value;
    giem_lanes *front;
    bool borrowed; /* all but the front */
};

/* Entries are of one triangle, and repeated ones add up. The unknowns are eliminated in their own order.
 * The factor is kept in single precision on request. NULL where rounding leaves the matrix indefinite. */
struct giem_cholesky *giem_cholesky_factor(size_t size, const struct giem_entry *entries, size_t count, bool single);
/* Takes over the arrays of a factor that was stored: all but the front. */
struct giem_cholesky *giem_cholesky_of(struct giem_cholesky stored);
/* The same factor with a front of its own, so that another thread can solve with it. NULL gives NULL. */
struct giem_cholesky *giem_cholesky_borrow(const struct giem_cholesky *cholesky);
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
