#include "krylov/vectors.h"

#include <string.h>

#include "support/memory.h"
#include "support/team.h"

/* These loops are bound by memory. A chunk of the vectors stays in the cache while the basis streams past it once. */
enum { CHUNK = 1024, AT_ONCE = 4 };

#define REAL double
#define NAME(name) name##_double
#include "krylov/vectors_body.h"
#undef REAL
#undef NAME

#define REAL float
#define NAME(name) name##_single
#include "krylov/vectors_body.h"

static struct giem_range chunk_at(size_t first, size_t length)
{
    return (struct giem_range){first, giem_min(CHUNK, length - first)};
}

static void *scratch_for(struct giem_vectors vectors)
{
    return giem_allocate_aligned(vectors.count, sizeof(giem_complex[2][CHUNK]));
}

void giem_vectors_dot(struct giem_store basis, struct giem_vectors vectors, giem_complex *product)
{
    const size_t size = basis.count * vectors.count, threads = giem_threads();
    if (size == 0) return;
    giem_complex *partial = GIEM_NEW(giem_complex, threads * size);
#pragma omp parallel
    {
        const unsigned saved = giem_flush_subnormals();
        giem_complex *own = partial + giem_thread() * size;
        void *scratch = scratch_for(vectors);
#pragma omp for schedule(static)
        for (size_t first = 0; first < basis.length; first += CHUNK) {
            if (basis.single) dot_chunk_single(basis, vectors, chunk_at(first, basis.length), scratch, own);
            else dot_chunk_double(basis, vectors, chunk_at(first, basis.length), scratch, own);
        }
        free(scratch);
        giem_restore_subnormals(saved);
    }
    for (size_t i = 0; i < size; i++) {
        product[i] = 0;
        for (size_t thread = 0; thread < threads; thread++) product[i] += partial[thread * size + i];
    }
    free(partial);
    giem_team_sum((double *)product, 2 * size);
}

void giem_vectors_add(struct giem_vectors vectors, double sign, const giem_complex *coefficient,
                      struct giem_store basis)
{
    if (basis.count == 0) return;
#pragma omp parallel
    {
        const unsigned saved = giem_flush_subnormals();
        void *scratch = scratch_for(vectors);
#pragma omp for schedule(static)
        for (size_t first = 0; first < basis.length; first += CHUNK) {
            const struct giem_range chunk = chunk_at(first, basis.length);
            if (basis.single) add_chunk_single(basis, vectors, chunk, scratch, coefficient, sign);
            else add_chunk_double(basis, vectors, chunk, scratch, coefficient, sign);
        }
        free(scratch);
        giem_restore_subnormals(saved);
    }
}

void giem_store_put(struct giem_store store, size_t index, double factor, const giem_complex *vector)
{
    void *kept = giem_store_part(store, index, 1).data;
    if (!store.single) {
        giem_vector_scale(kept, factor, vector, store.length);
        return;
    }
#pragma omp parallel
    {
        const unsigned saved = giem_flush_subnormals();
#pragma omp for simd
        for (size_t i = 0; i < 2 * store.length; i++)
            ((float *)kept)[i] = (float)(factor * ((const double *)vector)[i]);
        giem_restore_subnormals(saved);
    }
}

void giem_store_get(struct giem_store store, size_t index, giem_complex *vector)
{
    const void *kept = giem_store_part(store, index, 1).data;
#pragma omp parallel for
    for (size_t i = 0; i < store.length; i++)
        vector[i] = store.single ? ((const float complex *)kept)[i] : ((const giem_complex *)kept)[i];
}

GIEM_VECTORISED static double sum_of_squares(const double *real, size_t count)
{
    double sum = 0;
#pragma omp simd simdlen(16) reduction(+ : sum)
    for (size_t i = 0; i < count; i++) sum += real[i] * real[i];
    return sum;
}

double giem_vector_norm(const giem_complex *vector, size_t length)
{
    double sum = 0;
#pragma omp parallel for reduction(+ : sum)
    for (size_t first = 0; first < length; first += CHUNK)
        sum += sum_of_squares((const double *)(vector + first), 2 * chunk_at(first, length).count);
    giem_team_sum(&sum, 1);
    return sqrt(sum);
}

void giem_vector_scale(giem_complex *to, double factor, const giem_complex *from, size_t length)
{
#pragma omp parallel for
    for (size_t i = 0; i < length; i++) to[i] = factor * from[i];
}
