/* The dense product on vectors, which kernel_pair_body.h includes once for each precision. PANEL and TILE are
 * the rows and columns that fit the instruction set's registers.
 *
 * A row of x holds the four mirrors of two sources: 16 reals, or GROUPS vectors. With `turned` = i x, a complex
 * entry costs two multiply-adds by broadcast scalars and no shuffle. */
#include <string.h>

#include "operator/kernel.h"

#define GROUPS (GIEM_ROW_REALS * sizeof(REAL) / VECTOR_BYTES)

/* One function's layers. */
struct NAME(side) {
    const VECTOR *x, *turned;
    VECTOR *y;
};

/* The rows of a panel, in registers. */
struct NAME(panel) {
    VECTOR x[PANEL], turned[PANEL], sum[PANEL];
    const REAL *row[PANEL];
};

/* Several columns at once, so that their chains of multiply-adds overlap. */
INLINE void NAME(tile)(struct NAME(panel) * p, const size_t count, struct NAME(side) columns, size_t first,
                       const size_t width)
{
    VECTOR other[TILE], other_turned[TILE], by_real[TILE], by_imaginary[TILE];
    UNROLL for (size_t c = 0; c < width; c++)
    {
        other[c] = columns.x[(first + c) * GROUPS];
        other_turned[c] = columns.turned[(first + c) * GROUPS];
        by_real[c] = by_imaginary[c] = columns.y[(first + c) * GROUPS];
    }
    UNROLL for (size_t r = 0; r < count; r++) UNROLL for (size_t c = 0; c < width; c++)
    {
        const REAL re = p->row[r][2 * (first + c)], im = p->row[r][2 * (first + c) + 1];
        p->sum[r] += re * other[c];
        by_real[c] += re * p->x[r];
        p->sum[r] += im * other_turned[c];
        by_imaginary[c] = r ? by_imaginary[c] + im * p->turned[r] : im * p->turned[r];
    }
    UNROLL for (size_t c = 0; c < width; c++) columns.y[(first + c) * GROUPS] = by_real[c] + by_imaginary[c];
}

/* The corner of a symmetric block, where the panel's rows meet themselves. */
INLINE void NAME(corner)(struct NAME(panel) * p, const size_t count, size_t first, const char *ahead)
{
    UNROLL for (size_t r = 0; r < count; r++)
    {
        __builtin_prefetch(ahead + r * (count + 1) * sizeof(REAL));
        UNROLL for (size_t c = 0; c <= r; c++)
        {
            const REAL re = p->row[r][2 * (first + c)], im = p->row[r][2 * (first + c) + 1];
            p->sum[r] += re * p->x[c];
            p->sum[r] += im * p->turned[c];
            if (c == r) continue;
            p->sum[c] += re * p->x[r];
            p->sum[c] += im * p->turned[r];
        }
    }
}

/* rows.y += T columns.x and columns.y += T' rows.x, for the `count` rows from `first`. Returns where their entries end.
 */
INLINE const REAL *NAME(multiply_panel)(const REAL *entries, bool symmetric, size_t nz, size_t band, size_t first,
                                        const size_t count, struct NAME(side) rows, struct NAME(side) columns)
{
    const struct giem_range kept = giem_band_columns(band, symmetric, nz, (struct giem_range){first, count});
    /* The rows are too short for the hardware to fetch ahead, but the panels follow each other in memory. */
    const char *ahead = (const char *)entries + FETCH_AHEAD_BYTES;
    struct NAME(panel) p;
    UNROLL for (size_t r = 0; r < count; r++)
    {
        p.x[r] = rows.x[(first + r) * GROUPS];
        p.turned[r] = rows.turned[(first + r) * GROUPS];
        p.sum[r] = rows.y[(first + r) * GROUPS];
        p.row[r] = entries;
        entries += 2 * (kept.count + (symmetric ? r + 1 : 0));
    }
    const size_t skipped = kept.first * GROUPS, step = 2 * count * TILE * sizeof(REAL);
    columns = (struct NAME(side)){columns.x + skipped, columns.turned + skipped, columns.y + skipped};
    size_t c = 0;
    for (; c + TILE <= kept.count; c += TILE, ahead += step) {
        UNROLL for (size_t line = 0; line < step; line += CACHE_LINE_BYTES) __builtin_prefetch(ahead + line);
        NAME(tile)(&p, count, columns, c, TILE);
    }
    for (; c < kept.count; c++) NAME(tile)(&p, count, columns, c, 1);
    if (symmetric) NAME(corner)(&p, count, kept.count, ahead);
    UNROLL for (size_t r = 0; r < count; r++) rows.y[(first + r) * GROUPS] = p.sum[r];
    return entries;
}

/* A symmetric block takes the same side twice. Returns where the block ends. */
TARGET static const REAL *NAME(sweep)(const REAL *entries, bool symmetric, size_t nz, size_t band,
                                      struct NAME(side) rows, struct NAME(side) columns)
{
    size_t first = 0;
    /* The odd rows go first, where a triangle's are short. */
    UNROLL for (size_t count = 1; count < PANEL; count++)
    {
        if (nz % PANEL != count) continue;
        entries = NAME(multiply_panel)(entries, symmetric, nz, band, 0, count, rows, columns);
        first = count;
    }
    for (; first < nz; first += PANEL)
        entries = NAME(multiply_panel)(entries, symmetric, nz, band, first, PANEL, rows, columns);
    return entries;
}

