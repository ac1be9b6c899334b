/* How the tensor of one wavenumber is packed.
 *
 * With each function's spectrum multiplied by i for every axis along which it is odd, the matrix is symmetric and
 * the same at the four mirror wavenumbers. Stored are the blocks with test >= source, each row-major as
 * [test layer][source layer]; a block that is itself symmetric keeps its lower triangle. */
#ifndef GIEM_OPERATOR_BLOCKS_H
#define GIEM_OPERATOR_BLOCKS_H

#include "model/grid.h"

enum { GIEM_MOST_BLOCKS = GIEM_MOST_FUNCTIONS * (GIEM_MOST_FUNCTIONS + 1) / 2 };

struct giem_block {
    size_t test, source; /* basis functions */
    bool symmetric;
    size_t offset, entries; /* complex numbers */
};

struct giem_blocks {
    const struct giem_basis *basis;
    size_t nz, count, entries;
    struct giem_block block[GIEM_MOST_BLOCKS];
};

struct giem_blocks giem_blocks_of(const struct giem_grid *grid);

static inline size_t giem_row_offset(bool symmetric, size_t nz, size_t row)
{
    return symmetric ? row * (row + 1) / 2 : row * nz;
}

/* The power of i on a function's spectrum at mirror number (kx < 0) + 2 (ky < 0). */
static inline giem_complex giem_mirror_phase(const struct giem_function *function, size_t mirror)
{
    giem_complex phase = 1;
    for (size_t axis = 0; axis < 2; axis++)
        if (giem_parity(function, axis)) phase *= (mirror >> axis) % 2 ? -GIEM_I : GIEM_I;
    return phase;
}

#endif
