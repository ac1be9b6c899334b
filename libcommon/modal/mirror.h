/* A grid that is its own mirror image along an axis has modes that are even or odd. Such a mode needs only the sums,
 * or only the differences, of the values in mirrored cells, which halves the work of a transform. */
#ifndef GIEM_MODAL_MIRROR_H
#define GIEM_MODAL_MIRROR_H

#include "modal/lateral.h"
#include "support/linear.h"
#include "support/team.h"

/* The mirror image of row i of a matrix is `sign` times row `image`. */
struct giem_mirrored_row {
    size_t image;
    double sign;
};

/* The SVD of a matrix whose left vectors are each even or odd under the mirror. Vectors of nearly the same value would
 * come out mixed, so each kind is found apart. Writes each one's parity, as 1 or -1. */
struct giem_svd giem_svd_by_parity(const double *matrix, size_t rows, size_t columns,
                                   const struct giem_mirrored_row *mirror, double *parity);

/* Removes what rounding left of the other parity from one mode, whose u has this one. */
void giem_impose_parity(const struct giem_lateral *lateral, size_t mode, double parity);

/* Modes of one parity, or all the modes of an axis without a mirror. */
struct giem_family {
    size_t count;
    size_t *mode;                              /* ascending */
    struct giem_range cells[GIEM_SHAPE_PARTS]; /* that each part of them meets, once the cells are folded */
};

struct giem_families {
    size_t count; /* two where the cells must be folded */
    struct giem_family family[2];
};

struct giem_families giem_families_of(const struct giem_lateral *lateral);
void giem_families_free(struct giem_families *families);

/* The values of some cells. Strides are in reals. */
struct giem_folding {
    size_t cells, reals;
    const void *from;
    void *to; /* may be the same */
    size_t from_cell, to_cell;
    bool single;
};

/* Forward, the lower half of the cells takes the sums, and the upper half its own values less their mirrors'. Backward
 * is the transpose of that. */
void giem_fold(const struct giem_folding *folding, bool backward);

#endif
