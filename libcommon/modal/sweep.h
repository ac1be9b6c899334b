/* The layered earth applied to the currents of one kx and every ky, in O(Nz): one recurrence up the layers and one
 * down. Neighbouring ky are the lanes of a vector. The kernels of operator/kernel.h do it, in either precision. */
#ifndef GIEM_MODAL_SWEEP_H
#define GIEM_MODAL_SWEEP_H

#include "modal/spectra.h"

/* The currents at one pair of modes. */
enum giem_current { GIEM_JX, GIEM_JZ, GIEM_JZ_SLOPE, GIEM_JY, GIEM_CURRENTS };

enum {
    GIEM_WIDEST_LANES = 16, /* of any kernel; the count of modes is a multiple of the kernel's own */
    GIEM_FACTOR_GROUP = 12, /* reals that are interpolated at once, in registers */
    GIEM_FACTOR_REALS = (2 * GIEM_FACTORS + GIEM_FACTOR_GROUP - 1) / GIEM_FACTOR_GROUP * GIEM_FACTOR_GROUP
};

/* What a pair of modes has beside its stencil: kx / lambda, ky / lambda, and then the stencil's weights. */
enum { GIEM_COSINE, GIEM_SINE, GIEM_WEIGHTS, GIEM_PAIR_REALS = GIEM_WEIGHTS + GIEM_LAMBDA_STENCIL };

struct giem_layer_sweep {
    size_t nz, sources, modes, lambdas;
    const void *table;            /* [z][lambda][GIEM_FACTOR_REALS]: each factor's real and imaginary part */
    const uint32_t *first_sample; /* [mode]: where the stencil starts, ascending */
    const void *pair;             /* [GIEM_PAIR_REALS][mode] */
    void *current;                /* [current][z][source][re, im][mode]; replaced by the product */
    void *scratch;                /* of giem_sweep_scratch_bytes, aligned */
};

static inline size_t giem_sweep_scratch_bytes(size_t nz, size_t lambdas)
{
    return (nz * (GIEM_FACTOR_REALS + 2 * GIEM_MODES) + lambdas) * GIEM_WIDEST_LANES * sizeof(float);
}

/* In plain C: the definition that the fast kernels are tested against. */
void giem_plain_sweep_double(const struct giem_layer_sweep *sweep);
void giem_plain_sweep_single(const struct giem_layer_sweep *sweep);

#endif
