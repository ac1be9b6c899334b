/* The products with one chunk of a basis. vectors.c includes this once for each precision, and defines REAL and
 * NAME(x). Complex numbers are handled as pairs of reals, so that no shuffle is needed in the long loops. */

static inline REAL *NAME(reals_of)(struct giem_vectors vectors, size_t vector, size_t first)
{
    return (REAL *)vectors.data + 2 * (vector * vectors.length + first);
}

/* Past the basis's end, its last vector stands in. */
static inline void NAME(point_at)(struct giem_vectors basis, size_t i, size_t first, const REAL *b[AT_ONCE])
{
    for (size_t k = 0; k < AT_ONCE; k++) b[k] = NAME(reals_of)(basis, giem_min(i + k, basis.count - 1), first);
}

/* Re(conj(b) v) = b . v and Im(conj(b) v) = b . (-i v), as real vectors. Adds to product[vector][basis]. */
GIEM_VECTORISED static void NAME(dot_chunk)(struct giem_vectors basis, struct giem_vectors vectors,
                                            struct giem_range chunk, void *scratch, giem_complex *product)
{
    REAL(*all_turned)[2 * CHUNK] = scratch;
    for (size_t j = 0; j < vectors.count; j++) {
        const REAL *v = NAME(reals_of)(vectors, j, chunk.first);
#pragma omp simd
        for (size_t k = 0; k < 2 * chunk.count; k += 2) {
            all_turned[j][k] = v[k + 1];
            all_turned[j][k + 1] = -v[k];
        }
    }
    for (size_t i = 0; i < basis.count; i += AT_ONCE) {
        const REAL *b[AT_ONCE];
        NAME(point_at)(basis, i, chunk.first, b);
        for (size_t j = 0; j < vectors.count; j++) {
            const REAL *v = NAME(reals_of)(vectors, j, chunk.first), *turned = all_turned[j];
            REAL r0 = 0, r1 = 0, r2 = 0, r3 = 0, i0 = 0, i1 = 0, i2 = 0, i3 = 0;
#pragma omp simd reduction(+ : r0, r1, r2, r3, i0, i1, i2, i3)
            for (size_t k = 0; k < 2 * chunk.count; k++) {
                r0 += b[0][k] * v[k], i0 += b[0][k] * turned[k];
                r1 += b[1][k] * v[k], i1 += b[1][k] * turned[k];
                r2 += b[2][k] * v[k], i2 += b[2][k] * turned[k];
                r3 += b[3][k] * v[k], i3 += b[3][k] * turned[k];
            }
            const double real[AT_ONCE] = {r0, r1, r2, r3}, imaginary[AT_ONCE] = {i0, i1, i2, i3};
            for (size_t k = 0; k < giem_min(AT_ONCE, basis.count - i); k++)
                product[j * basis.count + i + k] += real[k] + GIEM_I * imaginary[k];
        }
    }
}

/* Sums Re(c) b and Im(c) b apart, and joins them at the end. */
GIEM_VECTORISED static void NAME(combine_chunk)(const struct combination *job, struct giem_range chunk, void *scratch)
{
    const struct giem_vectors basis = job->basis, vectors = job->vectors;
    REAL(*sums)[2][2 * CHUNK] = memset(scratch, 0, vectors.count * sizeof *sums);
    for (size_t i = 0; i < basis.count; i += AT_ONCE) {
        const REAL *b[AT_ONCE];
        NAME(point_at)(basis, i, chunk.first, b);
        for (size_t j = 0; j < vectors.count; j++) {
            REAL re[AT_ONCE] = {0}, im[AT_ONCE] = {0}, *by_real = sums[j][0], *by_imaginary = sums[j][1];
            for (size_t k = 0; k < giem_min(AT_ONCE, basis.count - i); k++) {
                re[k] = (REAL)creal(job->coefficient[j * basis.count + i + k]);
                im[k] = (REAL)cimag(job->coefficient[j * basis.count + i + k]);
            }
#pragma omp simd
            for (size_t k = 0; k < 2 * chunk.count; k++) {
                const REAL b0 = b[0][k], b1 = b[1][k], b2 = b[2][k], b3 = b[3][k];
                by_real[k] = by_real[k] + re[0] * b0 + re[1] * b1 + re[2] * b2 + re[3] * b3;
                by_imaginary[k] = by_imaginary[k] + im[0] * b0 + im[1] * b1 + im[2] * b2 + im[3] * b3;
            }
        }
    }
    for (size_t j = 0; j < vectors.count; j++) {
        REAL *v = NAME(reals_of)(vectors, j, chunk.first);
        if (!job->add) memset(v, 0, 2 * chunk.count * sizeof *v);
#pragma omp simd
        for (size_t k = 0; k < 2 * chunk.count; k += 2) {
            v[k] += sums[j][0][k] - sums[j][1][k + 1];
            v[k + 1] += sums[j][0][k + 1] + sums[j][1][k];
        }
    }
}

GIEM_VECTORISED static double NAME(sum_of_squares)(struct giem_vectors vectors, size_t vector, struct giem_range chunk)
{
    const REAL *v = NAME(reals_of)(vectors, vector, chunk.first);
    REAL sum = 0;
#pragma omp simd simdlen(32) reduction(+ : sum)
    for (size_t k = 0; k < 2 * chunk.count; k++) sum += v[k] * v[k];
    return sum;
}

GIEM_VECTORISED static void NAME(read_chunk)(struct giem_vectors vectors, size_t vector, struct giem_range chunk,
                                             double factor, double *values)
{
    const REAL *v = NAME(reals_of)(vectors, vector, chunk.first);
    for (size_t k = 0; k < 2 * chunk.count; k++) values[k] = factor * v[k];
}

GIEM_VECTORISED static void NAME(write_chunk)(struct giem_vectors vectors, size_t vector, struct giem_range chunk,
                                              bool add, const double *values)
{
    REAL *v = NAME(reals_of)(vectors, vector, chunk.first);
    for (size_t k = 0; k < 2 * chunk.count; k++) v[k] = (REAL)(add ? v[k] + values[k] : values[k]);
}
