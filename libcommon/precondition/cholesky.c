#include "precondition/cholesky.h"

#include <cholmod.h>
#include <omp.h>

#include "support/memory.h"

/* The sweeps take the columns in groups of one or two quartets, to load and store the front less often. */
enum { QUARTET = 4, GROUP = 2 * QUARTET };

/* In bytes: how far ahead of a sweep the factor is fetched. */
enum { AHEAD = 2048 };

static inline size_t quartets_of(size_t columns) { return (columns + QUARTET - 1) / QUARTET; }

static inline size_t triangle_of(size_t columns) { return columns * (columns + 1) / 2; }

static inline size_t entries_of(size_t columns, size_t height)
{
    return triangle_of(columns) + (height - columns) * QUARTET * quartets_of(columns);
}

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

/* The group's first column starts at its diagonal, and the columns are `stride` apart. */
static void pack_group(const double *group, size_t columns, size_t height, size_t stride, double *packed)
{
    for (size_t i = 0; i < columns; i++)
        for (size_t k = 0; k <= i; k++) *packed++ = k == i ? 1 / group[k * stride + i] : group[k * stride + i];
    for (size_t i = columns; i < height; i++)
        for (size_t k = 0; k < QUARTET * quartets_of(columns); k++) *packed++ = k < columns ? group[k * stride + i] : 0;
}

static void copy_values(struct giem_cholesky *c, const cholmod_factor *factor, size_t tallest)
{
    const size_t real_bytes = giem_complex_bytes(c->single) / 2;
    double *packed = GIEM_NEW(double, GROUP *tallest);
    char *next = c->value = giem_allocate_aligned(c->entries, real_bytes);
    for (size_t s = 0; s < c->supernodes; s++) {
        const size_t width = c->first_column[s + 1] - c->first_column[s],
                     height = c->first_row[s + 1] - c->first_row[s];
        const double *rectangle = (const double *)factor->x + ((const int64_t *)factor->px)[s];
        for (size_t j = 0; j < width; j += GROUP) {
            const size_t columns = giem_min(GROUP, width - j), count = entries_of(columns, height - j);
            pack_group(rectangle + j * height + j, columns, height - j, height, c->single ? packed : (double *)next);
            if (c->single) giem_round_to_single(packed, count, next);
            next += count * real_bytes;
        }
    }
    free(packed);
}

static struct giem_cholesky *copy_factor(const cholmod_factor *factor, bool single)
{
    const int64_t *columns = factor->super, *rows = factor->pi, *index = factor->s;
    struct giem_cholesky *c = GIEM_NEW(struct giem_cholesky, 1);
    *c = (struct giem_cholesky){.supernodes = factor->nsuper,
                                .first_column = GIEM_NEW(uint64_t, factor->nsuper + 1),
                                .first_row = GIEM_NEW(uint64_t, factor->nsuper + 1),
                                .row = GIEM_NEW(uint32_t, factor->ssize),
                                .single = single};
    size_t tallest = 0;
    for (size_t s = 0; s < c->supernodes; s++) {
        const size_t width = (size_t)(columns[s + 1] - columns[s]), height = (size_t)(rows[s + 1] - rows[s]);
        c->first_column[s + 1] = (size_t)columns[s + 1];
        c->first_row[s + 1] = (size_t)rows[s + 1];
        tallest = giem_max(tallest, height);
        for (size_t i = c->first_row[s]; i < c->first_row[s + 1]; i++) c->row[i] = (uint32_t)index[i];
        for (size_t j = 0; j < width; j += GROUP) c->entries += entries_of(giem_min(GROUP, width - j), height - j);
    }
    copy_values(c, factor, tallest);
    c->front = giem_allocate_aligned(tallest, sizeof(giem_lanes));
    return c;
}

/* CHOLMOD starts four threads for each small copy, whatever the user has asked for. A limit on the threads stops that,
 * and leaves OpenBLAS those that it waits for. It cannot be set inside a parallel region. */
