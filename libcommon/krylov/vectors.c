#include "krylov/vectors.h"

#include <string.h>

#include "support/memory.h"
#include "support/team.h"

/* These loops are bound by memory. A chunk of the vectors stays in the cache while the basis streams past it once. */
enum { CHUNK = 2048, AT_ONCE = 4 };

struct combination {
    struct giem_vectors vectors, basis;
    const giem_complex *coefficient;
    bool add;
};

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

struct giem_vectors giem_vectors_new(size_t count, size_t length, bool single)
{
    return (struct giem_vectors){.data = giem_allocate_aligned(count * length, giem_complex_bytes(single)),
                                 .count = count,
                                 .length = length,
                                 .single = single};
}

/* Word k has real k of the chunk's first half and real k of its second, so that unpacking needs no shuffle. */
GIEM_VECTORISED static void pack_chunk(const float *from, giem_packed *to, size_t half)
{
#pragma omp simd
    for (size_t k = 0; k < half; k++) to[k] = giem_pack(from[k], from[half + k]);
}

void giem_vectors_pack(struct giem_vectors *vectors)
{
    const size_t length = vectors->length;
#pragma omp parallel for schedule(static)
    for (size_t first = 0; first < length; first += CHUNK)
        for (size_t j = vectors->packed; j < vectors->count; j++)
            pack_chunk(reals_of_single(*vectors, j, first), vectors->packed_data + j * length + first,
                       chunk_at(first, length).count);
    vectors->packed = vectors->count;
}

void giem_vectors_dot(struct giem_vectors basis, struct giem_vectors vectors, giem_complex *product)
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

static void combine(const struct combination *job)
{
    const size_t length = job->vectors.length;
#pragma omp parallel
    {
        const unsigned saved = giem_flush_subnormals();
        void *scratch = scratch_for(job->vectors);
#pragma omp for schedule(static)
        for (size_t first = 0; first < length; first += CHUNK) {
            if (job->basis.single) combine_chunk_single(job, chunk_at(first, length), scratch);
            else combine_chunk_double(job, chunk_at(first, length), scratch);
        }
        free(scratch);
        giem_restore_subnormals(saved);
    }
}

void giem_vectors_combine(struct giem_vectors vectors, const giem_complex *coefficient, struct giem_vectors basis)
{
    combine(&(struct combination){vectors, basis, coefficient, false});
}

void giem_vectors_add(struct giem_vectors vectors, const giem_complex *coefficient, struct giem_vectors basis)
{
    if (basis.count) combine(&(struct combination){vectors, basis, coefficient, true});
}

void giem_vectors_norms(struct giem_vectors vectors, double *norm)
{
    /* The chunks are added in their own order, so that the sum does not depend on which thread ends first. */
    const size_t chunks = (vectors.length + CHUNK - 1) / CHUNK;
    double *of_chunk = GIEM_NEW(double, chunks);
    for (size_t j = 0; j < vectors.count; j++) {
#pragma omp parallel
        {
            /* A double keeps even its smallest squares. */
            const unsigned saved = vectors.single ? giem_flush_subnormals() : 0;
#pragma omp for schedule(static)
            for (size_t n = 0; n < chunks; n++) {
                const struct giem_range chunk = chunk_at(n * CHUNK, vectors.length);
                of_chunk[n] = vectors.single ? sum_of_squares_single(vectors, j, chunk)
                                             : sum_of_squares_double(vectors, j, chunk);
            }
            if (vectors.single) giem_restore_subnormals(saved);
        }
        norm[j] = 0;
        for (size_t n = 0; n < chunks; n++) norm[j] += of_chunk[n];
    }
    free(of_chunk);
    giem_team_sum(norm, vectors.count);
    for (size_t j = 0; j < vectors.count; j++) norm[j] = sqrt(norm[j]);
}

static void convert(struct giem_vectors to, const double *factor, struct giem_vectors from, bool add)
{
#pragma omp parallel
    {
        const unsigned saved = giem_flush_subnormals();
        double values[2 * CHUNK];
#pragma omp for schedule(static)
        for (size_t first = 0; first < to.length; first += CHUNK)
            for (size_t j = 0; j < to.count; j++) {
                const struct giem_range chunk = chunk_at(first, to.length);
                if (from.single) read_chunk_single(from, j, chunk, factor ? factor[j] : 1, values);
                else read_chunk_double(from, j, chunk, factor ? factor[j] : 1, values);
                if (to.single) write_chunk_single(to, j, chunk, add, values);
                else write_chunk_double(to, j, chunk, add, values);
            }
        giem_restore_subnormals(saved);
    }
}

void giem_vectors_copy(struct giem_vectors to, const double *factor, struct giem_vectors from)
{
    convert(to, factor, from, false);
}

void giem_vectors_gain(struct giem_vectors to, const double *factor, struct giem_vectors from)
{
    convert(to, factor, from, true);
}
