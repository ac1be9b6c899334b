#include "support/linear.h"

#include <cblas.h>

#include "support/memory.h"

/* OpenBLAS has LAPACK but no C header for it. */
void dgesdd_(const char *job, const int *m, const int *n, double *a, const int *lda, double *s, double *u,
             const int *ldu, double *vt, const int *ldvt, double *work, const int *lwork, int *iwork, int *info,
             size_t job_length);
void dgels_(const char *transposed, const int *m, const int *n, const int *sides, double *a, const int *lda, double *b,
            const int *ldb, double *work, const int *lwork, int *info, size_t transposed_length);
void dpotrf_(const char *triangle, const int *n, double *a, const int *lda, int *info, size_t triangle_length);

/* giem runs its own threads. OpenBLAS's OpenMP build knows that; its pthread build,
 * which Debian prefers, would compete with them. It runs before main, in just those programs that use BLAS. */
__attribute__((constructor)) static void keep_blas_serial(void)
{
    if (openblas_get_parallel() == OPENBLAS_THREAD) openblas_set_num_threads(1);
}

static blasint stride(size_t given, size_t packed) { return (blasint)giem_max(given ? given : packed, 1); }

static enum CBLAS_TRANSPOSE transposition(bool transposed) { return transposed ? CblasTrans : CblasNoTrans; }

void giem_multiply(struct giem_product shape, const double *a, const double *b, double *c)
{
    cblas_dgemm(CblasRowMajor, transposition(shape.a_transposed), transposition(shape.b_transposed),
                (blasint)shape.rows, (blasint)shape.columns, (blasint)shape.inner, 1, a,
                stride(shape.a_stride, shape.a_transposed ? shape.rows : shape.inner), b,
                stride(shape.b_stride, shape.b_transposed ? shape.inner : shape.columns), shape.add, c,
                stride(shape.c_stride, shape.columns));
}

void giem_multiply_single(struct giem_product shape, const float *a, const float *b, float *c)
{
    cblas_sgemm(CblasRowMajor, transposition(shape.a_transposed), transposition(shape.b_transposed),
                (blasint)shape.rows, (blasint)shape.columns, (blasint)shape.inner, 1, a,
                stride(shape.a_stride, shape.a_transposed ? shape.rows : shape.inner), b,
                stride(shape.b_stride, shape.b_transposed ? shape.inner : shape.columns), shape.add, c,
                stride(shape.c_stride, shape.columns));
}

void giem_dense_cholesky(double *matrix, size_t size)
{
    /* LAPACK sees the transpose, so its upper triangle is our lower one. */
    const int n = (int)size;
    int status = 0;
    dpotrf_("U", &n, matrix, &n, &status, 1);
    if (status) giem_fail("LAPACK's Cholesky factorisation failed with status %d", status);
}

void giem_divide_by_factor(double *matrix, size_t rows, const double *factor, size_t size)
{
    cblas_dtrsm(CblasRowMajor, CblasRight, CblasLower, CblasTrans, CblasNonUnit, (blasint)rows, (blasint)size, 1,
                factor, (blasint)size, matrix, (blasint)size);
}

struct giem_svd giem_svd(double *matrix, size_t rows, size_t columns, double cut)
{
    const size_t least = giem_min(rows, columns);
    struct giem_svd svd = {.stride = least,
                           .left = GIEM_NEW(double, rows *least),
                           .values = GIEM_NEW(double, least),
                           .right = GIEM_NEW(double, least *columns)};
    /* LAPACK sees the transpose, so its left vectors are our right ones. */
    const int m = (int)columns, n = (int)rows, k = (int)least, length = 4 * k * k + 80 * (m + n);
    double *work = GIEM_NEW(double, (size_t)length);
    int *integers = GIEM_NEW(int, 8 * least), status = 0;
    dgesdd_("S", &m, &n, matrix, &m, svd.values, svd.right, &m, svd.left, &k, work, &length, integers, &status, 1);
    if (status) giem_fail("LAPACK's singular value decomposition failed with status %d", status);
    while (svd.rank < least && svd.values[svd.rank] > cut * svd.values[0]) svd.rank++;
    free(work);
    free(integers);
    return svd;
}

static void solve_by_qr(const char *transposed, double *matrix, size_t rows, size_t columns, double *right,
                        size_t sides)
{
    const int m = (int)columns, n = (int)rows, k = (int)sides, length = 64 * (n + k + 65);
    double *work = GIEM_NEW(double, (size_t)length);
    int status = 0;
    dgels_(transposed, &m, &n, &k, matrix, &m, right, &m, work, &length, &status, 1);
    if (status) giem_fail("LAPACK's least squares failed with status %d", status);
    free(work);
}

void giem_least_squares(double *matrix, size_t unknowns, size_t equations, double *right, size_t sides)
{
    solve_by_qr("N", matrix, unknowns, equations, right, sides);
}

void giem_least_norm(double *matrix, size_t equations, size_t unknowns, double *right, size_t sides)
{
    solve_by_qr("T", matrix, equations, unknowns, right, sides);
}

void giem_svd_free(struct giem_svd *svd)
{
    free(svd->left);
    free(svd->values);
    free(svd->right);
}

const char *giem_blas_kernel(void) { return openblas_get_corename(); }
