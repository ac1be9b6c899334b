#include "precondition/induction.h"

#include "support/memory.h"

/* In cell widths. */
#define FADING 3.0
/* The least omega mu sigma dx dy that repays a second solve for the potential. With the constant basis, false charges
 * choke the loops long before induction does. */
#define WEAKEST_WITH_SLOPES 1.0
#define WEAKEST_WITHOUT 10.0

enum { SIDES = 6, PAIR = 2, SWEEPS = 6 };

struct cell {
    float coupling[SIDES]; /* 1/m^2 */
    float centre, slope[3], screening[3];
};

struct giem_induction {
    const struct giem_basis *basis;
    size_t count;
    uint32_t (*neighbour)[SIDES];
    struct cell *cell;
    giem_complex *source, *left;
};

static struct cell describe(const struct giem_anomaly *anomaly, const struct giem_cell *cells, size_t n,
                            const uint32_t neighbour[SIDES])
{
    const struct giem_grid *grid = &anomaly->grid;
    const double width[3] = {giem_width(grid, 0, cells[n].index[0]), giem_width(grid, 1, cells[n].index[1]),
                             giem_thickness(grid, cells[n].index[2])};
    struct cell cell = {.centre = 0};
    for (size_t side = 0; side < SIDES; side++) {
        const size_t axis = side / 2;
        const bool inner = neighbour[side] != GIEM_NO_CELL;
        const double beyond = inner ? giem_width(grid, axis, cells[neighbour[side]].index[axis]) : width[axis];
        const float coupling =
            (float)(1 / (width[axis] * (inner ? (width[axis] + beyond) / 2 : FADING * fmax(width[0], width[1]))));
        cell.coupling[side] = inner ? coupling : 0;
        cell.centre += coupling;
        cell.slope[axis] = (float)(12 / (width[axis] * width[axis]));
        cell.screening[axis] = (float)(giem_omega(anomaly->period) * GIEM_MU0 * cabs(cells[n].sigma[axis]));
    }
    return cell;
}

struct giem_induction *giem_induction_plan(const struct giem_anomaly *anomaly, const struct giem_cell *cells,
                                           size_t count, uint32_t (*neighbour)[6])
{
    struct giem_induction *induction = GIEM_NEW(struct giem_induction, 1);
    *induction = (struct giem_induction){
        .basis = anomaly->grid.basis, .count = count, .neighbour = neighbour, .cell = GIEM_NEW(struct cell, count)};
    double strongest = 0;
    for (size_t n = 0; n < count; n++) {
        induction->cell[n] = describe(anomaly, cells, n, neighbour[n]);
        strongest = fmax(strongest, induction->cell[n].screening[0] * giem_width(&anomaly->grid, 0, cells[n].index[0]) *
                                        giem_width(&anomaly->grid, 1, cells[n].index[1]));
    }
    if (strongest < (induction->basis->count > 3 ? WEAKEST_WITH_SLOPES : WEAKEST_WITHOUT)) {
        giem_induction_free(induction);
        return NULL;
    }
    induction->source = GIEM_NEW(giem_complex, count * induction->basis->count * PAIR);
    induction->left = GIEM_NEW(giem_complex, count * induction->basis->count * PAIR);
    return induction;
}

void giem_induction_free(struct giem_induction *induction)
{
    if (!induction) return;
    free(induction->neighbour);
    free(induction->cell);
    free(induction->source);
    free(induction->left);
    free(induction);
}

static inline void sum_neighbours(const struct giem_induction *induction, const giem_complex *field, size_t n,
                                  giem_complex *sum)
{
    const size_t values = induction->basis->count * PAIR;
    for (size_t i = 0; i < values; i++) sum[i] = 0;
    for (size_t side = 0; side < SIDES; side++) {
        const double coupling = induction->cell[n].coupling[side];
        for (size_t i = 0; i < (coupling > 0 ? values : 0); i++)
            sum[i] += coupling * field[induction->neighbour[n][side] * values + i];
    }
}

static inline double diagonal(const struct giem_induction *induction, size_t n, size_t f)
{
    const struct giem_function *function = &induction->basis->function[f];
    return induction->cell[n].centre +
           (function->degree[function->component] ? induction->cell[n].slope[function->component] : 0);
}

GIEM_VECTORISED void giem_induction_screen(const struct giem_induction *induction, giem_complex *e)
{
    const size_t values = induction->basis->count * PAIR, count = induction->count;
    giem_complex sum[GIEM_MOST_FUNCTIONS * PAIR];
    for (size_t n = 0; n < count; n++) {
        sum_neighbours(induction, e, n, sum);
        for (size_t i = 0; i < values; i++) {
            induction->source[n * values + i] = diagonal(induction, n, i / PAIR) * e[n * values + i] - sum[i];
            induction->left[n * values + i] = e[n * values + i];
        }
    }
    /* Gauss-Seidel, forth and back. */
    for (size_t sweep = 0; sweep < SWEEPS; sweep++)
        for (size_t step = 0; step < count; step++) {
            const size_t n = sweep % 2 ? count - 1 - step : step;
            sum_neighbours(induction, induction->left, n, sum);
            for (size_t f = 0; f < induction->basis->count; f++) {
                const giem_complex inverse =
                    1 / (diagonal(induction, n, f) +
                         GIEM_I * induction->cell[n].screening[induction->basis->function[f].component]);
                for (size_t i = f * PAIR; i < (f + 1) * PAIR; i++)
                    induction->left[n * values + i] = inverse * (induction->source[n * values + i] + sum[i]);
            }
        }
    for (size_t i = 0; i < count * values; i++) e[i] -= induction->left[i];
}
