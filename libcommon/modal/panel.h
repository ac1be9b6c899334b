/* The matrix products of the transforms. They are many and small, so a library would spend a third of its time on
 * copying them into its own order. The kernels of operator/kernel.h take them where they lie. */
#ifndef GIEM_MODAL_PANEL_H
#define GIEM_MODAL_PANEL_H

#include "support/numbers.h"

/* c[row][vector] = the sum over k of a[row][k] * b[k][vector], or c gains that. An entry of a is a real, and those of b
 * and c are the kernel's vectors, aligned. Strides are in reals. */
struct giem_panel_product {
    size_t rows, vectors, inner;
    const void *a, *b;
    void *c;
    size_t a_row, a_inner, b_inner, c_row, c_vector;
    bool add;
};

/* to[lane][row] = from[row][lane], for the lanes of one vector. */
struct giem_transposal {
    size_t rows, to_lane;
    const void *from;
    void *to;
};

#endif
