#include "staggered/columns.h"

#include "support/memory.h"

/* More passes save iterations only where the cells are far narrower than the skin depth. */
enum { PASSES = 8 };

/* The air takes the field like a layer that is so many columns high, with no field on its top. */
#define AIR_IN_COLUMNS 1.2

/* The x and the y component side by side. */
typedef float level __attribute__((vector_size(2 * sizeof(giem_single_lanes)), aligned(sizeof(float)), may_alias));

/* The Laplacian's weights on the two neighbours along one axis, in 1/m^2. */
struct coupling {
    float before, after;
};

struct giem_columns {
    size_t count[2], nz;
    size_t own_layers; /* nz where each column has its own thicknesses, and else 0 */
    /* [axis][index][on nodes, in cells] */
    struct coupling (*coupling[3])[2];
    float complex (*over_pivot)[4]; /* [y][x][z][axis]; 0 in a wall, and the fourth is padding */
    giem_single_lanes *current;     /* [y][x][z][axis] */
    giem_single_lanes *field;       /* likewise, with a rim of zeros */
    float omega_mu, *over_dual[3];
};

/* Along its own axis a component has no neighbour beyond a wall. Across it, it is 0 there. */
static void couple(const struct giem_yee *yee, size_t axis, size_t index, struct coupling coupling[2])
{
    const double *width = yee->width[axis], *dual = yee->dual[axis];
    coupling[0] = (struct coupling){index ? (float)(1 / (dual[index] * width[index - 1])) : 0,
                                    (float)(1 / (dual[index] * width[index]))};
    coupling[1] = (struct coupling){index ? (float)(1 / (width[index] * dual[index])) : 0,
                                    index + 1 < yee->cells[axis] ? (float)(1 / (width[index] * dual[index + 1])) : 0};
}

static void factor_column(const struct giem_columns *c, const struct giem_yee *yee, const struct giem_range span[2],
                          const size_t at[3], const giem_complex *conductance)
{
    const size_t i = span[0].first + at[0], j = span[1].first + at[1], axis = at[2];
    const struct coupling x = c->coupling[0][at[0]][axis == 0], y = c->coupling[1][at[1]][axis == 1];
    const double across = (double)x.before + x.after + y.before + y.after, shape = giem_column_shape(yee, axis, i, j);
    if (shape == 0) return;
    struct coupling(*down)[2] = c->coupling[2] + (at[1] * c->count[0] + at[0]) * c->own_layers;
    const double air = AIR_IN_COLUMNS * fmin(yee->width[0][i], yee->width[1][j]);
    giem_complex above = 1 / (air * (axis == 2 ? yee->width[2][yee->air] : yee->dual[2][yee->air]));
    for (size_t k = 0; k < c->nz; k++) {
        const size_t layer = yee->air + k;
        const giem_complex sigma =
            conductance[k] * (axis == 2 ? yee->width[2][layer] : 1 / yee->dual[2][layer]) / shape;
        const giem_complex own = above + across + GIEM_I * (double)c->omega_mu * sigma;
        const giem_complex over_pivot = 1 / (own + (double)down[k][axis == 2].after);
        c->over_pivot[(at[1] * c->count[0] + at[0]) * c->nz + k][axis] = (float complex)over_pivot;
        if (k + 1 < c->nz) above = (double)down[k + 1][axis == 2].before * own * over_pivot;
    }
}

/* Fills some places of an axis, from `place` on. */
static void couple_range(const struct giem_columns *c, const struct giem_yee *yee, size_t axis, struct giem_range range,
                         size_t place)
{
    for (size_t i = 0; i < range.count; i++) {
        couple(yee, axis, range.first + i, c->coupling[axis][place + i]);
        c->over_dual[axis][place + i] = (float)(1 / yee->dual[axis][range.first + i]);
    }
}

