#include "staggered/walls.h"

#include "layered/plane_wave.h"
#include "support/memory.h"

/* The edges along `axis` on the low or the high wall of the other horizontal axis, and the cells beside them. */
struct wall_column {
    size_t axis, side, cell[2];
};

static struct wall_column column_of(const struct giem_yee *yee, size_t number)
{
    const size_t axis = number >= 2 * yee->cells[0], within = number - 2 * axis * yee->cells[0];
    struct wall_column column = {.axis = axis, .side = within % 2};
    column.cell[axis] = within / 2;
    column.cell[1 - axis] = column.side ? yee->cells[1 - axis] - 1 : 0;
    return column;
}

static bool is_on_this_rank(const struct giem_yee *yee, struct wall_column column)
{
    return giem_overlap_of(yee->rows, (struct giem_range){column.cell[1], 1}).count > 0;
}

/* Among this rank's cells. */
static size_t top_cell_of(const struct giem_yee *yee, struct wall_column column)
{
    return ((column.cell[1] - yee->rows.first) * yee->cells[0] + column.cell[0]) * yee->nz;
}

/* What layer k adds to the equations of the planes on its top and on its bottom: s sigma h / 2. The lowest adds the
 * cell beneath the grid too. `slope` asks for the derivative by ln(sigma) instead. */
static giem_complex layer_term(const struct giem_walls *walls, const giem_complex *sigma, size_t k, size_t bottom,
                               bool slope)
{
    const struct giem_yee *yee = &walls->equation->yee;
    const double period = walls->equation->anomaly->period;
    const giem_complex induction = -giem_zeta(period) * sigma[k], own = induction * yee->width[2][k] / 2;
    if (!bottom || k + 1 < yee->cells[2]) return own;
    const double skin_depth = giem_skin_depth(cabs(sigma[k]), period);
    const giem_complex link = 1 / skin_depth, beneath = induction * skin_depth / 2;
    return own + (slope ? (link + beneath) / 2 : link + beneath);
}

/* One column's tridiagonal system, in place. The top plane has its value, and the others their right sides. */
static void solve_column(const struct giem_walls *walls, const giem_complex *sigma, giem_lanes *values)
{
    const double *thickness = walls->equation->yee.width[2];
    const size_t last = walls->planes - 1;
    giem_complex over_pivot[last + 1], above = 1 / thickness[0];
    for (size_t k = 1; k <= last; k++) {
        const double link = k < last ? 1 / thickness[k] : 0;
        giem_complex admittance = above + layer_term(walls, sigma, k - 1, 1, false);
        if (k < last) admittance += layer_term(walls, sigma, k, 0, false);
        over_pivot[k] = 1 / (admittance + link);
        values[k] = giem_lanes_times(over_pivot[k], values[k] + values[k - 1] / thickness[k - 1]);
        above = admittance * link * over_pivot[k];
    }
    for (size_t k = last - 1; k > 0; k--) values[k] += giem_lanes_times(over_pivot[k] / thickness[k], values[k + 1]);
}

/* The case's own wave and the grid's wave in the same background have the same H just over the grid. */
static giem_complex gain_of(const struct giem_walls *walls)
{
    const struct giem_anomaly *anomaly = walls->equation->anomaly;
    const struct giem_yee *yee = &walls->equation->yee;
    giem_complex *background = giem_background(&anomaly->grid, &anomaly->described, anomaly->period);
    giem_complex *sigma = GIEM_NEW(giem_complex, yee->cells[2]);
    giem_lanes *field = giem_allocate(walls->planes, sizeof *field);
    for (size_t k = 0; k < yee->cells[2]; k++)
        sigma[k] = k < yee->air ? GIEM_STAGGERED_AIR : background[3 * (k - yee->air)];
    field[0][0] = 1;
    solve_column(walls, sigma, field);
    const giem_complex step = giem_lane_of(field[yee->air] - field[yee->air - 1], 0);
    const giem_complex h = step / (yee->width[2][yee->air - 1] * giem_zeta(anomaly->period));
    free(background);
    free(sigma);
    free(field);
    return giem_plane_wave_at(&anomaly->described, anomaly->period, 0).h / h;
}

