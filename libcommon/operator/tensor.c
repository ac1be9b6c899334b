#include "operator/tensor.h"

#include <string.h>

#include "filter/hint.h"
#include "operator/band.h"
#include "support/linear.h"
#include "support/memory.h"

/* So many wavenumbers are expanded at once, to stay in the cache. The second figure serves only the forecast. */
enum { LARGEST_BATCH = 40, USUAL_DIRECTIONS = 38 };

/* What a column costs beside its bands, in whole dense products: its transforms, and its part of the true residuals. */
#define COST_BESIDE_BANDS 0.7

struct giem_range giem_columns_of(const struct giem_grid *grid, size_t rank)
{
    const size_t columns = giem_wavenumbers(grid, 0);
    if (giem_ranks() == 1) return (struct giem_range){0, columns};
    double *middle = GIEM_NEW(double, columns), total = 0;
    for (size_t kx = 0; kx < columns; kx++) {
        const double cost = COST_BESIDE_BANDS + giem_band_share(grid, kx);
        middle[kx] = total + cost / 2;
        total += cost;
    }
    const size_t first = giem_count_below(middle, columns, total * (double)rank / (double)giem_ranks());
    const size_t end = giem_count_below(middle, columns, total * (double)(rank + 1) / (double)giem_ranks());
    free(middle);
    return (struct giem_range){first, end - first};
}

struct giem_tensor giem_tensor_allocate(const struct giem_grid *grid, const size_t *directions)
{
    struct giem_tensor t = {.blocks = giem_blocks_of(grid),
                            .wavenumbers = {giem_wavenumbers(grid, 0), giem_wavenumbers(grid, 1)}};
    for (size_t b = 0; b < t.blocks.count; b++) {
        const size_t reals = 2 * t.blocks.block[b].entries;
        t.directions[b] = directions[b];
        t.first_weight[b + 1] = t.first_weight[b] + (directions[b] ? directions[b] : reals);
        t.first_direction[b + 1] = t.first_direction[b] + directions[b] * reals;
    }
    t.kx = giem_columns_of(grid, giem_rank());
    t.weight = GIEM_NEW(double, t.kx.count *t.wavenumbers[1] * t.first_weight[t.blocks.count]);
    t.direction = GIEM_NEW(double, t.first_direction[t.blocks.count]);
    return t;
}

void giem_tensor_free(struct giem_tensor *tensor)
{
    free(tensor->weight);
    free(tensor->direction);
}

struct giem_tensor_size giem_tensor_size(const struct giem_grid *grid)
{
    const struct giem_blocks blocks = giem_blocks_of(grid);
    const double wavenumbers = (double)giem_wavenumbers(grid, 0) * (double)giem_wavenumbers(grid, 1),
                 expanded = sizeof(giem_complex) * wavenumbers * (double)blocks.entries;
    const struct giem_tensor_size size = {sizeof(double) * wavenumbers * USUAL_DIRECTIONS * (double)blocks.count,
                                          sizeof(giem_complex) * (double)blocks.entries * USUAL_DIRECTIONS, expanded};
    return size.weights + size.directions < expanded ? size : (struct giem_tensor_size){expanded, 0, expanded};
}

/* Batches of equal size. */
size_t giem_tensor_batch(size_t wavenumbers)
{
    const size_t batches = (wavenumbers + LARGEST_BATCH - 1) / LARGEST_BATCH;
    return (wavenumbers + batches - 1) / batches;
}

/* Each block is its weights times its directions. */
void giem_tensor_expand(const struct giem_tensor *t, size_t column, struct giem_range ky, giem_complex *spectra)
{
    const size_t weights = t->first_weight[t->blocks.count];
    for (size_t b = 0; b < t->blocks.count; b++) {
        const struct giem_block *block = &t->blocks.block[b];
        const double *weight = t->weight + (column * t->wavenumbers[1] + ky.first) * weights + t->first_weight[b];
        if (t->directions[b])
            giem_multiply((struct giem_product){.rows = ky.count,
                                                .columns = 2 * block->entries,
                                                .inner = t->directions[b],
                                                .a_stride = weights,
                                                .c_stride = 2 * t->blocks.entries},
                          weight, t->direction + t->first_direction[b], (double *)(spectra + block->offset));
        else
            for (size_t k = 0; k < ky.count; k++)
                memcpy(spectra + k * t->blocks.entries + block->offset, weight + k * weights,
                       block->entries * sizeof *spectra);
    }
}
