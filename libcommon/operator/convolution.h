/* The product of the tensor T with vectors on the active cells, in one precision.
 *
 * Each rank transforms its rows along x, and the ranks trade rows for columns of kx. Each column and its mirror are
 * transformed along y, multiplied and transformed back while they are in the cache; then the way back. */
#ifndef GIEM_OPERATOR_CONVOLUTION_H
#define GIEM_OPERATOR_CONVOLUTION_H

#include "model/anomaly.h"
#include "operator/tensor.h"

struct giem_convolution;

struct giem_convolution_setup {
    bool single;
    size_t sources;          /* the most vectors at once */
    size_t resident_columns; /* of this rank's kx, kept expanded; the others are expanded in every product */
};

/* Borrows the anomaly and the tensor. */
struct giem_convolution *giem_convolution_plan(const struct giem_anomaly *anomaly, const struct giem_tensor *tensor,
                                               struct giem_convolution_setup setup);
void giem_convolution_free(struct giem_convolution *convolution);

/* Collective: y = x - weight x - T (weight x), the weights being [cell][function]. Allocates nothing. */
void giem_convolution_apply(struct giem_convolution *convolution, const giem_complex *weight, const giem_complex *x,
                            giem_complex *y, size_t sources);

struct giem_convolution_time {
    size_t products;
    double total, dense; /* s; the dense part is the mean over threads */
};

struct giem_convolution_time giem_convolution_time(const struct giem_convolution *convolution);

#endif
