/* The products with one chunk of a basis, in the basis's own precision. vectors.c includes this once for each, and
 * defines REAL and NAME(x). Complex numbers are handled as pairs of reals, so that no shuffle is needed in the loops.
 */

/* Past the basis's end, its last vector stands in. */
static inline void NAME(point_at)(struct giem_store basis, size_t i, size_t first, const REAL *b[AT_ONCE])
{
    for (size_t k = 0; k < AT_ONCE; k++)
        b[k] = (const REAL *)basis.data + 2 * (giem_min(i + k, basis.count - 1) * basis.length + first);
}

/* Re(conj(b) v) = b . v and Im(conj(b) v) = b . (-i v), as real vectors. Adds to product[vector][basis]. */
GIEM_VECTORISED static void NAME(dot_chunk)(struct giem_store basis, struct giem_vectors vectors,
                                            struct giem_range chunk, void *scratch, giem_complex *product)
{
    REAL(*both)[2][2 * CHUNK] = scratch;
    for (size_t j = 0; j < vectors.count; j++) {
        const double *v = (const double *)(vectors.data + j * vectors.length + chunk.first);
#pragma omp simd
        for (size_t k = 0; k < 2 * chunk.count; k += 2) {
            const REAL real = (REAL)v[k], imaginary = (REAL)v[k + 1];
            both[j][0][k] = real, both[j][0][k + 1] = imaginary;
            both[j][1][k] = imaginary, both[j][1][k + 1] = -real;
        }
    }
    for (size_t i = 0; i < basis.count; i += AT_ONCE) {
        const REAL *b[AT_ONCE];
        NAME(point_at)(basis, i, chunk.first, b);
        for (size_t j = 0; j < vectors.count; j++) {
            const REAL *v = both[j][0], *turned = both[j][1];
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
GIEM_VECTORISED static void NAME(add_chunk)(struct giem_store basis, struct giem_vectors vectors,
                                            struct giem_range chunk, void *scratch, const giem_complex *coefficient,
                                            double sign)
{
    REAL(*sums)[2][2 * CHUNK] = memset(scratch, 0, vectors.count * sizeof *sums);
    for (size_t i = 0; i < basis.count; i += AT_ONCE) {
        const REAL *b[AT_ONCE];
        NAME(point_at)(basis, i, chunk.first, b);
        for (size_t j = 0; j < vectors.count; j++) {
            REAL re[AT_ONCE] = {0}, im[AT_ONCE] = {0}, *by_real = sums[j][0], *by_imaginary = sums[j][1];
            for (size_t k = 0; k < giem_min(AT_ONCE, basis.count - i); k++) {
                re[k] = (REAL)(sign * creal(coefficient[j * basis.count + i + k]));
                im[k] = (REAL)(sign * cimag(coefficient[j * basis.count + i + k]));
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
        double *v = (double *)(vectors.data + j * vectors.length + chunk.first);
#pragma omp simd
        for (size_t k = 0; k < 2 * chunk.count; k += 2) {
            v[k] += sums[j][0][k] - sums[j][1][k + 1];
            v[k + 1] += sums[j][0][k + 1] + sums[j][1][k];
        }
    }
}
