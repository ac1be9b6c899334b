#include "precondition/screen.h"

#include "support/memory.h"

/* In cell widths: the distance over which A fades beyond the mesh. */
#define FADING 3.0
/* The least omega mu sigma dx dy, in any cell, at which the screen is used. */
#define WEAKEST 1.0

/* Red, black, red: more passes save hardly an iteration. */
enum { PASSES = 3 };

/* The means, and the slopes along x and y, are solved down the columns. The vertical slope stays within its cell. */
enum { MEANS = 3, COLUMN_FUNCTIONS = 5, VERTICAL_SLOPE = 5, LATERAL_SIDES = 4, ABOVE = 4, BENEATH = 5 };

/* Of a linear function across a cell, the Laplacian takes this much over the square of the width. */
#define SLOPE_STIFFNESS 12.0

/* The equation is divided by omega mu, and then the unknown is omega mu A. */
struct row {
    uint32_t neighbour[LATERAL_SIDES]; /* the element itself where there is none */
    float coupling[GIEM_SIDES];        /* 0 where there is none */
    float complex over_pivot[GIEM_MOST_FUNCTIONS];
};

/* Elements that follow each other down one column. */
struct run {
    uint32_t first, count;
    bool red;
};

struct giem_screen {
    size_t elements, runs;
    struct row *row;
    struct run *run;
    giem_single_lanes *current, *field;
};

/* 1/m: over the distance that A spreads past a face, to the next centre or to where it has faded. */
static double over_distance(const struct giem_mesh *mesh, const struct giem_medium *medium, size_t n, size_t side,
                            double omega_mu)
{
    const struct giem_grid *grid = &mesh->anomaly->grid;
    const struct giem_element *element = &mesh->element[n];
    const size_t axis = side / 2;
    if (element->neighbour[side] != GIEM_NOTHING) {
        const size_t index = giem_max(mesh->element[element->neighbour[side]].index[axis], 1);
        return 2 / (medium->width[axis] + giem_width(grid, axis, giem_min(index, grid->cells[axis]) - 1));
    }
    const enum giem_boundary boundary = giem_boundary_at(grid, element->index, side);
    if (boundary == GIEM_SAME_CELL) return 0;
    const double spread = FADING * fmin(medium->width[0], medium->width[1]);
    const double decay = sqrt(1 / (spread * spread) + (boundary == GIEM_OPEN_AIR ? 0 : omega_mu * medium->outside[0]));
    return 1 / (medium->width[axis] / 2 + 1 / decay);
}

/* Fills element n's row, and takes the elimination down its column one step further. */
static void plan_row(struct giem_screen *screen, const struct giem_mesh *mesh, size_t n,
                     giem_complex over_pivot[COLUMN_FUNCTIONS])
{
    const struct giem_element *element = &mesh->element[n];
    const struct giem_medium medium = giem_medium_of(mesh, n);
    const double omega_mu = giem_omega(mesh->anomaly->period) * GIEM_MU0;
    struct row *row = &screen->row[n];
    double own[3] = {0, 0, 0};
    for (size_t side = 0; side < GIEM_SIDES; side++) {
        const double coupling =
            (float)(over_distance(mesh, &medium, n, side, omega_mu) / (medium.width[side / 2] * omega_mu));
        const bool linked = element->neighbour[side] != GIEM_NOTHING;
        own[side / 2] += coupling;
        row->coupling[side] = linked ? (float)coupling : 0;
        if (side < LATERAL_SIDES) row->neighbour[side] = linked ? element->neighbour[side] : (uint32_t)n;
    }
    const double through_above =
        row->coupling[ABOVE] > 0 ? (double)row->coupling[ABOVE] * row[-1].coupling[BENEATH] : 0;
    /* A slope is stiffer along its own axis. Across it, the neighbours that are left out would take up half. */
    const double along = 3, across = 0.5;
    const double lateral[COLUMN_FUNCTIONS] = {own[0] + own[1], own[0] + own[1], own[0] + own[1],
                                              along * own[0] + across * own[1], across * own[0] + along * own[1]};
    for (size_t f = 0; f < COLUMN_FUNCTIONS; f++) {
        over_pivot[f] = 1 / (lateral[f] + own[2] + GIEM_I * medium.inside[f % 3] - through_above * over_pivot[f]);
        row->over_pivot[f] = (float complex)over_pivot[f];
    }
    const double stiffness = SLOPE_STIFFNESS / (medium.width[2] * medium.width[2] * omega_mu);
    row->over_pivot[VERTICAL_SLOPE] = (float complex)(1 / (stiffness + GIEM_I * medium.inside[2]));
}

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

