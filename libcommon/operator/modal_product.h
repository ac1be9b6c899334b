/* The operator by modes: T on cells of any width.
 *
 *     Jx is expanded in u(x) w(y),     Jy in w(x) u(y),     Jz in w(x) w(y).
 *
 * Each rank takes its rows to the modes of x by matrix products, and the ranks trade rows for columns of kx. Each
 * column is taken to the modes of y, swept and taken back while it is in the cache; then the way back. */
#ifndef GIEM_OPERATOR_MODAL_PRODUCT_H
#define GIEM_OPERATOR_MODAL_PRODUCT_H

#include "operator/operator.h"

extern const struct giem_operator_type giem_modal_operator;

#endif
