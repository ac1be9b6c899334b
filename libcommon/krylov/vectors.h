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

/* Vectors that are only read once they are stored, and so may be kept in single precision. */
struct giem_store {
    void *data;
    size_t count, length;
    bool single;
};

static inline struct giem_store giem_store_part(struct giem_store all, size_t first, size_t count)
{
    const size_t bytes = all.single ? sizeof(float complex) : sizeof(giem_complex);
    return (struct giem_store){(char *)all.data + first * all.length * bytes, count, all.length, all.single};
}

static inline struct giem_store giem_as_store(struct giem_vectors vectors)
{
    return (struct giem_store){vectors.data, vectors.count, vectors.length, false};
}

/* Stores factor * vector, or reads one back. */
void giem_store_put(struct giem_store store, size_t index, double factor, const giem_complex *vector);
void giem_store_get(struct giem_store store, size_t index, giem_complex *vector);

/* Collective: product[j][i] = conj(basis i) . (vector j) */
void giem_vectors_dot(struct giem_store basis, struct giem_vectors vectors, giem_complex *product);

/* vector j += sign * sum over i of coefficient[j][i] * (basis i) */
void giem_vectors_add(struct giem_vectors vectors, double sign, const giem_complex *coefficient,
                      struct giem_store basis);

/* Collective. */
double giem_vector_norm(const giem_complex *vector, size_t length);

/* to = factor * from; they may be the same. */
void giem_vector_scale(giem_complex *to, double factor, const giem_complex *from, size_t length);

#endif
