#include "precondition/diffusion.h"

#include "support/memory.h"

/* In cell widths: the distance over which the field fades beyond the mesh. */
#define FADING 3.0
/* In widths of the narrowest column. Wider pairs are left apart until the others have caught up, because a pass over
 * the columns smooths only across their narrow side. */
#define WIDEST_PAIR 3.5

enum { LATERAL_SIDES = 4 };

/* 1/m: over the distance that the field spreads past a face that has no neighbour. */
static double over_fading(enum giem_boundary boundary, const struct giem_medium *medium, size_t axis, double omega_mu)
{
    if (boundary == GIEM_SAME_CELL) return 0;
    const double narrowest = fmin(medium->width[0], medium->width[1]);
    const double spread = FADING * narrowest;
    const double decay = sqrt(1 / (spread * spread) + (boundary == GIEM_OPEN_AIR ? 0 : omega_mu * medium->outside[0]));
    return 1 / (medium->width[axis] / 2 + 1 / decay);
}

static struct giem_diffusion_element describe(const struct giem_diffusion *diffusion, const struct giem_mesh *mesh,
                                              size_t n)
{
    const struct giem_grid *grid = &mesh->anomaly->grid;
    const struct giem_element *element = &mesh->element[n];
    const struct giem_medium medium = giem_medium_of(mesh, n);
    const double omega_mu = giem_omega(mesh->anomaly->period) * GIEM_MU0;
    struct giem_diffusion_element own = {.volume = medium.width[0] * medium.width[1] * medium.width[2]};
    for (size_t axis = 0; axis < 3; axis++) {
        own.index[axis] = element->index[axis];
        own.mass[axis] = own.volume * medium.inside[axis];
        if (axis < 2) diffusion->width[axis][own.index[axis]] = medium.width[axis];
    }
    for (size_t side = 0; side < GIEM_SIDES; side++) {
        const size_t axis = side / 2;
        const double area = giem_face_area(&medium, axis);
        own.neighbour[side] = element->neighbour[side];
        if (element->neighbour[side] == GIEM_NOTHING) {
            const enum giem_boundary boundary = giem_boundary_at(grid, element->index, side);
            own.leak[axis] += area * over_fading(boundary, &medium, axis, omega_mu) / omega_mu;
            continue;
        }
        const size_t index = giem_max(mesh->element[element->neighbour[side]].index[axis], 1);
        const double distance =
            (medium.width[axis] + giem_width(grid, axis, giem_min(index, grid->cells[axis]) - 1)) / 2;
        own.link[side] = area / (distance * omega_mu);
    }
    return own;
}

struct giem_diffusion giem_diffusion_on(const struct giem_mesh *mesh)
{
    struct giem_diffusion diffusion = {.count = mesh->count,
                                       .element = GIEM_NEW(struct giem_diffusion_element, mesh->count)};
    for (size_t axis = 0; axis < 2; axis++) {
        diffusion.columns[axis] = mesh->anomaly->grid.cells[axis] + 2;
        diffusion.width[axis] = GIEM_NEW(double, diffusion.columns[axis]);
    }
    for (size_t n = 0; n < mesh->count; n++) diffusion.element[n] = describe(&diffusion, mesh, n);
    return diffusion;
}

void giem_diffusion_free(struct giem_diffusion *diffusion)
{
    free(diffusion->element);
    free(diffusion->width[0]);
    free(diffusion->width[1]);
}

/* The least that two neighbouring columns measure together. */
static double narrowest_pair(const struct giem_diffusion *diffusion)
{
    double narrowest = HUGE_VAL;
    for (size_t axis = 0; axis < 2; axis++)
        for (const double *w = diffusion->width[axis]; w + 1 < diffusion->width[axis] + diffusion->columns[axis]; w++)
            if (w[0] > 0 && w[1] > 0) narrowest = fmin(narrowest, w[0] + w[1]);
    return narrowest;
}

