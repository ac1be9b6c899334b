/* The tensor's spectra at one rank's share of kx. Across wavenumbers, a block spans only a few dozen directions, so
 *
 *     block(kx, ky) = sum over r of weight(kx, ky, r) * direction(r),
 *
 * with real weights. A block that this would not shrink has no directions: its weights are its entries. */
#ifndef GIEM_OPERATOR_TENSOR_H
#define GIEM_OPERATOR_TENSOR_H

#include "operator/blocks.h"
#include "support/team.h"

struct giem_tensor {
    struct giem_blocks blocks;
    size_t wavenumbers[2];
    size_t directions[GIEM_MOST_BLOCKS];
    /* Where each block starts, in reals; one past the last gives the sizes. */
    size_t first_weight[GIEM_MOST_BLOCKS + 1], first_direction[GIEM_MOST_BLOCKS + 1];
    struct giem_range kx;
    double *weight;    /* [kx of this rank][ky][block][r] */
    double *direction; /* [block][r][entry][re, im] */
};

/* The kx of one rank. A rank with low ones has fewer, because their bands are wider. */
struct giem_range giem_columns_of(const struct giem_grid *grid, size_t rank);

/* Zeroed, for the given number of directions in each block. */
struct giem_tensor giem_tensor_allocate(const struct giem_grid *grid, const size_t *directions);
void giem_tensor_free(struct giem_tensor *tensor);

/* The bytes of the whole in this form, as far as they can be foreseen, and expanded. */
struct giem_tensor_size {
    double weights, directions, expanded_in_double;
};

struct giem_tensor_size giem_tensor_size(const struct giem_grid *grid);

/* Wavenumbers of one kx are expanded in batches of at most this many. */
size_t giem_tensor_batch(size_t wavenumbers);

/* Writes spectra[ky][entry] for one of this rank's columns, counted from its first. Safe in threads. */
void giem_tensor_expand(const struct giem_tensor *tensor, size_t column, struct giem_range ky, giem_complex *spectra);

#endif