static void factorise(cholmod_sparse *matrix, cholmod_factor *factor, cholmod_common *common)
{
    /* Where the process keeps freed memory, CHOLMOD then gets huge pages too. */
    void *volatile room = giem_allocate_aligned(factor->xsize + 2 * factor->maxcsize, sizeof(double));
    free(room);
    if (omp_get_level() > 0) {
        cholmod_l_factorize(matrix, factor, common);
        return;
    }
#pragma omp teams num_teams(1) thread_limit(omp_get_max_threads())
    cholmod_l_factorize(matrix, factor, common);
}

struct giem_cholesky *giem_cholesky_factor(size_t size, const struct giem_entry *entries, size_t count, bool single)
{
    /* With one thread in a parallel region, this is what keeps CHOLMOD from starting more. */
    const int levels = omp_get_max_active_levels();
    if (omp_get_max_threads() == 1) omp_set_max_active_levels(0);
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
    factorise(matrix, factor, &common);
    check(&common);
    struct giem_cholesky *cholesky = factor->minor == size ? copy_factor(factor, single) : NULL;
    cholmod_l_free_factor(&factor, &common);
    cholmod_l_free_sparse(&matrix, &common);
    cholmod_l_finish(&common);
    omp_set_max_active_levels(levels);
    return cholesky;
}

struct giem_cholesky *giem_cholesky_of(struct giem_cholesky stored)
{
    size_t tallest = 0;
    for (size_t s = 0; s < stored.supernodes; s++)
        tallest = giem_max(tallest, stored.first_row[s + 1] - stored.first_row[s]);
    stored.front = giem_allocate_aligned(tallest, sizeof(giem_lanes));
    return giem_duplicate(&stored, 1, sizeof stored);
}

struct giem_cholesky *giem_cholesky_borrow(const struct giem_cholesky *cholesky)
{
    if (!cholesky) return NULL;
    struct giem_cholesky *own = giem_cholesky_of(*cholesky);
    own->borrowed = true;
    return own;
}

void giem_cholesky_free(struct giem_cholesky *c)
{
    if (!c) return;
    if (!c->borrowed) {
        free(c->first_column);
        free(c->first_row);
        free(c->row);
        free(c->value);
    }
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
    const double held = factor_entries * (double)(single ? sizeof(float) : sizeof(double));
    return (struct giem_cholesky_cost){held, held + rectangles * factor_entries * sizeof(double) +
                                                 matrix_copies * matrix_entries * sizeof(struct giem_entry)};
}

GIEM_INLINE double entry_at(const char *values, size_t i, const bool single)
{
    return single ? ((const float *)values)[i] : ((const double *)values)[i];
}

/* Lane r of the result is lane r ^ turn. */
GIEM_INLINE giem_lanes turned(giem_lanes v, const size_t turn)
{
    return (giem_lanes){v[turn], v[1 ^ turn], v[2 ^ turn], v[3 ^ turn]};
}

/* A quartet of a row is one vector, and it meets four right-hand sides. So that no entry need be spread over a vector,
 * column k meets side k ^ turn in lane k, for each of the four turns. */
GIEM_INLINE void sweep_down(const char *group, size_t columns, size_t height, giem_lanes *front, const size_t quartets,
                            const bool single)
{
    giem_lanes x[GROUP] = {{0}}, against[2][QUARTET] = {{{0}}};
    for (size_t i = 0; i < columns; i++) {
        giem_lanes sum = front[i];
        for (size_t k = 0; k < i; k++) sum -= entry_at(group, triangle_of(i) + k, single) * x[k];
        front[i] = x[i] = sum * entry_at(group, triangle_of(i) + i, single);
    }
    for (size_t q = 0; q < quartets; q++)
        for (size_t turn = 0; turn < QUARTET; turn++) {
            const giem_lanes *own = x + q * QUARTET;
            against[q][turn] = (giem_lanes){own[0][turn], own[1][1 ^ turn], own[2][2 ^ turn], own[3][3 ^ turn]};
        }
    const size_t row_bytes = quartets * giem_lanes_bytes(single);
    const char *row = group + triangle_of(columns) * giem_complex_bytes(single) / 2;
    for (size_t i = columns; i < height; i++, row += row_bytes) {
        __builtin_prefetch(row + AHEAD);
        giem_lanes sum[QUARTET];
        for (size_t turn = 0; turn < QUARTET; turn++) {
            sum[turn] = giem_load_lanes(row, 0, single) * against[0][turn];
            if (quartets > 1) sum[turn] += giem_load_lanes(row, 1, single) * against[1][turn];
        }
        front[i] -= sum[0] + turned(sum[1], 1) + turned(sum[2] + turned(sum[3], 1), 2);
    }
}

