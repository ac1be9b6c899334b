#include "precondition/cholesky.h"

#include <cholmod.h>

#include "support/memory.h"

typedef double lanes
    __attribute__((vector_size(GIEM_SWEEP_REALS * sizeof(double)), aligned(sizeof(double)), may_alias));

/* CHOLMOD keeps each supernode as a rectangle; the copy keeps only the trapezoid, in the order of the sweep. */
struct giem_cholesky {
    size_t supernodes, entries;
    size_t *first_column, *first_row; /* of each supernode, and one past the last */
    uint32_t *row;
    double *value; /* column by column from the diagonal down, the diagonal inverted */
    lanes *front;
};

static void check(const cholmod_common *common)
{
    if (common->status == CHOLMOD_OUT_OF_MEMORY)
        giem_fail("out of memory while factoring the preconditioner; use fewer cells or more machines");
    if (common->status < CHOLMOD_OK) giem_fail("CHOLMOD failed with status %d", common->status);
}

static cholmod_sparse *assemble(size_t size, const struct giem_entry *entries, size_t count, cholmod_common *common)
{
    cholmod_triplet *triplet = cholmod_l_allocate_triplet(size, size, count, -1, CHOLMOD_REAL, common);
    check(common);
    for (size_t i = 0; i < count; i++) {
        ((SuiteSparse_long *)triplet->i)[i] = entries[i].row;
        ((SuiteSparse_long *)triplet->j)[i] = entries[i].column;
        ((double *)triplet->x)[i] = entries[i].value;
    }
    triplet->nnz = count;
    cholmod_sparse *matrix = cholmod_l_triplet_to_sparse(triplet, count, common);
    check(common);
    cholmod_l_free_triplet(&triplet, common);
    return matrix;
}

/* Packs the factor's values where they lie, and takes them over. */
static struct giem_cholesky *take_factor(cholmod_factor *factor)
{
    const SuiteSparse_long *columns = factor->super, *rows = factor->pi, *start = factor->px, *index = factor->s;
    struct giem_cholesky *c = GIEM_NEW(struct giem_cholesky, 1);
    *c = (struct giem_cholesky){.supernodes = factor->nsuper,
                                .first_column = GIEM_NEW(size_t, factor->nsuper + 1),
                                .first_row = GIEM_NEW(size_t, factor->nsuper + 1),
                                .row = GIEM_NEW(uint32_t, factor->ssize),
                                .value = factor->x};
    size_t tallest = 0;
    for (size_t s = 0; s < c->supernodes; s++) {
        const size_t height = (size_t)(rows[s + 1] - rows[s]);
        c->first_column[s + 1] = (size_t)columns[s + 1];
        c->first_row[s + 1] = (size_t)rows[s + 1];
        tallest = giem_max(tallest, height);
        for (size_t i = c->first_row[s]; i < c->first_row[s + 1]; i++) c->row[i] = (uint32_t)index[i];
        for (size_t j = 0; j < c->first_column[s + 1] - c->first_column[s]; j++) {
            const double *column = c->value + start[s] + j * height;
            c->value[c->entries++] = 1 / column[j];
            for (size_t i = j + 1; i < height; i++) c->value[c->entries++] = column[i];
        }
    }
    factor->x = NULL;
    double *shorter = realloc(c->value, giem_max(c->entries, 1) * sizeof *shorter);
    if (shorter) c->value = shorter;
    c->front = giem_allocate_aligned(tallest, sizeof(lanes));
    return c;
}

static void *allocate_for_cholmod(size_t bytes) { return giem_allocate(bytes, 1); }

__attribute__((constructor)) static void use_huge_pages(void) { SuiteSparse_config.malloc_func = allocate_for_cholmod; }

struct giem_cholesky *giem_cholesky_factor(size_t size, const struct giem_entry *entries, size_t count)
{
    cholmod_common common;
    cholmod_l_start(&common);
    common.print = 0;
    common.nmethods = 1;
    common.method[0].ordering = CHOLMOD_NATURAL;
    common.postorder = false;
    common.supernodal = CHOLMOD_SUPERNODAL;
    cholmod_sparse *matrix = assemble(size, entries, count, &common);
    cholmod_factor *factor = cholmod_l_analyze(matrix, &common);
    check(&common);
    cholmod_l_factorize(matrix, factor, &common);
    check(&common);
    struct giem_cholesky *cholesky = factor->minor == size ? take_factor(factor) : NULL;
    cholmod_l_free_factor(&factor, &common);
    cholmod_l_free_sparse(&matrix, &common);
    cholmod_l_finish(&common);
    return cholesky;
}

