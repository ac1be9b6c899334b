/* Products between sets of long vectors, each stored as [vector][length] and split over the ranks. */
#ifndef GIEM_KRYLOV_VECTORS_H
#define GIEM_KRYLOV_VECTORS_H

#include "support/numbers.h"

struct giem_vectors {
    giem_complex *data;
    size_t count, length;
};

static inline struct giem_vectors giem_vectors_part(struct giem_vectors all, size_t first, size_t count)
{
    return (struct giem_vectors){all.data + first * all.length, count, all.length};
}

/* Collective: product[j][i] = conj(basis i) . (vector j) */
void giem_vectors_dot(struct giem_vectors basis, struct giem_vectors vectors, giem_complex *product);

/* vector j += sign * sum over i of coefficient[j][i] * (basis i) */
void giem_vectors_add(struct giem_vectors vectors, double sign, const giem_complex *coefficient,
                      struct giem_vectors basis);

/* Collective. */
double giem_vector_norm(const giem_complex *vector, size_t length);

/* to = factor * from; they may be the same. */
void giem_vector_scale(giem_complex *to, double factor, const giem_complex *from, size_t length);

#endif
