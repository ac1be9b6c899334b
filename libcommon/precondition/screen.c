#include "precondition/screen.h"

#include <string.h>

#include "precondition/diffusion.h"
#include "support/memory.h"

/* The least omega mu sigma dx dy, in any cell, at which the screen is used. */
#define WEAKEST 1.0
/* Columns that are coupled less than this need no coarser level. */
#define LEAST_COUPLING 0.5

/* Of a linear function across a cell, the Laplacian takes this much over the square of the width. */
#define SLOPE_STIFFNESS 12.0
/* A lateral slope has this many of its mean's links along its own axis. Across it, the neighbours that are left out
 * would take up half. */
#define SLOPE_ALONG 3.0
#define SLOPE_ACROSS 0.5

enum { LATERAL_SIDES = 4, ABOVE = 4, BENEATH = 5, MOST_LEVELS = 24 };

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

struct level {
    size_t elements, columns;
    struct row *row;
    float complex (*over_pivot)[3];
    struct column *column;
    uint32_t *parent; /* each element's on the next level */
    float *share;     /* of its parent's volume */
    void *current, *field;
};

struct giem_screen {
    bool single;
    size_t levels;
    struct level level[MOST_LEVELS];
    float complex (*over_slope_pivot)[3];
    void *slopes;
};

#define LANES giem_lanes
#define NAME(name) name##_double
#include "precondition/screen_body.h"
#undef LANES
#undef NAME

#define LANES giem_single_lanes
#define NAME(name) name##_single
#include "precondition/screen_body.h"

static bool is_worth_screening(const struct giem_mesh *mesh)
{
    const double omega_mu = giem_omega(mesh->anomaly->period) * GIEM_MU0;
    for (size_t n = 0; n < mesh->count; n++) {
        const struct giem_medium medium = giem_medium_of(mesh, n);
        const double side = fmin(medium.width[0], medium.width[1]);
        if (omega_mu * medium.inside[0] * side * side >= WEAKEST) return true;
    }
    return false;
}

/* Over the volume: what the faces of one axis add to the diagonal. It takes the couplings as they were rounded, since
 * the vertical ones of a flat cell nearly cancel in the elimination. */
static double diagonal_along(const struct giem_diffusion_element *element, const struct row *row, size_t axis)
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

static struct level plan_level(const struct giem_diffusion *diffusion, bool single)
{
    const size_t count = diffusion->count;
    struct level level = {.elements = count,
                          .row = GIEM_NEW(struct row, count),
                          .over_pivot = giem_allocate(count, sizeof *level.over_pivot),
                          .current = giem_allocate(3 * count, giem_lanes_bytes(single)),
                          .field = giem_allocate(3 * count, giem_lanes_bytes(single))};
    giem_complex over_pivot[3] = {0};
    for (size_t n = 0; n < count; n++) {
        const struct giem_diffusion_element *element = &diffusion->element[n];
        const double over_volume = 1 / element->volume;
        struct row *row = &level.row[n];
        if (n == 0 || element->neighbour[ABOVE] == GIEM_NOTHING) {
            level.column = giem_grow(level.column, level.columns, sizeof *level.column);
            level.column[level.columns++] =
                (struct column){(uint32_t)n, 0, (element->index[0] + element->index[1]) % 2 == 0};
        }
        level.column[level.columns - 1].count++;
        for (size_t side = 0; side < GIEM_SIDES; side++)
            row->coupling[side] = (float)(element->link[side] * over_volume);
        for (size_t side = 0; side < LATERAL_SIDES; side++)
            row->neighbour[side] = element->neighbour[side] == GIEM_NOTHING ? (uint32_t)n : element->neighbour[side];
        const double links =
            diagonal_along(element, row, 0) + diagonal_along(element, row, 1) + diagonal_along(element, row, 2);
        for (size_t axis = 0; axis < 3; axis++) {
            over_pivot[axis] =
                next_over_pivot(links + GIEM_I * element->mass[axis] * over_volume, row, over_pivot[axis]);
            level.over_pivot[n][axis] = (float complex)over_pivot[axis];
        }
    }
    return level;
}

