#include "precondition/cholesky.h"

#include <cholmod.h>

#include "support/memory.h"

/* The sweeps take this many columns at a time, to load and store the front less often. */
enum { GROUP = 4 };

/* In entries: how far ahead of a sweep the factor is fetched. */
enum { LEAST_AHEAD = 1024 };

/* CHOLMOD keeps each supernode as a rectangle; the copy keeps only the trapezoid, in the order of the sweep. */
struct giem_cholesky {
    size_t supernodes, entries;
    size_t *first_column, *first_row; /* of each supernode, and one past the last */
    uint32_t *row;
    bool single;
    void *value;     /* column by column from the diagonal down, the diagonal inverted */
    double *widened; /* one group of columns, where they are kept in single precision */
    giem_lanes *front;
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
        ((int64_t *)triplet->i)[i] = entries[i].row;
        ((int64_t *)triplet->j)[i] = entries[i].column;
        ((double *)triplet->x)[i] = entries[i].value;
    }
    triplet->nnz = count;
    cholmod_sparse *matrix = cholmod_l_triplet_to_sparse(triplet, count, common);
    check(common);
    cholmod_l_free_triplet(&triplet, common);
    return matrix;
}

/* Packs the factor's values where they lie, and takes them over. */
static struct giem_cholesky *take_factor(cholmod_factor *factor, bool single)
{
    const int64_t *columns = factor->super, *rows = factor->pi, *start = factor->px, *index = factor->s;
    struct giem_cholesky *c = GIEM_NEW(struct giem_cholesky, 1);
    *c = (struct giem_cholesky){.supernodes = factor->nsuper,
                                .first_column = GIEM_NEW(size_t, factor->nsuper + 1),
                                .first_row = GIEM_NEW(size_t, factor->nsuper + 1),
                                .row = GIEM_NEW(uint32_t, factor->ssize),
                                .single = single};
    double *value = factor->x;
    size_t tallest = 0;
    for (size_t s = 0; s < c->supernodes; s++) {
        const size_t height = (size_t)(rows[s + 1] - rows[s]);
        c->first_column[s + 1] = (size_t)columns[s + 1];
        c->first_row[s + 1] = (size_t)rows[s + 1];
        tallest = giem_max(tallest, height);
        for (size_t i = c->first_row[s]; i < c->first_row[s + 1]; i++) c->row[i] = (uint32_t)index[i];
        for (size_t j = 0; j < c->first_column[s + 1] - c->first_column[s]; j++) {
            const double *column = value + start[s] + j * height;
            value[c->entries++] = 1 / column[j];
            for (size_t i = j + 1; i < height; i++) value[c->entries++] = column[i];
        }
    }
    factor->x = NULL;
    if (single) giem_round_to_single(value, c->entries, value);
    c->value = realloc(value, giem_cholesky_bytes(c) + 1);
    if (!c->value) giem_fail("out of memory while factoring the preconditioner");
    c->widened = giem_allocate_aligned(GROUP * tallest, sizeof(double));
    c->front = giem_allocate_aligned(tallest, sizeof(giem_lanes));
    return c;
}

struct giem_cholesky *giem_cholesky_factor(size_t size, const struct giem_entry *entries, size_t count, bool single)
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
    struct giem_cholesky *cholesky = factor->minor == size ? take_factor(factor, single) : NULL;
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
    free(c->widened);
    free(c->front);
    free(c);
}

size_t giem_cholesky_bytes(const struct giem_cholesky *c)
{
    return c->entries * (c->single ? sizeof(float) : sizeof(double));
}

struct giem_cholesky_cost giem_cholesky_cost(double matrix_entries, double factor_entries, bool single)
{
    /* CHOLMOD's rectangles and its workspace, over the trapezoids; and its copies of the matrix, beside ours. */
    const double rectangles = 1.4, matrix_copies = 4;
    return (struct giem_cholesky_cost){factor_entries * (double)(single ? sizeof(float) : sizeof(double)),
                                       rectangles * factor_entries * sizeof(double) +
                                           matrix_copies * matrix_entries * sizeof(struct giem_entry)};
}

/* The entries of the first columns of a trapezoid. */
static inline size_t entries_of(size_t columns, size_t height)
{
    return columns * height - columns * (columns - 1) / 2;
}

struct ahead {
    const char *start;
    size_t row_bytes;
};

/* Column j of a trapezoid, indexed by its rows. */
static inline const double *column_of(const double *trapezoid, size_t height, size_t j)
{
    return trapezoid + entries_of(j, height) - j;
}

/* Both take a group's own trapezoid, and the front from its first row on. The factor is far larger than the cache,
 * so meanwhile they fetch the next group, which lies at `ahead`. */