static void plan_column(const struct giem_columns *c, struct giem_yee yee, const struct giem_column_problem *problem,
                        size_t i, size_t j)
{
    const size_t column = j * c->count[0] + i;
    double width[c->nz], dual[c->nz + 1];
    if (problem->depth) {
        const double *depth = problem->depth + (j * (c->count[0] + 1) + i) * (c->nz + 1);
        for (size_t k = 0; k < c->nz; k++) {
            width[k] = depth[k + 1] - depth[k];
            dual[k] = (depth[k + 1] - depth[k - (k > 0)]) / 2;
        }
        dual[c->nz] = (depth[c->nz] - depth[c->nz - 1]) / 2;
        yee.cells[2] = c->nz;
        yee.width[2] = width;
        yee.dual[2] = dual;
        couple_range(c, &yee, 2, (struct giem_range){0, c->nz}, column * c->nz);
    }
    for (size_t axis = 0; axis < 3; axis++)
        factor_column(c, &yee, problem->span, (const size_t[3]){i, j, axis},
                      problem->conductance + (3 * column + axis) * c->nz);
}

struct giem_columns *giem_columns_plan(const struct giem_yee *yee, const struct giem_column_problem *problem)
{
    const size_t nx = problem->span[0].count, ny = problem->span[1].count, nz = yee->nz;
    struct giem_columns *c = GIEM_NEW(struct giem_columns, 1);
    *c = (struct giem_columns){.count = {nx, ny},
                               .nz = nz,
                               .own_layers = problem->depth ? nz : 0,
                               .over_pivot = giem_allocate(nx * ny * nz, sizeof *c->over_pivot),
                               .current = giem_allocate(nx * ny * 3 * nz, sizeof *c->current),
                               .field = giem_allocate((nx + 2) * (ny + 2) * 3 * nz, sizeof *c->field),
                               .omega_mu = (float)(giem_omega(problem->period) * GIEM_MU0)};
    for (size_t axis = 0; axis < 3; axis++) {
        const struct giem_range range = axis < 2 ? problem->span[axis] : (struct giem_range){yee->air, nz};
        const size_t places = axis == 2 && problem->depth ? nx * ny * nz : range.count;
        c->coupling[axis] = giem_allocate(places, sizeof *c->coupling[axis]);
        c->over_dual[axis] = GIEM_NEW(float, places);
        couple_range(c, yee, axis, range, 0);
    }
#pragma omp parallel for
    for (size_t j = 0; j < ny; j++)
        for (size_t i = 0; i < nx; i++) plan_column(c, *yee, problem, i, j);
    return c;
}

void giem_columns_free(struct giem_columns *c)
{
    if (!c) return;
    for (size_t axis = 0; axis < 3; axis++) {
        free(c->coupling[axis]);
        free(c->over_dual[axis]);
    }
    void *const arrays[] = {c->over_pivot, c->current, c->field, c};
    for (size_t i = 0; i < GIEM_COUNT(arrays); i++) free(arrays[i]);
}

double giem_columns_bytes(double cells) { return cells * (sizeof(float complex[4]) + sizeof(giem_single_lanes[2][3])); }

giem_single_lanes *giem_column_currents(const struct giem_columns *c, size_t i, size_t j)
{
    return c->current + (j * c->count[0] + i) * 3 * c->nz;
}

GIEM_INLINE giem_single_lanes *field_at(const struct giem_columns *c, size_t i, size_t j)
{
    return c->field + ((j + 1) * (c->count[0] + 2) + i + 1) * 3 * c->nz;
}

const giem_single_lanes *giem_column_field(const struct giem_columns *c, size_t i, size_t j)
{
    return field_at(c, i, j);
}

GIEM_INLINE level level_of(float x, float y) { return (level){x, x, x, x, y, y, y, y}; }

GIEM_INLINE level level_swapped(level v) { return (level){v[1], v[0], v[3], v[2], v[5], v[4], v[7], v[6]}; }

GIEM_INLINE giem_single_lanes swapped(giem_single_lanes v) { return (giem_single_lanes){v[1], v[0], v[3], v[2]}; }

/* The three components at one depth. */
struct vector {
    level across;
    giem_single_lanes down;
};