struct giem_walls giem_walls_of(const struct giem_edge_equation *equation)
{
    const struct giem_yee *yee = &equation->yee;
    const size_t layers = yee->cells[2], columns = 2 * (yee->cells[0] + yee->cells[1]);
    struct giem_walls walls = {equation, columns, layers + 1, GIEM_NEW(giem_complex, columns * layers), 0};
    for (size_t n = 0; n < columns; n++) {
        const struct wall_column column = column_of(yee, n);
        if (!is_on_this_rank(yee, column)) continue;
        const struct giem_cell *cell = equation->anomaly->cell + top_cell_of(yee, column);
        for (size_t k = 0; k < layers; k++)
            walls.sigma[n * layers + k] =
                giem_staggered_conductivity(k < yee->air ? 0 : cell[k - yee->air].sigma[column.axis]);
    }
    giem_team_sum((double *)walls.sigma, 2 * columns * layers);
    walls.gain = gain_of(&walls);
    return walls;
}

void giem_walls_free(struct giem_walls *walls) { free(walls->sigma); }

static const giem_complex *sigma_of(const struct giem_walls *walls, size_t column)
{
    return walls->sigma + column * (walls->planes - 1);
}

giem_lanes *giem_wall_values(const struct giem_walls *walls)
{
    return giem_allocate((walls->columns + 1) * walls->planes, sizeof(giem_lanes));
}

giem_lanes *giem_plane_waves_on_walls(const struct giem_walls *walls, const struct giem_source sources[GIEM_PAIR])
{
    giem_lanes *values = giem_wall_values(walls), *top = values + walls->columns * walls->planes;
    for (size_t axis = 0; axis < 2; axis++)
        top[axis] =
            giem_lanes_times(walls->gain, (giem_lanes){sources[0].strength[axis], 0, sources[1].strength[axis], 0});
    for (size_t n = 0; n < walls->columns; n++) {
        values[n * walls->planes] = top[column_of(&walls->equation->yee, n).axis];
        solve_column(walls, sigma_of(walls, n), values + n * walls->planes);
    }
    return values;
}

giem_lanes *giem_wall_value(const struct giem_walls *walls, giem_lanes *values, struct giem_yee_place edge)
{
    const size_t *cells = walls->equation->yee.cells;
    if (edge.axis == 2 || edge.index[2] == cells[2]) return NULL;
    if (edge.index[2] == 0) return &values[walls->columns * walls->planes + edge.axis];
    const size_t across = edge.index[1 - edge.axis];
    if (across > 0 && across < cells[1 - edge.axis]) return NULL;
    const size_t column = 2 * (edge.axis * cells[0] + edge.index[edge.axis]) + (across > 0);
    return &values[column * walls->planes + edge.index[2]];
}

/* The level face beside a wall's edge carries a loop of current: this factor times the edge's E. */
static giem_complex loop_factor(const struct giem_walls *walls, struct wall_column column, size_t plane)
{
    const struct giem_yee *yee = &walls->equation->yee;
    const double sign = column.axis == column.side ? 1 : -1;
    return sign * yee->dual[2][plane] /
           (yee->width[1 - column.axis][column.cell[1 - column.axis]] * -giem_zeta(walls->equation->anomaly->period));
}

static giem_lanes *side_of_loop(const struct giem_yee *yee, giem_lanes *inner, struct wall_column column, size_t plane,
                                size_t side)
{
    const struct giem_yee_place face = {2, {column.cell[0], column.cell[1], plane}};
    return giem_edge_value(yee, inner, giem_side_of(face, side));
}

