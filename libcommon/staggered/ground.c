#include "staggered/ground.h"

#include "support/memory.h"

/* Under a deep sea the field is gone. So an error counts against at least this part of E on the sea's surface. */
#define WEAKEST_ON_SEAFLOOR 0.03
/* Of the host's conductivity. */
#define VOID 1e-3

/* The planes of the sea's surface and of the ground; they are the same on land. */
static void find_planes(const struct giem_anomaly *anomaly, size_t i, size_t j, size_t plane[2])
{
    const struct giem_grid *grid = &anomaly->grid;
    const double ground =
        giem_ground_at(&anomaly->ground, (const double[2]){giem_centre(grid, 0, i), giem_centre(grid, 1, j)});
    plane[0] = giem_cell_at(grid, 2, anomaly->ground.has_sea ? fmin(anomaly->ground.sea_level, ground) : ground);
    plane[1] = giem_cell_at(grid, 2, ground);
}

static bool is_void(const struct giem_edge_equation *e, size_t axis, size_t i, size_t j, size_t k)
{
    const giem_complex conductance = giem_conductances_in(e, j - e->yee.rows.first)[(3 * i + axis) * e->yee.nz + k];
    const double least = VOID * giem_column_shape(&e->yee, axis, i, j) * e->host[axis][k];
    return giem_norm2(conductance) < least * least;
}

bool giem_is_on_void(const struct giem_edge_equation *e, size_t i, size_t j)
{
    size_t plane[2];
    find_planes(e->anomaly, i, j, plane);
    return is_void(e, 0, i, j, plane[0]) || is_void(e, 1, i, j, plane[0]);
}

/* The square of the horizontal E of both sources on one plane of a column. */
static double squared_field(const struct giem_edge_equation *e, struct giem_vectors unknowns, size_t i, size_t j,
                            size_t k)
{
    const struct giem_places row = {(j - e->yee.rows.first) * e->row_length, e->length};
    double sum = 0;
    for (size_t axis = 0; axis < 2; axis++) {
        const double factor =
            giem_over_column_weight(e, axis, i, j) * e->over_layer_weight[axis][k] / e->yee.width[axis][axis ? j : i];
        const giem_lanes value =
            factor * giem_load_pair(unknowns.data, row, (3 * i + axis) * e->yee.nz + k, unknowns.single);
        for (size_t lane = 0; lane < GIEM_LANES; lane++) sum += value[lane] * value[lane];
    }
    return sum;
}

double giem_error_on_ground(const struct giem_edge_equation *e, struct giem_vectors x, struct giem_vectors error)
{
    const struct giem_range along_x = giem_core(&e->anomaly->grid, 0),
                            rows = giem_overlap_of(giem_core(&e->anomaly->grid, 1), e->yee.rows);
    double worst = 0;
    for (size_t j = giem_max(rows.first, 1); j < rows.first + rows.count; j++)
        for (size_t i = giem_max(along_x.first, 1); i < along_x.first + along_x.count; i++) {
            if (giem_is_on_void(e, i, j)) continue;
            size_t plane[2];
            double least = 0;
            find_planes(e->anomaly, i, j, plane);
            for (size_t level = 0; level < 2; level++) {
                const double size = fmax(squared_field(e, x, i, j, plane[level]), least);
                if (size > 0) worst = fmax(worst, squared_field(e, error, i, j, plane[level]) / size);
                least = WEAKEST_ON_SEAFLOOR * WEAKEST_ON_SEAFLOOR * size;
            }
        }
    return sqrt(giem_team_max(worst));
}

/* Adds the squares of the error and of the solution in one column of horizontal edges. */
static void add_squares(const struct giem_edge_equation *e, const struct giem_vectors vectors[2], size_t axis,
                        const size_t column[2], giem_lanes sum[2])
{
    const struct giem_places places = {(column[1] - e->yee.rows.first) * e->row_length, e->length};
    for (size_t k = 0; k < e->yee.nz; k++) {
        if (is_void(e, axis, column[0], column[1], k)) continue;
        for (size_t v = 0; v < 2; v++) {
            const giem_lanes value =
                giem_load_pair(vectors[v].data, places, (3 * column[0] + axis) * e->yee.nz + k, vectors[v].single);
            sum[v] += value * value;
        }
    }
}

double giem_error_in_rock(const struct giem_edge_equation *e, struct giem_vectors x, struct giem_vectors error)
{
    const struct giem_range rows = e->yee.rows;
    giem_lanes(*of_row)[2] = giem_allocate(rows.count, sizeof *of_row);
#pragma omp parallel for
    for (size_t row = 0; row < rows.count; row++)
        for (size_t i = 0; i < e->yee.cells[0]; i++)
            for (size_t axis = 0; axis < 2; axis++)
                add_squares(e, (const struct giem_vectors[2]){error, x}, axis, (const size_t[2]){i, rows.first + row},
                            of_row[row]);
    double sum[2] = {0, 0};
    for (size_t row = 0; row < rows.count; row++)
        for (size_t v = 0; v < 2; v++)
            for (size_t lane = 0; lane < GIEM_LANES; lane++) sum[v] += of_row[row][v][lane];
    free(of_row);
    giem_team_sum(sum, 2);
    return sum[1] > 0 ? sqrt(sum[0] / sum[1]) : 0;
}
