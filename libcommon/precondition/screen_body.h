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

GIEM_INLINE void NAME(relax)(const struct level *level, bool red, const bool coupled)
{
    for (const struct column *column = level->column; column < level->column + level->columns; column++)
        if (column->red == red)
            NAME(solve_column)(level->row, level->over_pivot, *column, level->current, level->field, coupled);
}

/* After a first pass over each colour, only the red columns have a residual: what the black ones now send them. */
GIEM_INLINE void NAME(restrict_residual)(const struct level *fine, const struct level *coarse)
{
    LANES *current = memset(coarse->current, 0, 3 * coarse->elements * sizeof(LANES));
    for (const struct column *column = fine->column; column < fine->column + fine->columns; column++)
        for (size_t n = column->first; column->red && n < column->first + column->count; n++)
            for (size_t axis = 0; axis < 3; axis++)
                current[3 * (size_t)fine->parent[n] + axis] +=
                    fine->share[n] * NAME(from_sides)(&fine->row[n], fine->field, axis);
}

/* The red columns need none: the next pass replaces their fields. */
GIEM_INLINE void NAME(add_correction)(const struct level *fine, const struct level *coarse)
{
    LANES *field = fine->field;
    const LANES *correction = coarse->field;
    for (const struct column *column = fine->column; column < fine->column + fine->columns; column++)
        for (size_t n = column->first; !column->red && n < column->first + column->count; n++)
            for (size_t axis = 0; axis < 3; axis++)
                field[3 * n + axis] += correction[3 * (size_t)fine->parent[n] + axis];
}

GIEM_VECTORISED static void NAME(solve)(const struct giem_screen *screen)
{
    const struct level *finest = screen->level, *coarsest = finest + screen->levels - 1;
    for (const struct level *level = finest; level <= coarsest; level++) {
        NAME(relax)(level, true, false);
        NAME(relax)(level, false, true);
        if (level < coarsest) NAME(restrict_residual)(level, level + 1);
    }
    for (size_t l = screen->levels; l-- > 0;) {
        const struct level *level = finest + l;
        if (level < coarsest) NAME(add_correction)(level, level + 1);
        /* Both colours again: in a good conductor, any error that the correction left would be magnified. */
        NAME(relax)(level, true, true);
        NAME(relax)(level, false, true);
    }
    /* The slopes do not couple between columns, and the vertical one stays within its cell. */
    LANES *slopes = screen->slopes;
    for (const struct column *column = finest->column; column < finest->column + finest->columns; column++) {
        LANES carried[2] = {{0}};
        for (size_t n = column->first; n < column->first + column->count; n++) {
            const float complex *over_pivot = screen->over_slope_pivot[n];
            for (size_t axis = 0; axis < 2; axis++) {
                const LANES sum = slopes[3 * n + axis] + finest->row[n].coupling[ABOVE] * carried[axis];
                slopes[3 * n + axis] = carried[axis] = NAME(times)(over_pivot[axis], sum);
            }
            slopes[3 * n + 2] = NAME(times)(over_pivot[2], slopes[3 * n + 2]);
        }
        for (size_t n = column->first + column->count - 1; n-- > column->first;)
            for (size_t axis = 0; axis < 2; axis++) {
                const float complex factor = finest->row[n].coupling[BENEATH] * screen->over_slope_pivot[n][axis];
                slopes[3 * n + axis] = carried[axis] = NAME(times)(factor, carried[axis]) + slopes[3 * n + axis];
            }
    }
}
