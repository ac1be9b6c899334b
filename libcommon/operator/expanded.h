/* The tensor's spectra as the kernels take them: whole in double precision, and as bands in single. Some columns of kx
 * are resident. The others are expanded from their factors whenever they are needed. */
#ifndef GIEM_OPERATOR_EXPANDED_H
#define GIEM_OPERATOR_EXPANDED_H

#include "operator/band.h"
#include "operator/tensor.h"

struct giem_expanded;

/* Borrows the tensor. Keeps the columns that fit in so many bytes, from the last, whose bands are the narrowest. */
struct giem_expanded *giem_expand(const struct giem_tensor *tensor, bool single, double resident_bytes);
void giem_expanded_free(struct giem_expanded *expanded);

/* For one batch of ky in one of this rank's columns. They last until the same thread asks again. */
const struct giem_spectrum *giem_expanded_batch(const struct giem_expanded *expanded, size_t column,
                                                struct giem_range ky);

struct giem_residence {
    size_t columns;
    double left_out; /* the share of their entries that the bands do not hold */
};

struct giem_residence giem_residence_of(const struct giem_expanded *expanded);

#endif