void giem_cholesky_free(struct giem_cholesky *c)
{
    if (!c) return;
    free(c->first_column);
    free(c->first_row);
    free(c->row);
    free(c->value);
    free(c->front);
    free(c);
}

size_t giem_cholesky_entries(const struct giem_cholesky *c) { return c->entries; }

/* Column j of a supernode, indexed by the row of the front. */
static inline const double *column_of(const double *supernode, size_t height, size_t j)
{
    return supernode + j * height - j * (j + 1) / 2;
}

/* Both sweeps take four columns at a time, to load and store the front a quarter as often. */
GIEM_VECTORISED static void sweep_down(const double *supernode, size_t width, size_t height, lanes *front)
{
    for (size_t j = 0; j < width; j += 4) {
        const size_t end = j + 4 <= width ? j + 4 : height;
        for (size_t k = j; k < giem_min(j + 4, width); k++) {
            const double *column = column_of(supernode, height, k);
            const lanes x = front[k] *= column[k];
            for (size_t i = k + 1; i < end; i++) front[i] -= column[i] * x;
        }
        if (end == height) break;
        const double *a = column_of(supernode, height, j), *b = column_of(supernode, height, j + 1),
                     *c = column_of(supernode, height, j + 2), *d = column_of(supernode, height, j + 3);
        const lanes xa = front[j], xb = front[j + 1], xc = front[j + 2], xd = front[j + 3];
        for (size_t i = end; i < height; i++) {
            __builtin_prefetch(d + height + 4 * (i - end) + 256, 0, 2);
            front[i] = front[i] - a[i] * xa - b[i] * xb - c[i] * xc - d[i] * xd;
        }
    }
}

GIEM_VECTORISED static void sweep_up(const double *supernode, size_t width, size_t height, lanes *front)
{
    for (size_t group = (width + 3) / 4; group-- > 0;) {
        const size_t j = 4 * group, end = j + 4 <= width ? j + 4 : height;
        if (end < height) {
            const double *a = column_of(supernode, height, j), *b = column_of(supernode, height, j + 1),
                         *c = column_of(supernode, height, j + 2), *d = column_of(supernode, height, j + 3);
            lanes xa = front[j], xb = front[j + 1], xc = front[j + 2], xd = front[j + 3];
            for (size_t i = end; i < height; i++) {
                __builtin_prefetch(a + j - 4 * (i - end) - 256, 0, 2);
                xa -= a[i] * front[i], xb -= b[i] * front[i], xc -= c[i] * front[i], xd -= d[i] * front[i];
            }
            front[j] = xa, front[j + 1] = xb, front[j + 2] = xc, front[j + 3] = xd;
        }
        for (size_t k = giem_min(j + 4, width); k-- > j;) {
            const double *column = column_of(supernode, height, k);
            lanes x = front[k];
            for (size_t i = k + 1; i < end; i++) x -= column[i] * front[i];
            front[k] = x * column[k];
        }
    }
}

GIEM_VECTORISED void giem_cholesky_solve(const struct giem_cholesky *c, double *values)
{
    lanes *x = (lanes *)values, *front = c->front;
    const double *supernode = c->value;
    for (size_t step = 0; step < 2 * c->supernodes; step++) {
        const bool down = step < c->supernodes;
        const size_t s = down ? step : 2 * c->supernodes - 1 - step;
        const size_t width = c->first_column[s + 1] - c->first_column[s],
                     height = c->first_row[s + 1] - c->first_row[s];
        const size_t entries = width * height - width * (width - 1) / 2;
        const uint32_t *row = c->row + c->first_row[s];
        for (size_t i = 0; i < height; i++) front[i] = x[row[i]];
        if (down) sweep_down(supernode, width, height, front);
        else sweep_up(supernode - entries, width, height, front);
        supernode = down ? supernode + entries : supernode - entries;
        for (size_t i = 0; i < (down ? height : width); i++) x[row[i]] = front[i];
    }
}