static inline __attribute__((always_inline)) void sweep_down(const double *group, size_t width, size_t height,
                                                             giem_lanes *front, struct ahead ahead)
{
    const size_t end = width == GROUP ? GROUP : height;
    for (size_t k = 0; k < width; k++) {
        const double *column = column_of(group, height, k);
        const giem_lanes x = front[k] *= column[k];
        for (size_t i = k + 1; i < end; i++) front[i] -= column[i] * x;
    }
    if (end == height) return;
    const double *a = group, *b = column_of(group, height, 1), *c = column_of(group, height, 2),
                 *d = column_of(group, height, 3);
    const giem_lanes xa = front[0], xb = front[1], xc = front[2], xd = front[3];
    for (size_t i = end; i < height; i++) {
        __builtin_prefetch(ahead.start + i * ahead.row_bytes);
        front[i] = front[i] - a[i] * xa - b[i] * xb - c[i] * xc - d[i] * xd;
    }
}

static inline __attribute__((always_inline)) void sweep_up(const double *group, size_t width, size_t height,
                                                           giem_lanes *front, struct ahead ahead)
{
    const size_t end = width == GROUP ? GROUP : height;
    if (end < height) {
        const double *a = group, *b = column_of(group, height, 1), *c = column_of(group, height, 2),
                     *d = column_of(group, height, 3);
        giem_lanes xa = front[0], xb = front[1], xc = front[2], xd = front[3];
        /* Two rows at a time keep twice as many sums in flight. */
        giem_lanes ya = {0}, yb = {0}, yc = {0}, yd = {0};
        size_t i = end;
        for (; i + 1 < height; i += 2) {
            __builtin_prefetch(ahead.start + i * ahead.row_bytes);
            const giem_lanes even = front[i], odd = front[i + 1];
            xa -= a[i] * even, xb -= b[i] * even, xc -= c[i] * even, xd -= d[i] * even;
            ya -= a[i + 1] * odd, yb -= b[i + 1] * odd, yc -= c[i + 1] * odd, yd -= d[i + 1] * odd;
        }
        if (i < height) xa -= a[i] * front[i], xb -= b[i] * front[i], xc -= c[i] * front[i], xd -= d[i] * front[i];
        front[0] = xa + ya, front[1] = xb + yb, front[2] = xc + yc, front[3] = xd + yd;
    }
    for (size_t k = width; k-- > 0;) {
        const double *column = column_of(group, height, k);
        giem_lanes x = front[k];
        for (size_t i = k + 1; i < end; i++) x -= column[i] * front[i];
        front[k] = x * column[k];
    }
}

/* Returns where the next supernode of the sweep starts, or ends. */
GIEM_VECTORISED static size_t sweep_supernode(const struct giem_cholesky *c, size_t position, size_t width,
                                              size_t height, bool down)
{
    const size_t groups = (width + GROUP - 1) / GROUP;
    for (size_t g = 0; g < groups; g++) {
        const size_t j = GROUP * (down ? g : groups - 1 - g), columns = giem_min(GROUP, width - j),
                     count = entries_of(columns, height - j);
        const size_t first = down ? position : position - count;
        position = down ? position + count : first;
        const size_t real_bytes = c->single ? sizeof(float) : sizeof(double);
        const size_t distance = giem_max(count, LEAST_AHEAD);
        const size_t next = down ? giem_min(first + distance, c->entries - count) : first - giem_min(first, distance);
        const struct ahead ahead = {(const char *)c->value + next * real_bytes, GROUP * real_bytes};
        if (c->single)
            for (size_t i = 0; i < count; i++) c->widened[i] = ((const float *)c->value)[first + i];
        const double *group = c->single ? c->widened : (const double *)c->value + first;
        if (down) sweep_down(group, columns, height - j, c->front + j, ahead);
        else sweep_up(group, columns, height - j, c->front + j, ahead);
    }
    return position;
}

GIEM_VECTORISED void giem_cholesky_solve(const struct giem_cholesky *c, giem_lanes *values)
{
    giem_lanes *x = values, *front = c->front;
    for (size_t step = 0, position = 0; step < 2 * c->supernodes; step++) {
        const bool down = step < c->supernodes;
        const size_t s = down ? step : 2 * c->supernodes - 1 - step;
        const size_t width = c->first_column[s + 1] - c->first_column[s],
                     height = c->first_row[s + 1] - c->first_row[s];
        const uint32_t *row = c->row + c->first_row[s];
        for (size_t i = 0; i < height; i++) front[i] = x[row[i]];
        position = sweep_supernode(c, position, width, height, down);
        for (size_t i = 0; i < (down ? height : width); i++) x[row[i]] = front[i];
    }
}
