#include "krylov/vectors.h"

#include <string.h>

#include "support/memory.h"
#include "support/team.h"

/* These loops are bound by memory. A chunk of the vectors stays in the cache while the basis streams past it once,
 * and complex numbers are handled as pairs of reals so that no shuffle is needed in the loops. */
enum { CHUNK = 1024, AT_ONCE = 4 };

static void turn(const giem_complex *from, size_t count, giem_complex *to)
{
    for (size_t i = 0; i < count; i++) to[i] = -cimag(from[i]) + GIEM_I * creal(from[i]);
}

/* Re(conj(b) v) = b . v and Im(conj(b) v) = -b . (i v), as real vectors. */
GIEM_VECTORISED static void dot_chunk(const double *const b[AT_ONCE], const double *v, const double *turned,
                                      size_t reals, giem_complex sum[AT_ONCE])
{
    double r0 = 0, r1 = 0, r2 = 0, r3 = 0, i0 = 0, i1 = 0, i2 = 0, i3 = 0;
#pragma omp simd reduction(+ : r0, r1, r2, r3, i0, i1, i2, i3)
    for (size_t k = 0; k < reals; k++) {
        r0 += b[0][k] * v[k], i0 += b[0][k] * turned[k];
        r1 += b[1][k] * v[k], i1 += b[1][k] * turned[k];
        r2 += b[2][k] * v[k], i2 += b[2][k] * turned[k];
        r3 += b[3][k] * v[k], i3 += b[3][k] * turned[k];
    }
    sum[0] = r0 - GIEM_I * i0, sum[1] = r1 - GIEM_I * i1, sum[2] = r2 - GIEM_I * i2, sum[3] = r3 - GIEM_I * i3;
}

/* Past the basis's end, its last vector stands in. */
static void point_at(struct giem_vectors basis, size_t i, size_t first, const double *b[AT_ONCE])
{
    for (size_t k = 0; k < AT_ONCE; k++)
        b[k] = (const double *)(basis.data + giem_min(i + k, basis.count - 1) * basis.length + first);
}

void giem_vectors_dot(struct giem_vectors basis, struct giem_vectors vectors, giem_complex *product)
{
    const size_t size = basis.count * vectors.count, threads = giem_threads();
    if (size == 0) return;
    giem_complex *partial = GIEM_NEW(giem_complex, threads * size);
#pragma omp parallel
    {
        giem_complex *own = partial + giem_thread() * size,
                     *turned = giem_allocate_aligned(vectors.count * CHUNK, sizeof *turned);
#pragma omp for schedule(static)
        for (size_t first = 0; first < basis.length; first += CHUNK) {
            const size_t count = giem_min(CHUNK, basis.length - first);
            for (size_t j = 0; j < vectors.count; j++)
                turn(vectors.data + j * vectors.length + first, count, turned + j * CHUNK);
            for (size_t i = 0; i < basis.count; i += AT_ONCE) {
                const double *b[AT_ONCE];
                point_at(basis, i, first, b);
                for (size_t j = 0; j < vectors.count; j++) {
                    giem_complex sum[AT_ONCE];
                    dot_chunk(b, (double *)(vectors.data + j * vectors.length + first), (double *)(turned + j * CHUNK),
                              2 * count, sum);
                    for (size_t k = 0; k < AT_ONCE && i + k < basis.count; k++) own[j * basis.count + i + k] += sum[k];
                }
            }
        }
        free(turned);
    }
    for (size_t i = 0; i < size; i++) {
        product[i] = 0;
        for (size_t thread = 0; thread < threads; thread++) product[i] += partial[thread * size + i];
    }
    free(partial);
    giem_team_sum((double *)product, 2 * size);
}

/* Sums Re(c) b and Im(c) b apart. */
GIEM_VECTORISED static void add_chunk(const double *const b[AT_ONCE], const giem_complex c[AT_ONCE], size_t reals,
                                      double *by_real, double *by_imaginary)
{
    const double r0 = creal(c[0]), r1 = creal(c[1]), r2 = creal(c[2]), r3 = creal(c[3]);
    const double i0 = cimag(c[0]), i1 = cimag(c[1]), i2 = cimag(c[2]), i3 = cimag(c[3]);
#pragma omp simd
    for (size_t k = 0; k < reals; k++) {
        const double b0 = b[0][k], b1 = b[1][k], b2 = b[2][k], b3 = b[3][k];
        by_real[k] = by_real[k] + r0 * b0 + r1 * b1 + r2 * b2 + r3 * b3;
        by_imaginary[k] = by_imaginary[k] + i0 * b0 + i1 * b1 + i2 * b2 + i3 * b3;
    }
}

void giem_vectors_add(struct giem_vectors vectors, double sign, const giem_complex *coefficient,
                      struct giem_vectors basis)
{
    if (basis.count == 0) return;
#pragma omp parallel
    {
        giem_complex(*sums)[2][CHUNK] = giem_allocate_aligned(vectors.count, sizeof *sums);
#pragma omp for schedule(static)
        for (size_t first = 0; first < basis.length; first += CHUNK) {
            const size_t count = giem_min(CHUNK, basis.length - first);
            memset(sums, 0, vectors.count * sizeof *sums);
            for (size_t i = 0; i < basis.count; i += AT_ONCE) {
                const double *b[AT_ONCE];
                point_at(basis, i, first, b);
                for (size_t j = 0; j < vectors.count; j++) {
                    giem_complex c[AT_ONCE] = {0};
                    for (size_t k = 0; k < AT_ONCE && i + k < basis.count; k++)
                        c[k] = sign * coefficient[j * basis.count + i + k];
                    add_chunk(b, c, 2 * count, (double *)sums[j][0], (double *)sums[j][1]);
                }
            }
            for (size_t j = 0; j < vectors.count; j++) {
                turn(sums[j][1], count, sums[j][1]);
                for (size_t k = 0; k < count; k++)
                    vectors.data[j * vectors.length + first + k] += sums[j][0][k] + sums[j][1][k];
            }
        }
        free(sums);
    }
}

double giem_vector_norm(const giem_complex *vector, size_t length)
{
    const double *real = (const double *)vector;
    double sum = 0;
#pragma omp parallel for simd reduction(+ : sum)
    for (size_t i = 0; i < 2 * length; i++) sum += real[i] * real[i];
    giem_team_sum(&sum, 1);
    return sqrt(sum);
}

void giem_vector_scale(giem_complex *to, double factor, const giem_complex *from, size_t length)
{
#pragma omp parallel for
    for (size_t i = 0; i < length; i++) to[i] = factor * from[i];
}