/* It takes the rows from the last, so that the whole sweep reads the factor backward. */
GIEM_INLINE void sweep_up(const char *group, size_t columns, size_t height, giem_lanes *front, const size_t quartets,
                          const bool single)
{
    giem_lanes sum[2][QUARTET] = {{{0}}}, taken[GROUP];
    const size_t row_bytes = quartets * giem_lanes_bytes(single);
    const char *row = group + entries_of(columns, height) * giem_complex_bytes(single) / 2;
    for (size_t i = height; i-- > columns;) {
        row -= row_bytes;
        __builtin_prefetch(row - AHEAD);
        const giem_lanes halves = turned(front[i], 2);
        const giem_lanes side[QUARTET] = {front[i], turned(front[i], 1), halves, turned(halves, 1)};
        for (size_t q = 0; q < quartets; q++)
            for (size_t turn = 0; turn < QUARTET; turn++) sum[q][turn] += giem_load_lanes(row, q, single) * side[turn];
    }
    for (size_t q = 0; q < quartets; q++)
        for (size_t k = 0; k < QUARTET; k++)
            taken[q * QUARTET + k] = (giem_lanes){sum[q][k][k], sum[q][1 ^ k][k], sum[q][2 ^ k][k], sum[q][3 ^ k][k]};
    for (size_t i = giem_min(columns, quartets * QUARTET); i-- > 0;) {
        const giem_lanes x = front[i] = (front[i] - taken[i]) * entry_at(group, triangle_of(i) + i, single);
        for (size_t k = 0; k < i; k++) taken[k] += entry_at(group, triangle_of(i) + k, single) * x;
    }
}

/* Returns where the next supernode of the sweep starts, or ends. */
GIEM_INLINE const char *sweep_supernode(const char *position, size_t width, size_t height, giem_lanes *front,
                                        const bool down, const bool single)
{
    const size_t groups = (width + GROUP - 1) / GROUP;
    for (size_t g = 0; g < groups; g++) {
        const size_t j = GROUP * (down ? g : groups - 1 - g), columns = giem_min(GROUP, width - j);
        const size_t bytes = entries_of(columns, height - j) * giem_complex_bytes(single) / 2;
        if (!down) position -= bytes;
        if (down && columns > QUARTET) sweep_down(position, columns, height - j, front + j, 2, single);
        else if (down) sweep_down(position, columns, height - j, front + j, 1, single);
        else if (columns > QUARTET) sweep_up(position, columns, height - j, front + j, 2, single);
        else sweep_up(position, columns, height - j, front + j, 1, single);
        if (down) position += bytes;
    }
    return position;
}

GIEM_INLINE void sweep(const struct giem_cholesky c, giem_lanes *x, const bool down, const bool single)
{
    const char *position = (const char *)c.value + (down ? 0 : giem_cholesky_bytes(&c));
    for (size_t step = 0; step < c.supernodes; step++) {
        const size_t s = down ? step : c.supernodes - 1 - step;
        const size_t width = c.first_column[s + 1] - c.first_column[s], height = c.first_row[s + 1] - c.first_row[s];
        const uint32_t *row = c.row + c.first_row[s];
        for (size_t i = 0; i < height; i++) c.front[i] = x[row[i]];
        position = sweep_supernode(position, width, height, c.front, down, single);
        const size_t changed = down ? height : width;
        for (size_t i = 0; i < changed; i++) x[row[i]] = c.front[i];
    }
}

GIEM_VECTORISED void giem_cholesky_solve(const struct giem_cholesky *c, giem_lanes *values)
{
    if (c->single) {
        sweep(*c, values, true, true);
        sweep(*c, values, false, true);
    } else {
        sweep(*c, values, true, false);
        sweep(*c, values, false, false);
    }
}
