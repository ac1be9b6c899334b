/* Makes new vectors orthonormal to a basis and to each other, in as few passes over the memory as their angles allow:
 * block Gram-Schmidt with the Pythagorean inner product (Carson, Lund and Rozloznik 2021). */
#ifndef GIEM_KRYLOV_ORTHOGONAL_H
#define GIEM_KRYLOV_ORTHOGONAL_H

#include "krylov/vectors.h"

/* Collective. The first `old` vectors of the set are orthonormal, and the rest are new. One that adds no more than
 * the part `dependent` of itself, which must be under 0.05, is left out, and the others move up. Returns how many are
 * kept. Kept vector n was new vector origin[n], and that was the sum over i <= old + n of column[n][i] * (vector i).
 * The columns are `stride` apart. */
size_t giem_orthonormalise(struct giem_vectors set, size_t old, double dependent, size_t *origin, giem_complex *column,
                           size_t stride);

#endif
