#include "precondition/induction.h"

#include "precondition/diffusion.h"
#include "support/memory.h"

/* The least omega mu sigma dx dy that repays a second solve for the potential. False charges choke the current loops
 * long before induction does. */
#define WEAKEST 10.0

enum { SWEEPS = 6 };

struct cell {
    uint32_t neighbour[GIEM_SIDES]; /* the cell itself where there is none */
    float coupling[GIEM_SIDES];     /* 1/m^2; 0 where there is none */
    float centre, screening[3];
};

struct giem_induction {
    size_t count;
    struct cell *cell;
    giem_lanes *source, *left; /* L e, and f */
};

static struct cell describe(const struct giem_patch_mesh *mesh, size_t n, const struct giem_medium *medium)
{
    const struct giem_grid *grid = &mesh->anomaly->grid;
    const struct giem_element *element = &mesh->element[n];
    struct cell cell = {.centre = 0};
    for (size_t side = 0; side < GIEM_SIDES; side++) {
        const size_t axis = side / 2;
        const uint32_t across = element->neighbour[side];
        const uint32_t other = across == GIEM_NOTHING ? GIEM_NOTHING : mesh->element[across].cell;
        const bool inner = other != GIEM_NOTHING;
        const double distance = inner
                                    ? (medium->width[axis] + giem_width(grid, axis, mesh->cells[other].index[axis])) / 2
                                    : GIEM_FADING * fmin(medium->width[0], medium->width[1]);
        const float coupling = (float)(1 / (medium->width[axis] * distance));
        cell.neighbour[side] = inner ? other : element->cell;
        cell.coupling[side] = inner ? coupling : 0;
        cell.centre += coupling;
        cell.screening[axis] = (float)(giem_omega(mesh->anomaly->period) * GIEM_MU0 * medium->inside[axis]);
    }
    return cell;
}

struct giem_induction *giem_induction_plan(const struct giem_patch_mesh *mesh, size_t cells)
{
    struct giem_induction *induction = GIEM_NEW(struct giem_induction, 1);
    *induction = (struct giem_induction){.count = cells, .cell = GIEM_NEW(struct cell, cells)};
    double strongest = 0;
    for (size_t n = 0; n < mesh->count; n++) {
        if (mesh->element[n].cell == GIEM_NOTHING) continue;
        const struct giem_medium medium = giem_medium_of(mesh, n);
        struct cell *cell = &induction->cell[mesh->element[n].cell];
        *cell = describe(mesh, n, &medium);
        strongest = fmax(strongest, cell->screening[0] * medium.width[0] * medium.width[1]);
    }
    if (strongest < WEAKEST) {
        giem_induction_free(induction);
        return NULL;
    }
    induction->source = giem_allocate_aligned(3 * cells, sizeof(giem_lanes));
    induction->left = giem_allocate_aligned(3 * cells, sizeof(giem_lanes));
    return induction;
}

void giem_induction_free(struct giem_induction *induction)
{
    if (!induction) return;
    free(induction->cell);
    free(induction->source);
    free(induction->left);
    free(induction);
}

double giem_induction_bytes(double cells) { return cells * (sizeof(struct cell) + sizeof(giem_lanes[2][3])); }

static inline __attribute__((always_inline)) void sum_neighbours(const struct cell *cell, const giem_lanes *field,
                                                                 giem_lanes sum[3])
{
    for (size_t axis = 0; axis < 3; axis++) {
        sum[axis] = (giem_lanes){0};
        for (size_t side = 0; side < GIEM_SIDES; side++)
            sum[axis] += (double)cell->coupling[side] * field[3 * (size_t)cell->neighbour[side] + axis];
    }
}

GIEM_VECTORISED void giem_induction_screen(const struct giem_induction *induction, giem_lanes *e)
{
    const size_t count = induction->count;
    giem_lanes sum[3], *source = induction->source, *left = induction->left;
    for (size_t n = 0; n < count; n++) {
        sum_neighbours(&induction->cell[n], e, sum);
        for (size_t axis = 0; axis < 3; axis++) {
            source[3 * n + axis] = (double)induction->cell[n].centre * e[3 * n + axis] - sum[axis];
            left[3 * n + axis] = e[3 * n + axis];
        }
    }
    /* Gauss-Seidel, forth and back. */
    for (size_t sweep = 0; sweep < SWEEPS; sweep++)
        for (size_t step = 0; step < count; step++) {
            const size_t n = sweep % 2 ? count - 1 - step : step;
            const struct cell *cell = &induction->cell[n];
            sum_neighbours(cell, left, sum);
            for (size_t axis = 0; axis < 3; axis++) {
                const double real = cell->centre, imaginary = cell->screening[axis];
                const double over_size = 1 / (real * real + imaginary * imaginary);
                const giem_lanes v = over_size * (source[3 * n + axis] + sum[axis]);
                left[3 * n + axis] = real * v + imaginary * (giem_lanes){v[1], -v[0], v[3], -v[2]};
            }
        }
    for (size_t i = 0; i < 3 * count; i++) e[i] -= left[i];
}