/* Weights, one for the horizontal components and one for the vertical, times the inverse pivots, times v. */
GIEM_INLINE struct vector times_pivots(float across, float down, const float complex over_pivot[4], struct vector v)
{
    const level f = *(const level *)over_pivot, sign = {-1, 1, -1, 1, -1, 1, -1, 1};
    const level real = level_of(f[0], f[2]), imaginary = level_of(f[1], f[3]);
    return (struct vector){(across * real) * v.across + (across * sign * imaginary) * level_swapped(v.across),
                           (down * f[4]) * v.down +
                               (down * f[5] * (giem_single_lanes){-1, 1, -1, 1}) * swapped(v.down)};
}

/* Thomas's algorithm down one column. Uncoupled, it takes the other columns' fields as 0. */
GIEM_INLINE void solve_column(const struct giem_columns c, size_t i, size_t j, const bool coupled)
{
    enum { NEIGHBOURS = 4 };
    const struct coupling *x = c.coupling[0][i], *y = c.coupling[1][j];
    const level weight[NEIGHBOURS] = {level_of(x[1].before, x[0].before), level_of(x[1].after, x[0].after),
                                      level_of(y[0].before, y[1].before), level_of(y[0].after, y[1].after)};
    const float down_weight[NEIGHBOURS] = {x[0].before, x[0].after, y[0].before, y[0].after};
    const size_t next_x = 3 * c.nz, next_y = (c.count[0] + 2) * next_x;
    const giem_single_lanes *current = c.current + (j * c.count[0] + i) * next_x;
    giem_single_lanes *field = field_at(&c, i, j);
    const giem_single_lanes *const neighbour[NEIGHBOURS] = {field - next_x, field + next_x, field - next_y,
                                                            field + next_y};
    float complex(*over_pivot)[4] = c.over_pivot + (j * c.count[0] + i) * c.nz;
    /* -i omega mu over the edges' areas, but for the height of the level ones. */
    const float over_x = c.over_dual[0][i], over_y = c.over_dual[1][j];
    const level induction = c.omega_mu * level_of(over_y, over_x) * (level){1, -1, 1, -1, 1, -1, 1, -1};
    const giem_single_lanes down_induction = c.omega_mu * over_x * over_y * (giem_single_lanes){1, -1, 1, -1};
    struct coupling(*down)[2] = c.coupling[2] + (j * c.count[0] + i) * c.own_layers;
    const float *over_height = c.over_dual[2] + (j * c.count[0] + i) * c.own_layers;
    struct vector carried = {{0}, {0}}, eliminated[c.nz];
    for (size_t k = 0; k < c.nz; k++) {
        struct vector sum = {(over_height[k] * induction) * level_swapped(*(const level *)&current[3 * k]),
                             down_induction * swapped(current[3 * k + 2])};
        if (coupled)
            for (size_t n = 0; n < NEIGHBOURS; n++) {
                sum.across += weight[n] * *(const level *)&neighbour[n][3 * k];
                sum.down += down_weight[n] * neighbour[n][3 * k + 2];
            }
        sum.across += down[k][0].before * carried.across;
        sum.down += down[k][1].before * carried.down;
        eliminated[k] = carried = times_pivots(1, 1, over_pivot[k], sum);
    }
    carried = (struct vector){{0}, {0}};
    for (size_t k = c.nz; k-- > 0;) {
        carried = times_pivots(down[k][0].after, down[k][1].after, over_pivot[k], carried);
        carried = (struct vector){carried.across + eliminated[k].across, carried.down + eliminated[k].down};
        *(level *)&field[3 * k] = carried.across;
        field[3 * k + 2] = carried.down;
    }
}

/* Each pass follows one row behind the pass before it, while those rows are still in the cache. */
GIEM_VECTORISED void giem_columns_solve(const struct giem_columns *c)
{
    for (size_t front = 0; front < c->count[1] + PASSES; front++)
        for (size_t pass = 0; pass < PASSES && pass <= front; pass++) {
            const size_t j = front - pass;
            if (j >= c->count[1]) continue;
            for (size_t i = (j + pass) % 2; i < c->count[0]; i += 2) {
                if (pass) solve_column(*c, i, j, true);
                else solve_column(*c, i, j, false);
            }
        }
}