static void plan_slopes(struct giem_screen *screen, const struct giem_mesh *mesh,
                        const struct giem_diffusion *diffusion)
{
    const double omega_mu = giem_omega(mesh->anomaly->period) * GIEM_MU0;
    screen->over_slope_pivot = giem_allocate(mesh->count, sizeof *screen->over_slope_pivot);
    screen->slopes = giem_allocate_aligned(3 * mesh->count, giem_lanes_bytes(screen->single));
    giem_complex over_pivot[2] = {0};
    for (size_t n = 0; n < mesh->count; n++) {
        const struct giem_diffusion_element *element = &diffusion->element[n];
        const struct row *row = &screen->level[0].row[n];
        for (size_t axis = 0; axis < 2; axis++) {
            const double links = SLOPE_ALONG * diagonal_along(element, row, axis) +
                                 SLOPE_ACROSS * diagonal_along(element, row, 1 - axis) +
                                 diagonal_along(element, row, 2);
            over_pivot[axis] =
                next_over_pivot(links + GIEM_I * element->mass[axis] / element->volume, row, over_pivot[axis]);
            screen->over_slope_pivot[n][axis] = (float complex)over_pivot[axis];
        }
        const double height =
            element->volume / (diffusion->width[0][element->index[0]] * diffusion->width[1][element->index[1]]);
        const double stiffness = SLOPE_STIFFNESS / (height * height * omega_mu);
        screen->over_slope_pivot[n][2] = (float complex)(1 / (stiffness + GIEM_I * element->mass[2] / element->volume));
    }
}

/* Replaces the equation by that of the next level. Returns whether that has fewer elements. */
static bool coarsen(struct level *level, struct giem_diffusion *diffusion)
{
    level->parent = GIEM_NEW(uint32_t, level->elements);
    level->share = GIEM_NEW(float, level->elements);
    const struct giem_diffusion coarse = giem_diffusion_coarsened(diffusion, level->parent);
    for (size_t n = 0; n < level->elements; n++)
        level->share[n] = (float)(diffusion->element[n].volume / coarse.element[level->parent[n]].volume);
    giem_diffusion_free(diffusion);
    *diffusion = coarse;
    return coarse.count < level->elements;
}

struct giem_screen *giem_screen_plan(const struct giem_mesh *mesh, bool single)
{
    if (!is_worth_screening(mesh)) return NULL;
    struct giem_screen *screen = GIEM_NEW(struct giem_screen, 1);
    struct giem_diffusion diffusion = giem_diffusion_on(mesh);
    screen->single = single;
    screen->level[screen->levels++] = plan_level(&diffusion, single);
    plan_slopes(screen, mesh, &diffusion);
    while (screen->levels < MOST_LEVELS && giem_diffusion_coupling(&diffusion) > LEAST_COUPLING &&
           coarsen(&screen->level[screen->levels - 1], &diffusion))
        screen->level[screen->levels++] = plan_level(&diffusion, single);
    giem_diffusion_free(&diffusion);
    return screen;
}

void giem_screen_free(struct giem_screen *screen)
{
    if (!screen) return;
    for (struct level *level = screen->level; level < screen->level + screen->levels; level++) {
        void *const arrays[] = {level->row,   level->over_pivot, level->column, level->parent,
                                level->share, level->current,    level->field};
        for (size_t i = 0; i < GIEM_COUNT(arrays); i++) free(arrays[i]);
    }
    free(screen->over_slope_pivot);
    free(screen->slopes);
    free(screen);
}

double giem_screen_bytes(double elements, bool single)
{
    const double all_levels = 1.6, values = 3 * (double)giem_lanes_bytes(single), pivots = sizeof(float complex[3]);
    const double on_a_level = sizeof(struct row) + sizeof(uint32_t) + sizeof(float) + pivots + 2 * values;
    return elements * (all_levels * on_a_level + pivots + values);
}

struct giem_screen_values giem_screen_currents(const struct giem_screen *screen)
{
    return (struct giem_screen_values){screen->level[0].current, screen->slopes};
}

struct giem_screen_values giem_screen_solve(const struct giem_screen *screen)
{
    if (screen->single) solve_single(screen);
    else solve_double(screen);
    return (struct giem_screen_values){screen->level[0].field, screen->slopes};
}