struct giem_screen *giem_screen_plan(const struct giem_mesh *mesh)
{
    if (!is_worth_screening(mesh)) return NULL;
    struct giem_screen *screen = GIEM_NEW(struct giem_screen, 1);
    *screen = (struct giem_screen){
        .elements = mesh->count,
        .row = GIEM_NEW(struct row, mesh->count),
        .current = giem_allocate_aligned(mesh->count * GIEM_MOST_FUNCTIONS, sizeof(giem_single_lanes)),
        .field = giem_allocate_aligned(mesh->count * GIEM_MOST_FUNCTIONS, sizeof(giem_single_lanes))};
    giem_complex over_pivot[COLUMN_FUNCTIONS] = {0};
    for (size_t n = 0; n < mesh->count; n++) {
        const struct giem_element *element = &mesh->element[n];
        if (n == 0 || element->neighbour[ABOVE] == GIEM_NOTHING) {
            screen->run = giem_grow(screen->run, screen->runs, sizeof *screen->run);
            screen->run[screen->runs++] =
                (struct run){(uint32_t)n, 0, (element->index[0] + element->index[1]) % 2 == 0};
        }
        screen->run[screen->runs - 1].count++;
        plan_row(screen, mesh, n, over_pivot);
    }
    return screen;
}

void giem_screen_free(struct giem_screen *screen)
{
    if (!screen) return;
    void *const arrays[] = {screen->row, screen->run, screen->current, screen->field, screen};
    for (size_t i = 0; i < GIEM_COUNT(arrays); i++) free(arrays[i]);
}

double giem_screen_bytes(double elements)
{
    return elements * (sizeof(struct row) + sizeof(giem_single_lanes) * 2 * GIEM_MOST_FUNCTIONS);
}

giem_single_lanes *giem_screen_currents(const struct giem_screen *screen) { return screen->current; }

static inline __attribute__((always_inline)) void scale(giem_single_lanes *value, float real, float imaginary)
{
    const giem_single_lanes v = *value;
    *value = real * v + imaginary * (giem_single_lanes){-v[1], v[0], -v[3], v[2]};
}

/* The unknown here is the induced field itself, so the right-hand side is -i J. */
static inline __attribute__((always_inline)) void solve_run(const struct giem_screen *screen, struct run run,
                                                            const size_t functions, const bool coupled)
{
    giem_single_lanes carried[COLUMN_FUNCTIONS] = {{0}};
    for (size_t n = run.first; n < run.first + run.count; n++) {
        const struct row *row = &screen->row[n];
        for (size_t f = 0; f < functions; f++) {
            giem_single_lanes sum = screen->current[n * GIEM_MOST_FUNCTIONS + f];
            sum = (giem_single_lanes){sum[1], -sum[0], sum[3], -sum[2]};
            if (coupled && f < MEANS)
                for (size_t side = 0; side < LATERAL_SIDES; side++)
                    if (row->coupling[side] > 0)
                        sum +=
                            row->coupling[side] * screen->field[(size_t)row->neighbour[side] * GIEM_MOST_FUNCTIONS + f];
            if (f < COLUMN_FUNCTIONS) sum += row->coupling[ABOVE] * carried[f];
            scale(&sum, crealf(row->over_pivot[f]), cimagf(row->over_pivot[f]));
            if (f < COLUMN_FUNCTIONS) carried[f] = sum;
            screen->field[n * GIEM_MOST_FUNCTIONS + f] = sum;
        }
    }
    for (size_t n = run.first + run.count - 1; n-- > run.first;) {
        const struct row *row = &screen->row[n];
        const float beneath = row->coupling[BENEATH];
        for (size_t f = 0; f < giem_min(functions, COLUMN_FUNCTIONS); f++) {
            scale(&carried[f], beneath * crealf(row->over_pivot[f]), beneath * cimagf(row->over_pivot[f]));
            carried[f] += screen->field[n * GIEM_MOST_FUNCTIONS + f];
            screen->field[n * GIEM_MOST_FUNCTIONS + f] = carried[f];
        }
    }
}

GIEM_VECTORISED const giem_single_lanes *giem_screen_solve(const struct giem_screen *screen)
{
    for (size_t pass = 0; pass < PASSES; pass++)
        for (const struct run *run = screen->run; run < screen->run + screen->runs; run++) {
            if (run->red != (pass % 2 == 0)) continue;
            /* The slopes do not couple between columns, so each column's first pass settles them. */
            if (pass == 0) solve_run(screen, *run, GIEM_MOST_FUNCTIONS, false);
            else if (pass == 1) solve_run(screen, *run, GIEM_MOST_FUNCTIONS, true);
            else solve_run(screen, *run, MEANS, true);
        }
    return screen->field;
}
