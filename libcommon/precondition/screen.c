#include "precondition/screen.h"

#include "precondition/diffusion.h"
#include "support/memory.h"

/* The least omega mu sigma dx dy, in any cell, at which the screen is used. */
#define WEAKEST_SCREENED 1.0

/* Of a linear function across a cell, the Laplacian takes this much over the square of the width. */
#define SLOPE_STIFFNESS 12.0
/* A lateral slope has this many of its mean's links along its own axis. Across it, the neighbours that are left out
 * would take up half. */
#define SLOPE_ALONG 3.0
#define SLOPE_ACROSS 0.5

enum { LATERAL_SIDES = 4, ABOVE = 4, BENEATH = 5, PASSES = 8 };

/* One element's links, over its volume. */
struct row {
    uint32_t neighbour[LATERAL_SIDES]; /* the element itself where there is none */
    float coupling[GIEM_SIDES];        /* 0 where there is none */
};

/* The elements under one place, and its colour on a chessboard. */
struct column {
    uint32_t first, count;
    bool red;
};

struct giem_screen {
    bool single;
    size_t columns, lines;
    size_t *line_start; /* the first column of each line along x, and one past the last */
    struct row *row;
    struct column *column;
    float complex (*over_pivot)[3], (*over_slope_pivot)[3];
    void *current, *field, *slopes;
};

#define REAL double
#define LANES giem_lanes
#define NAME(name) name##_double
#include "precondition/screen_body.h"
#undef REAL
#undef LANES
#undef NAME

#define REAL float
#define LANES giem_single_lanes
#define NAME(name) name##_single
#include "precondition/screen_body.h"

static bool is_worth_screening(const struct giem_patch_mesh *mesh)
{
    const double omega_mu = giem_omega(mesh->anomaly->period) * GIEM_MU0;
    for (size_t n = 0; n < mesh->count; n++) {
        const struct giem_medium medium = giem_medium_of(mesh, n);
        const double side = fmin(medium.width[0], medium.width[1]);
        if (omega_mu * medium.inside[0] * side * side >= WEAKEST_SCREENED) return true;
    }
    return false;
}

/* Over the volume: what the faces of one axis add to the diagonal. It takes the couplings as they were rounded, since
 * the vertical ones of a flat cell nearly cancel in the elimination. */
static double diagonal_along(const struct giem_diffusion *element, const struct row *row, size_t axis)
{
    return (double)row->coupling[2 * axis] + row->coupling[2 * axis + 1] + element->leak[axis] / element->volume;
}

/* Takes the elimination down a column one step further. The first element has no coupling to above. */
static giem_complex next_over_pivot(giem_complex diagonal, const struct row *row, giem_complex last)
{
    const double through_above =
        row->coupling[ABOVE] > 0 ? (double)row->coupling[ABOVE] * row[-1].coupling[BENEATH] : 0;
    const giem_complex pivot = diagonal - through_above * last;
    return conj(pivot) * (1 / giem_norm2(pivot));
}

/* The pivots of the element before, in full precision. */
struct elimination {
    giem_complex of_mean[3], of_slope[2];
};

static void plan_row(struct giem_screen *screen, const struct giem_patch_mesh *mesh, size_t n, struct elimination *last)
{
    const struct giem_diffusion terms = giem_diffusion_in(mesh, n);
    const uint32_t *neighbour = mesh->element[n].neighbour;
    struct row *row = &screen->row[n];
    for (size_t side = 0; side < GIEM_SIDES; side++) row->coupling[side] = (float)(terms.link[side] / terms.volume);
    for (size_t side = 0; side < LATERAL_SIDES; side++)
        row->neighbour[side] = neighbour[side] == GIEM_NOTHING ? (uint32_t)n : neighbour[side];
    const double along[3] = {diagonal_along(&terms, row, 0), diagonal_along(&terms, row, 1),
                             diagonal_along(&terms, row, 2)};
    for (size_t axis = 0; axis < 3; axis++) {
        const giem_complex diagonal = along[0] + along[1] + along[2] + GIEM_I * terms.sigma[axis];
        last->of_mean[axis] = next_over_pivot(diagonal, row, last->of_mean[axis]);
        screen->over_pivot[n][axis] = (float complex)last->of_mean[axis];
    }
    for (size_t axis = 0; axis < 2; axis++) {
        const double links = SLOPE_ALONG * along[axis] + SLOPE_ACROSS * along[1 - axis] + along[2];
        last->of_slope[axis] = next_over_pivot(links + GIEM_I * terms.sigma[axis], row, last->of_slope[axis]);
        screen->over_slope_pivot[n][axis] = (float complex)last->of_slope[axis];
    }
    const double omega_mu = giem_omega(mesh->anomaly->period) * GIEM_MU0;
    const double stiffness = SLOPE_STIFFNESS / (terms.height * terms.height * omega_mu);
    screen->over_slope_pivot[n][2] = (float complex)(1 / (stiffness + GIEM_I * terms.sigma[2]));
}

struct giem_screen *giem_screen_plan(const struct giem_patch_mesh *mesh, bool single)
{
    if (!is_worth_screening(mesh)) return NULL;
    struct giem_screen *screen = GIEM_NEW(struct giem_screen, 1);
    *screen = (struct giem_screen){.single = single,
                                   .row = GIEM_NEW(struct row, mesh->count),
                                   .over_pivot = giem_allocate(mesh->count, sizeof *screen->over_pivot),
                                   .over_slope_pivot = giem_allocate(mesh->count, sizeof *screen->over_slope_pivot),
                                   .current = giem_allocate(3 * mesh->count, giem_lanes_bytes(single)),
                                   .field = giem_allocate(3 * mesh->count, giem_lanes_bytes(single)),
                                   .slopes = giem_allocate(3 * mesh->count, giem_lanes_bytes(single))};
    screen->line_start = GIEM_NEW(size_t, mesh->anomaly->grid.cells[1] + 3);
    struct elimination last = {{0}, {0}};
    for (size_t n = 0; n < mesh->count; n++) {
        const struct giem_element *element = &mesh->element[n];
        if (n == 0 || element->neighbour[ABOVE] == GIEM_NOTHING) {
            screen->column = giem_grow(screen->column, screen->columns, sizeof *screen->column);
            screen->column[screen->columns++] =
                (struct column){(uint32_t)n, 0, (element->index[0] + element->index[1]) % 2 == 0};
        }
        if (n == 0 || element->index[1] != element[-1].index[1]) screen->lines++;
        screen->line_start[screen->lines] = screen->columns;
        screen->column[screen->columns - 1].count++;
        plan_row(screen, mesh, n, &last);
    }
    return screen;
}

void giem_screen_free(struct giem_screen *screen)
{
    if (!screen) return;
    void *const arrays[] = {screen->row,     screen->column, screen->over_pivot, screen->over_slope_pivot,
                            screen->current, screen->field,  screen->slopes,     screen->line_start,
                            screen};
    for (size_t i = 0; i < GIEM_COUNT(arrays); i++) free(arrays[i]);
}

double giem_screen_bytes(double elements, bool single)
{
    return elements * (double)(sizeof(struct row) + sizeof(float complex[2][3]) + 9 * giem_lanes_bytes(single));
}

struct giem_screen_values giem_screen_currents(const struct giem_screen *screen)
{
    return (struct giem_screen_values){screen->current, screen->slopes};
}

struct giem_screen_values giem_screen_solve(const struct giem_screen *screen)
{
    if (screen->single) solve_single(screen);
    else solve_double(screen);
    return (struct giem_screen_values){screen->field, screen->slopes};
}
