#include "krylov/orthogonal.h"

#include "support/memory.h"

/* Of a vector's length. Where less than the first is left, the errors of the basis would grow from step to step, so the
 * vector is projected again ("twice is enough": Giraud, Langou and Rozloznik 2005). Under the second, Pythagoras's
 * rule has lost too many digits to give its length at all. */
#define SAFELY_LEFT 0.7
#define CANCELLED 0.05

enum { MOST_PASSES = 5 };

/* Turns product[new][all], the inner products, into the columns of the triangular factor. Returns the least part of a
 * vector that is left, and stops at one that is cancelled. */
static double factor_products(giem_complex *product, size_t old, size_t all)
{
    double least = 1;
    for (size_t n = 0; old + n < all; n++) {
        giem_complex *column = product + n * all;
        for (size_t m = 0; m < n; m++) {
            const giem_complex *earlier = product + m * all;
            for (size_t i = 0; i < old + m; i++) column[old + m] -= conj(earlier[i]) * column[i];
            column[old + m] /= creal(earlier[old + m]);
        }
        const double whole = creal(column[old + n]);
        double left = whole;
        for (size_t i = 0; i < old + n; i++) left -= giem_norm2(column[i]);
        if (!(left > CANCELLED * CANCELLED * whole)) return 0;
        least = fmin(least, sqrt(left / whole));
        column[old + n] = sqrt(left);
        for (size_t i = old + n + 1; i < all; i++) column[i] = 0;
    }
    return least;
}

/* Divides the new vectors by the factor, in one pass. */
static void divide_by_factor(struct giem_vectors set, size_t old, const giem_complex *factor)
{
    const size_t all = set.count, count = all - old;
    giem_complex *inverse = GIEM_NEW(giem_complex, count * all);
    for (size_t n = 0; n < count; n++) {
        const giem_complex *column = factor + n * all;
        giem_complex *row = inverse + n * all;
        for (size_t i = 0; i < old; i++) row[i] = -column[i];
        row[old + n] = 1;
        for (size_t m = 0; m < n; m++)
            for (size_t i = 0; i < all; i++) row[i] -= column[old + m] * inverse[m * all + i];
        for (size_t i = 0; i < all; i++) row[i] /= creal(column[old + n]);
    }
    giem_vectors_combine(giem_vectors_part(set, old, count), inverse, set);
    free(inverse);
}

/* The new vectors as they were given, in terms of the set as it is now. */
struct columns {
    giem_complex *entry;
    size_t stride;
};

static void start_columns(struct columns columns, size_t old, size_t all)
{
    for (size_t n = 0; old + n < all; n++)
        for (size_t i = 0; i < all; i++) columns.entry[n * columns.stride + i] = i == old + n;
}

static void take_up_factor(struct columns columns, size_t old, size_t all, const giem_complex *factor)
{
    for (size_t n = 0; old + n < all; n++) {
        giem_complex *column = columns.entry + n * columns.stride;
        for (size_t m = 0; m <= n; m++) {
            const giem_complex weight = column[old + m];
            column[old + m] = 0;
            for (size_t i = 0; i <= old + m; i++) column[i] += weight * factor[m * all + i];
        }
    }
}

/* Returns false, with the vectors as they were, where one of them is cancelled. */
static bool orthonormalise_together(struct giem_vectors set, size_t old, struct columns columns, giem_complex *product)
{
    start_columns(columns, old, set.count);
    for (size_t pass = 0; pass < 2; pass++) {
        giem_vectors_dot(set, giem_vectors_part(set, old, set.count - old), product);
        const double left = factor_products(product, old, set.count);
        if (left == 0) return pass > 0;
        divide_by_factor(set, old, product);
        take_up_factor(columns, old, set.count, product);
        if (left > SAFELY_LEFT) break;
    }
    return true;
}

/* For the set's last vector alone. Returns whether it adds anything. */
static bool orthonormalise_last(struct giem_vectors set, double dependent, struct columns columns,
                                giem_complex *product)
{
    const size_t old = set.count - 1;

    double first_length = 0;
    start_columns(columns, old, set.count);
    for (size_t pass = 0; pass < MOST_PASSES; pass++) {
        giem_vectors_dot(set, giem_vectors_part(set, old, 1), product);
        const double length = sqrt(creal(product[old]));
        if (pass == 0) first_length = length;
        if (!(length * creal(columns.entry[old]) > dependent * first_length)) return false;
        const double left = factor_products(product, old, set.count);
        if (left == 0) product[old] = 1;
        divide_by_factor(set, old, product);
        take_up_factor(columns, old, set.count, product);
        if (left > SAFELY_LEFT) return true;
    }
    return false;
}

size_t giem_orthonormalise(struct giem_vectors set, size_t old, double dependent, size_t *origin, giem_complex *column,
                           size_t stride)
{
    const size_t count = set.count - old;
    giem_complex *product = GIEM_NEW(giem_complex, count * set.count);
    const bool together = orthonormalise_together(set, old, (struct columns){column, stride}, product);
    size_t kept = 0;
    for (size_t n = 0; n < count; n++) {
        if (kept < n)
            giem_vectors_copy(giem_vectors_part(set, old + kept, 1), NULL, giem_vectors_part(set, old + n, 1));
        origin[kept] = n;
        kept += together || orthonormalise_last(giem_vectors_part(set, 0, old + kept + 1), dependent,
                                                (struct columns){column + kept * stride, stride}, product);
    }
    free(product);
    return kept;
}
