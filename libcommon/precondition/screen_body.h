/* The screen's passes. screen.c includes this once for each precision, and defines REAL, LANES and NAME(x). */

/* The lanes of the two horizontal components, side by side. */
typedef REAL NAME(pair) __attribute__((vector_size(2 * sizeof(LANES)), aligned(sizeof(REAL)), may_alias));
#define PAIR NAME(pair)

GIEM_INLINE LANES NAME(times)(float complex factor, LANES v)
{
    return crealf(factor) * v + (cimagf(factor) * (LANES){-1, 1, -1, 1}) * (LANES){v[1], v[0], v[3], v[2]};
}

/* Adds weight times the factors times v. */
GIEM_INLINE void NAME(add_product)(PAIR *sum, REAL weight, const float complex factors[2], const PAIR *v)
{
    const giem_single_lanes f = *(const giem_single_lanes *)factors;
    const PAIR real = {f[0], f[0], f[0], f[0], f[2], f[2], f[2], f[2]},
               imaginary = {f[1], f[1], f[1], f[1], f[3], f[3], f[3], f[3]}, sign = {-1, 1, -1, 1, -1, 1, -1, 1};
    const PAIR own = *v, swapped = {own[1], own[0], own[3], own[2], own[5], own[4], own[7], own[6]};
    *sum = *sum + (weight * real) * own + (weight * sign * imaginary) * swapped;
}

/* Thomas's algorithm down one column. Uncoupled, it takes the other columns' fields as 0. The field may be the current.
 * Each step waits for the one before, so the vertical component costs little beside the horizontal ones. */
GIEM_INLINE void NAME(solve_column)(const struct row *rows, const float complex (*over_pivot)[3], struct column column,
                                    const LANES *current, LANES *field, const bool coupled, const bool vertical_links)
{
    PAIR across = {0};
    LANES down = {0};
    for (size_t n = column.first; n < column.first + column.count; n++) {
        PAIR sum_across = *(const PAIR *)&current[3 * n];
        LANES sum_down = current[3 * n + 2];
        if (coupled)
            for (size_t side = 0; side < LATERAL_SIDES; side++) {
                const LANES *neighbour = field + 3 * (size_t)rows[n].neighbour[side];
                sum_across += (REAL)rows[n].coupling[side] * *(const PAIR *)neighbour;
                sum_down += rows[n].coupling[side] * neighbour[2];
            }
        sum_across += (REAL)rows[n].coupling[ABOVE] * across;
        if (vertical_links) sum_down += rows[n].coupling[ABOVE] * down;
        across = -(PAIR){0}; /* the compiler may drop an addition to -0, but not to 0 */
        NAME(add_product)(&across, 1, over_pivot[n], &sum_across);
        down = NAME(times)(over_pivot[n][2], sum_down);
        *(PAIR *)&field[3 * n] = across;
        field[3 * n + 2] = down;
    }
    for (size_t n = column.first + column.count - 1; n-- > column.first;) {
        const float beneath = rows[n].coupling[BENEATH];
        PAIR sum = *(const PAIR *)&field[3 * n];
        NAME(add_product)(&sum, beneath, over_pivot[n], &across);
        if (vertical_links) field[3 * n + 2] = down = field[3 * n + 2] + NAME(times)(beneath * over_pivot[n][2], down);
        *(PAIR *)&field[3 * n] = across = sum;
    }
}

GIEM_INLINE void NAME(relax)(const struct giem_screen screen, size_t line, bool red, const bool coupled)
{
    for (size_t c = screen.line_start[line]; c < screen.line_start[line + 1]; c++) {
        const struct column column = screen.column[c];
        if (column.red == red)
            NAME(solve_column)(screen.row, screen.over_pivot, column, screen.current, screen.field, coupled, true);
        /* The slopes do not couple between columns, and the vertical one stays within its cell. */
        if (!coupled)
            NAME(solve_column)(screen.row, screen.over_slope_pivot, column, screen.slopes, screen.slopes, false, false);
    }
}

/* Each pass follows one line behind the pass before it, while those lines are still in the cache. */
GIEM_VECTORISED static void NAME(solve)(const struct giem_screen *screen)
{
    for (size_t front = 0; front < screen->lines + PASSES; front++) {
        if (front < screen->lines) NAME(relax)(*screen, front, true, false);
        for (size_t pass = 1; pass < PASSES && pass <= front; pass++)
            if (front - pass < screen->lines) NAME(relax)(*screen, front - pass, pass % 2 == 0, true);
    }
}

#undef PAIR