/* A complex factor for each mirror, as weights on each real and on its partner. */
struct NAME(rotation) {
    VECTOR same[GROUPS], swapped[GROUPS];
};

INLINE void NAME(rotation_by)(struct NAME(rotation) * rotation, const struct giem_function *function, bool inverse,
                              giem_complex factor)
{
    REAL weight[2][GIEM_ROW_REALS] = {{0}};
    for (size_t mirror = 0; mirror < GIEM_MIRRORS; mirror++) {
        const giem_complex phase = factor * giem_mirror_phase(function, inverse ? GIEM_MIRRORS - 1 - mirror : mirror);
        for (size_t i = mirror * 2 * GIEM_PAIR; i < (mirror + 1) * 2 * GIEM_PAIR; i += 2) {
            weight[0][i] = weight[0][i + 1] = (REAL)creal(phase);
            weight[1][i] = (REAL)-cimag(phase);
            weight[1][i + 1] = (REAL)cimag(phase);
        }
    }
    memcpy(rotation, weight, sizeof weight);
}

/* gcc 14 takes a vector that is changed lane by lane for uninitialised. */
#pragma GCC diagnostic push
#ifndef __clang__
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#endif
INLINE void NAME(rotate)(const struct NAME(rotation) * rotation, const VECTOR *from, VECTOR *to, size_t rows)
{
    const struct NAME(rotation) by = *rotation;
    for (size_t row = 0; row < rows * GROUPS; row += GROUPS) UNROLL for (size_t g = 0; g < GROUPS; g++)
        {
            const VECTOR value = from[row + g];
            VECTOR swapped = value;
            UNROLL for (size_t lane = 0; lane < VECTOR_BYTES / sizeof(REAL); lane++) swapped[lane] = value[lane ^ 1];
            to[row + g] = by.same[g] * value + by.swapped[g] * swapped;
        }
}
#pragma GCC diagnostic pop

/* [x odd][y odd][into x, into turned, out of y] */
static struct NAME(rotation) NAME(rotations)[2][2][3];

TARGET static void NAME(prepare)(void)
{
    for (size_t x_odd = 0; x_odd < 2; x_odd++)
        for (size_t y_odd = 0; y_odd < 2; y_odd++) {
            const struct giem_function function = {2, {x_odd, y_odd, 0}};
            struct NAME(rotation) *rotation = NAME(rotations)[x_odd][y_odd];
            NAME(rotation_by)(&rotation[0], &function, false, 1);
            NAME(rotation_by)(&rotation[1], &function, false, GIEM_I);
            NAME(rotation_by)(&rotation[2], &function, true, 1);
        }
}

INLINE const struct NAME(rotation) * NAME(rotations_of)(const struct giem_function *function)
{
    return NAME(rotations)[giem_parity(function, 0)][giem_parity(function, 1)];
}

TARGET static void NAME(product)(const struct giem_dense *dense)
{
    const struct giem_blocks *blocks = dense->blocks;
    const size_t nz = blocks->nz, rows = blocks->basis->count * nz, layer = nz * GROUPS,
                 piece = sizeof(REAL) * 2 * GIEM_PAIR;
    VECTOR *x = dense->scratch, *turned = x + rows * GROUPS, *y = turned + rows * GROUPS;
    char *const mirror[GIEM_MIRRORS] = {dense->mirror[0], dense->mirror[1], dense->mirror[2], dense->mirror[3]};
    for (size_t row = 0; row < rows; row++)
        UNROLL for (size_t m = 0; m < GIEM_MIRRORS; m++)
            memcpy((char *)&y[row * GROUPS] + m * piece, mirror[m] + row * piece, piece);
    for (size_t f = 0; f < blocks->basis->count; f++) {
        const struct NAME(rotation) *rotation = NAME(rotations_of)(&blocks->basis->function[f]);
        NAME(rotate)(&rotation[0], y + f * layer, x + f * layer, nz);
        NAME(rotate)(&rotation[1], y + f * layer, turned + f * layer, nz);
    }
    memset(y, 0, rows * GROUPS * sizeof *y);
    const size_t band = dense->tensor.band;
    const REAL *end = dense->tensor.entries;
    for (const struct giem_block *block = blocks->block; block < blocks->block + blocks->count; block++) {
        const REAL *entries = end;
        for (size_t group = 0; group < GROUPS; group++) {
            const size_t i = block->test * layer + group, j = block->source * layer + group;
            if (block->symmetric) {
                const struct NAME(side) forth = {x + j, turned + j, y + i}, back = {x + i, turned + i, y + j};
                end = NAME(sweep)(entries, true, nz, band, forth, forth);
                if (i != j) NAME(sweep)(entries, true, nz, band, back, back);
            } else {
                const struct NAME(side) rows_side = {x + i, turned + i, y + i},
                                        columns_side = {x + j, turned + j, y + j};
                end = NAME(sweep)(entries, false, nz, band, rows_side, columns_side);
            }
        }
    }
    for (size_t f = 0; f < blocks->basis->count; f++)
        NAME(rotate)(&NAME(rotations_of)(&blocks->basis->function[f])[2], y + f * layer, x + f * layer, nz);
    for (size_t row = 0; row < rows; row++)
        UNROLL for (size_t m = 0; m < GIEM_MIRRORS; m++)
            memcpy(mirror[m] + row * piece, (char *)&x[row * GROUPS] + m * piece, piece);
}

#undef GROUPS
