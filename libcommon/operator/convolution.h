/* The operator by FFT: on even cells, T is a convolution along x and y.
 *
 * Each rank transforms its rows along x, and the ranks trade rows for columns of kx. Each column and its mirror are
 * transformed along y, multiplied and transformed back while they are in the cache; then the way back. */
#ifndef GIEM_OPERATOR_CONVOLUTION_H
#define GIEM_OPERATOR_CONVOLUTION_H

#include "operator/operator.h"

extern const struct giem_operator_type giem_fft_operator;

#endif
