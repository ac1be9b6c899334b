/* panel.h on vectors. operator/kernel_pair_body.h includes it once for each precision of each instruction set. */
#include "modal/panel.h"

#define LANES (VECTOR_BYTES / sizeof(REAL))

/* Six rows of two vectors: twelve sums fill the registers, and keep both multipliers busy. */
#define MOST_ROWS 6
#define MOST_VECTORS 2

INLINE void NAME(panel_tile)(const struct giem_panel_product *p, const REAL *a, const REAL *b, REAL *c,
                             const size_t rows, const size_t vectors)
{
    const size_t a_row = p->a_row, a_inner = p->a_inner, b_inner = p->b_inner;
    VECTOR sum[MOST_ROWS][MOST_VECTORS];
    UNROLL for (size_t i = 0; i < rows; i++) UNROLL for (size_t v = 0; v < vectors; v++)
    {
        sum[i][v] = (VECTOR){0};
        __builtin_prefetch(c + i * p->c_row + (v + MOST_VECTORS) * p->c_vector, 1);
    }
    for (size_t k = p->inner; k > 0; k--, a += a_inner, b += b_inner) {
        __builtin_prefetch(b + (2 * MOST_VECTORS + 1) * LANES);
        UNROLL for (size_t i = 0; i < rows; i++) UNROLL for (size_t v = 0; v < vectors; v++) sum[i][v] +=
            a[i * a_row] * ((const VECTOR *)b)[v];
    }
    const size_t c_row = p->c_row, c_vector = p->c_vector;
    const bool add = p->add;
    UNROLL for (size_t i = 0; i < rows; i++) UNROLL for (size_t v = 0; v < vectors; v++)
    {
        VECTOR *to = (VECTOR *)(c + i * c_row + v * c_vector);
        if (add) sum[i][v] += *to;
        *to = sum[i][v];
    }
}

INLINE void NAME(panel_rows)(const struct giem_panel_product *p, size_t first, const size_t rows)
{
    const REAL *a = (const REAL *)p->a + first * p->a_row, *b = p->b;
    REAL *c = (REAL *)p->c + first * p->c_row;
    size_t v = 0;
    for (; v + MOST_VECTORS <= p->vectors; v += MOST_VECTORS)
        NAME(panel_tile)(p, a, b + v * LANES, c + v * p->c_vector, rows, MOST_VECTORS);
    if (v < p->vectors) NAME(panel_tile)(p, a, b + v * LANES, c + v * p->c_vector, rows, 1);
}

TARGET static void NAME(panel)(const struct giem_panel_product *panel)
{
    const struct giem_panel_product p = *panel;
    /* Few rows would leave the multipliers waiting, so the last two tiles share what is left. */
    for (size_t first = 0, rows = 0; first < p.rows; first += rows) {
        const size_t left = p.rows - first;
        rows = left >= 2 * (size_t)MOST_ROWS ? MOST_ROWS : (left > MOST_ROWS ? (left + 1) / 2 : left);
        if (rows == 6) NAME(panel_rows)(&p, first, 6);
        else if (rows == 5) NAME(panel_rows)(&p, first, 5);
        else if (rows == 4) NAME(panel_rows)(&p, first, 4);
        else if (rows == 3) NAME(panel_rows)(&p, first, 3);
        else if (rows == 2) NAME(panel_rows)(&p, first, 2);
        else NAME(panel_rows)(&p, first, 1);
    }
}

TARGET static void NAME(transpose)(const struct giem_transposal *job)
{
    const REAL *from = job->from;
    REAL *to = job->to;
    const size_t rows = job->rows, to_lane = job->to_lane;
#pragma omp simd
    for (size_t row = 0; row < rows; row++)
        UNROLL for (size_t lane = 0; lane < LANES; lane++) to[lane * to_lane + row] = from[row * LANES + lane];
}

#undef LANES
#undef MOST_ROWS
#undef MOST_VECTORS
