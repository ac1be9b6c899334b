/* The kernels of each instruction set. Those of the modes are in modal/sweep.h and modal/panel.h.
 * The other is the FFT's dense product at one wavenumber, in which each packed entry is loaded once for its transpose,
 * the four mirror wavenumbers and two sources. */
#ifndef GIEM_OPERATOR_KERNEL_H
#define GIEM_OPERATOR_KERNEL_H

#include "modal/panel.h"
#include "modal/sweep.h"
#include "operator/band.h"
#include "support/lanes.h"

enum { GIEM_MIRRORS = 4, GIEM_ROW_REALS = 2 * GIEM_MIRRORS * GIEM_PAIR };

struct giem_dense {
    const struct giem_blocks *blocks;
    struct giem_spectrum tensor;
    /* Replaced by the product: [function][z][source of the pair][re, im]. Mirrors may coincide. */
    void *mirror[GIEM_MIRRORS];
    void *scratch; /* from giem_dense_scratch */
};

struct giem_kernel {
    const char *name;
    bool (*usable)(void);
    void (*prepare)(void); /* fills its tables; may be NULL */
    size_t vector_bytes, panel_rows;
    void (*product[2])(const struct giem_dense *dense);     /* in double and in single precision */
    void (*sweep[2])(const struct giem_layer_sweep *sweep); /* likewise; this and the next two serve the modes */
    void (*panel[2])(const struct giem_panel_product *panel);
    void (*transpose[2])(const struct giem_transposal *job);
};

extern const struct giem_kernel giem_plain_kernel, giem_vector_kernel, giem_avx2_kernel, giem_avx512_kernel;

/* Fastest first; ends with NULL. */
extern const struct giem_kernel *const giem_kernels[];

/* False where this processor runs no kernel of that name. */
bool giem_use_kernel(const char *name);

/* The one that was named, or else the fastest that this processor runs. The first call prepares all of them. */
const struct giem_kernel *giem_choose_kernel(void);

void *giem_dense_scratch(const struct giem_blocks *blocks);

#endif