/* Sets the coarse columns along one axis, and returns which of them each fine one joins. */
static uint32_t *pair_columns(const struct giem_diffusion *fine, size_t axis, double widest,
                              struct giem_diffusion *coarse)
{
    const double *width = fine->width[axis];
    uint32_t *joins = GIEM_NEW(uint32_t, fine->columns[axis]);
    coarse->width[axis] = GIEM_NEW(double, fine->columns[axis]);
    for (size_t i = 0; i < fine->columns[axis];) {
        const bool paired =
            i + 1 < fine->columns[axis] && width[i] > 0 && width[i + 1] > 0 && width[i] + width[i + 1] <= widest;
        for (const size_t end = i + 1 + paired; i < end; i++) {
            joins[i] = (uint32_t)coarse->columns[axis];
            coarse->width[axis][coarse->columns[axis]] += width[i];
        }
        coarse->columns[axis]++;
    }
    return joins;
}

/* Makes the coarse elements, one row of columns at a time. */
static void find_parents(const struct giem_diffusion *fine, uint32_t *const joins[2], struct giem_diffusion *coarse,
                         uint32_t *parent)
{
    size_t layers = 0;
    for (size_t n = 0; n < fine->count; n++) layers = giem_max(layers, fine->element[n].index[2] + 1);
    for (size_t first = 0, end = 0; first < fine->count; first = end) {
        const uint32_t row = joins[1][fine->element[first].index[1]];
        uint32_t *number = GIEM_NEW(uint32_t, coarse->columns[0] * layers);
        for (end = first; end < fine->count && joins[1][fine->element[end].index[1]] == row; end++) {
            parent[end] = (uint32_t)(joins[0][fine->element[end].index[0]] * layers + fine->element[end].index[2]);
            number[parent[end]] = 1;
        }
        for (size_t place = 0; place < coarse->columns[0] * layers; place++) {
            if (!number[place]) continue;
            number[place] = (uint32_t)coarse->count;
            struct giem_diffusion_element *element = &coarse->element[coarse->count++];
            *element =
                (struct giem_diffusion_element){.index = {(uint32_t)(place / layers), row, (uint32_t)(place % layers)}};
            for (size_t side = 0; side < GIEM_SIDES; side++) element->neighbour[side] = GIEM_NOTHING;
        }
        for (size_t n = first; n < end; n++) parent[n] = number[parent[n]];
        free(number);
    }
}

/* The terms of the fine elements add up, but a link across spans a longer distance. */
static void add_terms(const struct giem_diffusion *fine, size_t n, const uint32_t *parent,
                      const struct giem_diffusion *coarse)
{
    const struct giem_diffusion_element *own = &fine->element[n];
    struct giem_diffusion_element *sum = &coarse->element[parent[n]];
    sum->volume += own->volume;
    for (size_t axis = 0; axis < 3; axis++) {
        sum->mass[axis] += own->mass[axis];
        sum->leak[axis] += own->leak[axis];
    }
    for (size_t side = 0; side < GIEM_SIDES; side++) {
        const size_t axis = side / 2, next = own->neighbour[side];
        if (next == GIEM_NOTHING || parent[next] == parent[n]) continue;
        double shorter = 1;
        if (axis < 2)
            shorter = (fine->width[axis][own->index[axis]] + fine->width[axis][fine->element[next].index[axis]]) /
                      (coarse->width[axis][sum->index[axis]] +
                       coarse->width[axis][coarse->element[parent[next]].index[axis]]);
        sum->neighbour[side] = parent[next];
        sum->link[side] += shorter * own->link[side];
    }
}

struct giem_diffusion giem_diffusion_coarsened(const struct giem_diffusion *fine, uint32_t *parent)
{
    struct giem_diffusion coarse = {.element = GIEM_NEW(struct giem_diffusion_element, fine->count)};
    const double widest = WIDEST_PAIR / 2 * narrowest_pair(fine);
    uint32_t *const joins[2] = {pair_columns(fine, 0, widest, &coarse), pair_columns(fine, 1, widest, &coarse)};
    find_parents(fine, joins, &coarse, parent);
    for (size_t n = 0; n < fine->count; n++) add_terms(fine, n, parent, &coarse);
    free(joins[0]);
    free(joins[1]);
    return coarse;
}

double giem_diffusion_coupling(const struct giem_diffusion *diffusion)
{
    double largest = 0;
    for (size_t n = 0; n < diffusion->count; n++) {
        const struct giem_diffusion_element *element = &diffusion->element[n];
        double across = 0;
        for (size_t side = 0; side < LATERAL_SIDES; side++) across += element->link[side];
        const double held = element->leak[0] + element->leak[1] + element->leak[2] + element->mass[0];
        largest = fmax(largest, across / (across + held));
    }
    return largest;
}