void giem_add_wall_currents(const struct giem_walls *walls, const giem_lanes *values, giem_lanes *currents)
{
    const struct giem_yee *yee = &walls->equation->yee;
    for (size_t n = 0; n < walls->columns; n++)
        for (size_t k = 1; k < yee->cells[2]; k++) {
            const struct wall_column column = column_of(yee, n);
            const giem_lanes loop = giem_lanes_times(loop_factor(walls, column, k), values[n * walls->planes + k]);
            for (size_t side = 0; side < GIEM_FACE_SIDES; side++) {
                giem_lanes *current = side_of_loop(yee, currents, column, k, side);
                if (current) *current += giem_sign_of_side(side) * loop;
            }
        }
    /* Under the top, the loops' vertical sides cancel, and leave a sheet of current. */
    const giem_complex sheet = 1 / (yee->width[2][0] * giem_zeta(walls->equation->anomaly->period));
    for (size_t j = yee->rows.first; j < yee->rows.first + yee->rows.count; j++)
        for (size_t i = 0; i < yee->cells[0]; i++)
            for (size_t axis = 0; axis < 2; axis++) {
                giem_lanes *current = giem_edge_value(yee, currents, (struct giem_yee_place){axis, {i, j, 1}});
                const double width = axis ? yee->dual[0][i] : yee->dual[1][j];
                if (current) *current += giem_lanes_times(sheet * width, values[walls->columns * walls->planes + axis]);
            }
}

giem_lanes *giem_wall_change(const struct giem_walls *walls, const giem_lanes *values, const double *change)
{
    const struct giem_yee *yee = &walls->equation->yee;
    giem_lanes *changes = giem_wall_values(walls);
    for (size_t n = 0; n < walls->columns; n++) {
        const double *own = change + top_cell_of(yee, column_of(yee, n));
        for (size_t k = yee->air; k < yee->cells[2]; k++)
            for (size_t bottom = 0; bottom < 2; bottom++) {
                const size_t at = n * walls->planes + k + bottom;
                const giem_complex slope = layer_term(walls, sigma_of(walls, n), k, bottom, true);
                changes[at] -= giem_lanes_times(own[k - yee->air] * slope, values[at]);
            }
        solve_column(walls, sigma_of(walls, n), changes + n * walls->planes);
    }
    return changes;
}

void giem_solve_wall_adjoint(const struct giem_walls *walls, giem_lanes *voltages, giem_lanes *weights)
{
    const struct giem_yee *yee = &walls->equation->yee;
    for (size_t n = 0; n < walls->columns; n++) {
        const struct wall_column column = column_of(yee, n);
        for (size_t k = 1; k < yee->cells[2]; k++)
            for (size_t side = 0; side < GIEM_FACE_SIDES; side++) {
                const giem_lanes *voltage = side_of_loop(yee, voltages, column, k, side);
                if (!voltage) continue;
                weights[n * walls->planes + k] +=
                    giem_lanes_times(giem_sign_of_side(side) * loop_factor(walls, column, k), *voltage);
            }
    }
    giem_team_sum((double *)weights, walls->columns * walls->planes * GIEM_LANES);
    for (size_t n = 0; n < walls->columns; n++) solve_column(walls, sigma_of(walls, n), weights + n * walls->planes);
}

void giem_add_wall_gradient(const struct giem_walls *walls, const giem_lanes *values, size_t source,
                            const giem_lanes *adjoint, size_t place, giem_complex *by_cell)
{
    const struct giem_yee *yee = &walls->equation->yee;
    for (size_t n = 0; n < walls->columns; n++) {
        if (!is_on_this_rank(yee, column_of(yee, n))) continue;
        giem_complex *own = by_cell + top_cell_of(yee, column_of(yee, n));
        for (size_t k = yee->air; k < yee->cells[2]; k++)
            for (size_t bottom = 0; bottom < 2; bottom++) {
                const size_t at = n * walls->planes + k + bottom;
                own[k - yee->air] -= giem_lane_of(adjoint[at], place) * giem_lane_of(values[at], source) *
                                     layer_term(walls, sigma_of(walls, n), k, bottom, true);
            }
    }
}
