/* Induction, for a patch of the staggered grid: the field u that currents J induce, where
 *
 *     (-Laplacian + i omega mu sigma) u = -i omega mu J
 *
 * for each component. As in precondition/screen.h it is solved exactly down each column, and across the columns by a
 * few red-black passes. Each component has its own places here, and so its own Laplacian. Single precision is enough,
 * because the network then makes the current free of divergence. */
#ifndef GIEM_STAGGERED_COLUMNS_H
#define GIEM_STAGGERED_COLUMNS_H

#include "staggered/yee.h"

struct giem_columns;

struct giem_column_problem {
    struct giem_range span[2];
    const giem_complex *conductance; /* the patch's, as [y][x][axis][z] */
    double period;
    const double *depth; /* for the whole of a draped grid, its nodes' as [y][x][z]; else NULL */
};

struct giem_columns *giem_columns_plan(const struct giem_yee *yee, const struct giem_column_problem *problem);
void giem_columns_free(struct giem_columns *columns);
double giem_columns_bytes(double cells);

/* Of the patch's column (i, j), as [z][axis]: where its currents in A must be written, and its induced E. */
giem_single_lanes *giem_column_currents(const struct giem_columns *columns, size_t i, size_t j);
const giem_single_lanes *giem_column_field(const struct giem_columns *columns, size_t i, size_t j);

void giem_columns_solve(const struct giem_columns *columns);

#endif
