/* The screen's passes. screen.c includes this once for each precision, and defines LANES and NAME(x).
 */

GIEM_INLINE LANES NAME(times)(float complex factor, LANES v)
{
    return crealf(factor) * v + cimagf(factor) * ((LANES){v[1], v[0], v[3], v[2]} * (LANES){-1, 1, -1, 1});
}

GIEM_INLINE LANES NAME(from_sides)(const struct row *row, const LANES *field, size_t axis)
{
    LANES sum = row->coupling[0] * field[3 * (size_t)row->neighbour[0] + axis];
    for (size_t side = 1; side < LATERAL_SIDES; side++)
        sum += row->coupling[side] * field[3 * (size_t)row->neighbour[side] + axis];
    return sum;
}

/* Thomas's algorithm down one column, for the three components. Uncoupled, it takes the other columns' fields as 0. */
GIEM_INLINE void NAME(solve_column)(const struct row *rows, const float complex (*over_pivot)[3], struct column column,
                                    const LANES *current, LANES *field, const bool coupled)
{
    LANES carried[3] = {{0}};
    for (size_t n = column.first; n < column.first + column.count; n++)
        for (size_t axis = 0; axis < 3; axis++) {
            LANES sum = current[3 * n + axis];
            if (coupled) sum += NAME(from_sides)(&rows[n], field, axis);
            carried[axis] = NAME(times)(over_pivot[n][axis], sum + rows[n].coupling[ABOVE] * carried[axis]);
            field[3 * n + axis] = carried[axis];
        }
    for (size_t n = column.first + column.count - 1; n-- > column.first;)
        for (size_t axis = 0; axis < 3; axis++) {
            carried[axis] =
                NAME(times)(rows[n].coupling[BENEATH] * over_pivot[n][axis], carried[axis]) + field[3 * n + axis];
            field[3 * n + axis] = carried[axis];
        }
}

GIEM_INLINE void NAME(relax)(const struct giem_screen *screen, bool red, const bool coupled)
{
    for (const struct column *column = screen->column; column < screen->column + screen->columns; column++)
        if (column->red == red)
            NAME(solve_column)(screen->row, screen->over_pivot, *column, screen->current, screen->field, coupled);
}

GIEM_VECTORISED static void NAME(solve)(const struct giem_screen *screen)
{
    NAME(relax)(screen, true, false);
    for (size_t pass = 1; pass < PASSES; pass++) NAME(relax)(screen, pass % 2 == 0, true);
    /* The slopes do not couple between columns, and the vertical one stays within its cell. */
    LANES *slopes = screen->slopes;
    for (const struct column *column = screen->column; column < screen->column + screen->columns; column++) {
        LANES carried[2] = {{0}};
        for (size_t n = column->first; n < column->first + column->count; n++) {
            const float complex *over_pivot = screen->over_slope_pivot[n];
            for (size_t axis = 0; axis < 2; axis++) {
                const LANES sum = slopes[3 * n + axis] + screen->row[n].coupling[ABOVE] * carried[axis];
                slopes[3 * n + axis] = carried[axis] = NAME(times)(over_pivot[axis], sum);
            }
            slopes[3 * n + 2] = NAME(times)(over_pivot[2], slopes[3 * n + 2]);
        }
        for (size_t n = column->first + column->count - 1; n-- > column->first;)
            for (size_t axis = 0; axis < 2; axis++) {
                const float complex factor = screen->row[n].coupling[BENEATH] * screen->over_slope_pivot[n][axis];
                slopes[3 * n + axis] = carried[axis] = NAME(times)(factor, carried[axis]) + slopes[3 * n + axis];
            }
    }
}
