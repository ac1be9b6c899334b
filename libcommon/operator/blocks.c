#include "operator/blocks.h"

struct giem_blocks giem_blocks_of(const struct giem_grid *grid)
{
    const size_t nz = grid->cells[2];
    struct giem_blocks blocks = {.basis = grid->basis, .nz = nz};
    for (size_t i = 0; i < grid->basis->count; i++)
        for (size_t j = 0; j <= i; j++) {
            const struct giem_function *a = &grid->basis->function[i], *b = &grid->basis->function[j];
            const bool symmetric = (a->component == 2) == (b->component == 2) && a->degree[2] == b->degree[2];
            const size_t entries = giem_row_offset(symmetric, nz, nz);
            blocks.block[blocks.count++] = (struct giem_block){i, j, symmetric, blocks.entries, entries};
            blocks.entries += entries;
        }
    return blocks;
}
