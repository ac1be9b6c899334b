/* Dense linear algebra on OpenBLAS. Matrices are row-major. */
#ifndef GIEM_SUPPORT_LINEAR_H
#define GIEM_SUPPORT_LINEAR_H

#include "support/numbers.h"

/* c (rows x columns) = a (rows x inner) * b (inner x columns), or c += that. A stride of 0 means packed rows. */
struct giem_product {
    size_t rows, columns, inner;
    size_t a_stride, b_stride, c_stride;
    bool a_transposed, b_transposed;
    bool add;
};

void giem_multiply(struct giem_product shape, const double *a, const double *b, double *c);
void giem_multiply_single(struct giem_product shape, const float *a, const float *b, float *c);

/* Replaces the lower triangle of a symmetric positive definite matrix by L, where the matrix is L L'. */
void giem_dense_cholesky(double *matrix, size_t size);

/* matrix (rows x size) = matrix * inverse(L') */
void giem_divide_by_factor(double *matrix, size_t rows, const double *factor, size_t size);

/* matrix = left * diag(values) * right, less the values under `cut` times the largest. */
struct giem_svd {
    size_t rank, stride;
    double *left;   /* [rows][stride] */
    double *values; /* [rank] */
    double *right;  /* [rank][columns] */
};

/* Destroys the matrix. */
struct giem_svd giem_svd(double *matrix, size_t rows, size_t columns, double cut);
void giem_svd_free(struct giem_svd *svd);

/* For each of the `sides` rows of `right`, finds the x that brings x * matrix nearest to it, and writes that over the
 * row's start. The matrix has a row for each unknown, and those must be independent. Destroys it. */
void giem_least_squares(double *matrix, size_t unknowns, size_t equations, double *right, size_t sides);

/* Likewise, finds the smallest x for which matrix * x is the row's start, and writes it over the row. The matrix has a
 * row for each equation, and those must be independent. */
void giem_least_norm(double *matrix, size_t equations, size_t unknowns, double *right, size_t sides);

const char *giem_blas_kernel(void);

#endif
