/* Products between sets of long vectors, each stored as [vector][length] and split over the ranks. */
#ifndef GIEM_KRYLOV_VECTORS_H
#define GIEM_KRYLOV_VECTORS_H

#include "support/numbers.h"

struct giem_vectors {
    void *data;
    size_t count, length;
    bool single; /* the numbers are float complex, and else double complex */
};

static inline struct giem_vectors giem_vectors_part(struct giem_vectors all, size_t first, size_t count)
{
    char *data = (char *)all.data + first * all.length * giem_complex_bytes(all.single);
    return (struct giem_vectors){data, count, all.length, all.single};
}

/* Not zeroed, and takes no memory until it is written. */
struct giem_vectors giem_vectors_new(size_t count, size_t length, bool single);

/* Collective: product[j][i] = conj(basis i) . (vector j). Both sets have one precision. */
void giem_vectors_dot(struct giem_vectors basis, struct giem_vectors vectors, giem_complex *product);

/* Vector j becomes, or gains, the sum over i of coefficient[j][i] * (basis i). Both sets have one precision, and the
 * vectors may be part of the basis. */
void giem_vectors_combine(struct giem_vectors vectors, const giem_complex *coefficient, struct giem_vectors basis);
void giem_vectors_add(struct giem_vectors vectors, const giem_complex *coefficient, struct giem_vectors basis);

/* Collective: the length of each. */
void giem_vectors_norms(struct giem_vectors vectors, double *norm);

/* to j = factor[j] * (from j), or to j gains that. The precisions may differ. Without factors, all are 1. */
void giem_vectors_copy(struct giem_vectors to, const double *factor, struct giem_vectors from);
void giem_vectors_gain(struct giem_vectors to, const double *factor, struct giem_vectors from);

#endif
