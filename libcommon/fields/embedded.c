#include "fields/embedded.h"

#include <string.h>

#include "fields/fit.h"
#include "support/memory.h"

/* In cells. Beyond the outermost centres the shares go on linearly, as far as the grid's side. */
#define FARTHEST_BEYOND 0.75
/* In the least side of any cell. */
#define TOUCHING 1e-7
/* Under this contrast a first guess gains nothing. */
#define LEAST_CONTRAST_FOR_GUESS 4.0
/* Of a wire's current: less than this is rounding. */
#define NO_CURRENT 1e-12

/* Gauss's two nodes are exact for the product of two linear shares. */
enum { NODES = 2, STEPS_OF_BURIED = 32 };

struct embedding {
    const struct giem_anomaly *anomaly;
    double strength;   /* A */
    double *centre[3]; /* of the cells */
    giem_complex *current;
    double node[NODES], weight[NODES];
    enum giem_fit_use use;
    bool lacks_cells;
    bool buried; /* the wire is laid under the ground, and not where it is */
};

static struct giem_stand stand_of_vertex(const struct giem_anomaly *anomaly, const struct giem_source *source,
                                         size_t vertex)
{
    return giem_stand_on(&anomaly->ground, source->point[vertex], source->ground ? source->ground[vertex] : 0);
}

static bool conducts_far_better(const struct giem_anomaly *anomaly, const struct giem_cell *cell)
{
    giem_complex mean[3];
    for (size_t axis = 0; axis < 3; axis++) mean[axis] = giem_conductivity_matrix(cell, axis).mean;
    return giem_squared_contrast(mean, &anomaly->background[3 * (size_t)cell->index[2]]) >
           LEAST_CONTRAST_FOR_GUESS * LEAST_CONTRAST_FOR_GUESS;
}

static bool boxes_meet(const struct giem_box *a, const struct giem_box *b)
{
    for (size_t axis = 0; axis < 3; axis++)
        if (a->low[axis] > b->high[axis] || b->low[axis] > a->high[axis]) return false;
    return true;
}

static double share_in_cells(const struct giem_anomaly *anomaly, const struct giem_source *source)
{
    struct giem_source placed = *source;
    placed.point = giem_allocate(source->points, sizeof *placed.point);
    for (size_t p = 0; p < source->points; p++) {
        const struct giem_stand stand = stand_of_vertex(anomaly, source, p);
        for (size_t axis = 0; axis < 3; axis++) placed.point[p][axis] = stand.point[axis];
    }
    const struct giem_box around = giem_source_box(&placed);
    const double margin = TOUCHING * giem_shortest_side(&anomaly->grid);
    double share = 0;
    for (size_t n = 0; n < anomaly->count && share < 1; n++) {
        const struct giem_cell *cell = &anomaly->cell[n];
        struct giem_box box = giem_cell_box(&anomaly->grid, cell->index[0], cell->index[1], cell->index[2]);
        for (size_t axis = 0; axis < 3; axis++) {
            box.low[axis] -= margin;
            box.high[axis] += margin;
        }
        if (boxes_meet(&box, &around) && giem_source_meets(&placed, &box))
            share = fmax(share, giem_presence(giem_unlikeness_to_host(anomaly, cell)));
    }
    free(placed.point);
    return giem_team_max(share);
}

void giem_find_shares_in_cells(const struct giem_anomaly *anomaly, const struct giem_sources *sources)
{
    for (size_t s = 0; s < sources->count; s++)
        if (giem_may_need_cells(&sources->source[s]))
            sources->source[s].in_cells = share_in_cells(anomaly, &sources->source[s]);
}

double giem_largest_share_in_cells(const struct giem_sources *sources)
{
    double share = 0;
    for (size_t s = 0; s < sources->count; s++) share = fmax(share, sources->source[s].in_cells);
    return share;
}

static bool sea_leads(const struct giem_anomaly *anomaly, size_t layer) { return giem_lead_of_sea(anomaly, layer) > 0; }

/* Moments are [dipole][axis], in A m. */
static void add_dipoles(struct embedding *e, struct giem_stand *stands, size_t count, const double *moments)
{
    const struct giem_anomaly *anomaly = e->anomaly;
    for (size_t n = 0; n < count; n++)
        stands[n].sea_leads = sea_leads(anomaly, giem_cell_at(&anomaly->grid, 2, stands[n].point[2]));
    struct giem_fit *fits = giem_fit_points(anomaly, stands, count, e->use);
    for (size_t n = 0; n < count; n++) {
        e->lacks_cells = e->lacks_cells || fits[n].share == 0;
        for (const struct giem_fit_term *term = fits[n].term; term < fits[n].term + fits[n].terms; term++) {
            const double volume =
                giem_cell_volume(&anomaly->grid, anomaly->cell[term->unknown / GIEM_MOST_FUNCTIONS].index);
            for (size_t axis = 0; axis < 3; axis++)
                e->current[term->unknown] += moments[3 * n + axis] * term->weight[axis] / volume;
        }
    }
    giem_fits_free(fits, count);
}

/* Amperes from the centre of a cell to that of the next along the axis. */
static void add_flow(struct embedding *e, const size_t from[3], size_t axis, double flow)
{
    const struct giem_anomaly *anomaly = e->anomaly;
    if (fabs(flow) < NO_CURRENT * fabs(e->strength)) return;
    for (size_t side = 0; side < 2; side++) {
        size_t index[3] = {from[0], from[1], from[2]};
        index[axis] += side;
        if (index[1] < anomaly->rows.first || index[1] >= anomaly->rows.first + anomaly->rows.count) continue;
        const struct giem_cell *cell = giem_find_cell(anomaly, index[0], index[1], index[2]);
        e->lacks_cells = e->lacks_cells || !cell;
        if (!cell) continue;
        /* The density rises from 0 on the cell's far face to this on the one between the two. */
        const double density =
            flow * giem_width(&anomaly->grid, axis, index[axis]) / giem_cell_volume(&anomaly->grid, cell->index);
        giem_complex *current = e->current + (size_t)(cell - anomaly->cell) * GIEM_MOST_FUNCTIONS;
        current[axis] += density / 2;
        current[3 + axis] += (side ? -density : density) / (2 * GIEM_ROOT3);
    }
}

/* A straight piece that crosses no plane of centres. */
static void add_piece(struct embedding *e, const double from[3], const double to[3])
{
    size_t first[3];
    double start[3], step[3]; /* in parts of the way between two centres */
    for (size_t axis = 0; axis < 3; axis++) {
        const double *centre = e->centre[axis];
        first[axis] = giem_count_below(centre + 1, e->anomaly->grid.cells[axis] - 2, (from[axis] + to[axis]) / 2);
        const double gap = centre[first[axis] + 1] - centre[first[axis]];
        start[axis] = (from[axis] - centre[first[axis]]) / gap;
        step[axis] = (to[axis] - from[axis]) / gap;
        e->lacks_cells = e->lacks_cells || fmin(start[axis], start[axis] + step[axis]) < -FARTHEST_BEYOND ||
                         fmax(start[axis], start[axis] + step[axis]) > 1 + FARTHEST_BEYOND;
    }
    for (size_t axis = 0; axis < 3; axis++)
        for (size_t corner = 0; corner < 4; corner++) {
            const size_t across[2] = {(axis + 1) % 3, (axis + 2) % 3}, side[2] = {corner % 2, corner / 2};
            size_t index[3] = {first[0], first[1], first[2]};
            double mean = 0;
            for (size_t n = 0; n < NODES; n++) {
                double share = e->weight[n];
                for (size_t i = 0; i < 2; i++) {
                    const double part = start[across[i]] + e->node[n] * step[across[i]];
                    share *= side[i] ? part : 1 - part;
                }
                mean += share;
            }
            for (size_t i = 0; i < 2; i++) index[across[i]] += side[i];
            add_flow(e, index, axis, e->strength * step[axis] * mean);
        }
}

static void add_segment(struct embedding *e, const double from[3], const double to[3])
{
    const size_t *cells = e->anomaly->grid.cells;
    double *cut = GIEM_NEW(double, 2 + cells[0] + cells[1] + cells[2]);
    size_t cuts = 2;
    cut[1] = 1;
    for (size_t axis = 0; axis < 3; axis++)
        if (from[axis] != to[axis])
            for (size_t i = 0; i < cells[axis]; i++) {
                const double part = (e->centre[axis][i] - from[axis]) / (to[axis] - from[axis]);
                if (part > 0 && part < 1) cut[cuts++] = part;
            }
    cuts = giem_sort_unique(cut, cuts, 0);
    for (size_t c = 1; c < cuts; c++) {
        double end[2][3];
        for (size_t axis = 0; axis < 3; axis++)
            for (size_t i = 0; i < 2; i++) end[i][axis] = from[axis] + cut[c - 1 + i] * (to[axis] - from[axis]);
        add_piece(e, end[0], end[1]);
    }
    free(cut);
}

/* The centre of the nearest cell in the electrode's column that lies mostly on the electrode's side of the ground. */
static void find_anchor(const struct embedding *e, const struct giem_stand *electrode, double anchor[3])
{
    const struct giem_grid *grid = &e->anomaly->grid;
    for (size_t axis = 0; axis < 2; axis++)
        anchor[axis] = e->centre[axis][giem_cell_at(grid, axis, electrode->point[axis])];
    const double depth = giem_ground_at(&e->anomaly->ground, anchor);
    size_t k = giem_cell_at(grid, 2, electrode->point[2]);
    if (electrode->medium == GIEM_IN_SEA && sea_leads(e->anomaly, k))
        while (k > 0 && e->centre[2][k] > depth && sea_leads(e->anomaly, k - 1)) k--;
    else
        while (k + 1 < grid->cells[2] && e->centre[2][k] < depth) k++;
    anchor[2] = e->centre[2][k];
}

/* The wire goes on from `end` to the anchor, and dipoles bring its current back to the electrode. The sign is 1 at the
 * wire's end, and -1 at its start. */
static void add_electrode(struct embedding *e, const struct giem_stand *electrode, const double end[3], double sign)
{
    double anchor[3], moments[NODES][3];
    struct giem_stand stands[NODES];
    find_anchor(e, electrode, anchor);
    add_segment(e, sign > 0 ? end : anchor, sign > 0 ? anchor : end);
    for (size_t n = 0; n < NODES; n++) {
        stands[n] = (struct giem_stand){.medium = electrode->medium};
        if (electrode->medium == GIEM_IN_SEA && !sea_leads(e->anomaly, giem_cell_at(&e->anomaly->grid, 2, anchor[2])))
            stands[n].medium = GIEM_IN_ROCK;
        for (size_t axis = 0; axis < 3; axis++) {
            stands[n].point[axis] = anchor[axis] + e->node[n] * (electrode->point[axis] - anchor[axis]);
            moments[n][axis] = sign * e->strength * e->weight[n] * (electrode->point[axis] - anchor[axis]);
        }
    }
    add_dipoles(e, stands, NODES, (const double *)moments);
}

/* Lowers a point until the cells that would share a wire there are all rock. */
static void bury(const struct embedding *e, double point[3])
{
    const struct giem_grid *grid = &e->anomaly->grid;
    size_t first[2];
    for (size_t axis = 0; axis < 2; axis++)
        first[axis] = giem_count_below(e->centre[axis] + 1, grid->cells[axis] - 2, point[axis]);
    double deepest = -HUGE_VAL;
    for (size_t i = first[0]; i <= first[0] + 2; i++)
        for (size_t j = first[1]; j <= first[1] + 2; j++)
            deepest = fmax(deepest, giem_ground_at(&e->anomaly->ground,
                                                   (const double[2]){giem_edge(grid, 0, i), giem_edge(grid, 1, j)}));
    point[2] = fmax(point[2], e->centre[2][giem_min(giem_cell_at(grid, 2, deepest) + 1, grid->cells[2] - 1)]);
}

static void add_wire(struct embedding *e, const struct giem_source *source)
{
    const struct giem_stand first = stand_of_vertex(e->anomaly, source, 0);
    const size_t steps = e->buried ? STEPS_OF_BURIED : 1;
    struct giem_stand last = first;
    double start[3], reached[3];
    memcpy(start, first.point, sizeof start);
    if (e->buried) bury(e, start);
    memcpy(reached, start, sizeof start);
    for (size_t p = 1; p < source->points; p++) {
        const struct giem_stand next = stand_of_vertex(e->anomaly, source, p);
        for (size_t step = steps; step-- > 0;) {
            double point[3];
            for (size_t axis = 0; axis < 3; axis++)
                point[axis] = next.point[axis] - (next.point[axis] - last.point[axis]) * (double)step / (double)steps;
            if (e->buried) bury(e, point);
            add_segment(e, reached, point);
            memcpy(reached, point, sizeof point);
        }
        last = next;
    }
    if (!giem_is_grounded(source)) return;
    add_electrode(e, &first, start, -1);
    add_electrode(e, &last, reached, 1);
}

/* Returns whether any cell that it needs is not active. */
static bool embed(const struct giem_anomaly *anomaly, const struct giem_source *source, bool buried,
                  giem_complex *current)
{
    const struct giem_grid *grid = &anomaly->grid;
    if (grid->method != GIEM_BY_MODES || grid->basis != &giem_linear_basis) return true;
    if (grid->cells[0] < 2 || grid->cells[1] < 2 || grid->cells[2] < 2) return true;
    struct embedding e = {.anomaly = anomaly, .strength = source->in_cells * source->strength[0], .buried = buried};
    e.current = current;
    e.use = source->is_of_second_format ? GIEM_AS_IN_SECOND_FORMAT : GIEM_BETWEEN_CENTRES;
    giem_gauss_legendre(NODES, e.node, e.weight);
    for (size_t axis = 0; axis < 3; axis++) {
        e.centre[axis] = GIEM_NEW(double, grid->cells[axis]);
        for (size_t i = 0; i < grid->cells[axis]; i++) e.centre[axis][i] = giem_centre(grid, axis, i);
    }
    struct giem_stand first = stand_of_vertex(anomaly, source, 0);
    double moment[3];
    for (size_t axis = 0; axis < 3; axis++) moment[axis] = source->in_cells * source->strength[axis];
    if (source->type == GIEM_WIRE) add_wire(&e, source);
    else add_dipoles(&e, &first, 1, moment);
    for (size_t axis = 0; axis < 3; axis++) free(e.centre[axis]);
    return giem_team_max(e.lacks_cells) > 0;
}

giem_complex *giem_currents_in_cells(const struct giem_anomaly *anomaly, const struct giem_source *sources,
                                     size_t count)
{
    giem_complex *currents = NULL;
    for (size_t s = 0; s < count; s++) {
        if (sources[s].in_cells == 0) continue;
        if (!currents) currents = GIEM_NEW(giem_complex, count * giem_unknowns(anomaly));
        embed(anomaly, &sources[s], false, currents + s * giem_unknowns(anomaly));
    }
    return currents;
}

bool giem_lacks_cells(const struct giem_anomaly *anomaly, const struct giem_source *source)
{
    if (source->in_cells == 0) return false;
    giem_complex *current = GIEM_NEW(giem_complex, giem_unknowns(anomaly));
    const bool lacks = embed(anomaly, source, false, current);
    free(current);
    return lacks;
}

/* The guess is the field whose current cancels the source's own. A wire on a slope lies partly in the air, where
 * nothing can flow, so a buried one with the same electrodes stands in for it. */
void giem_guess_for_source(const struct giem_anomaly *anomaly, const struct giem_source *source, giem_complex *field)
{
    if (source->in_cells == 0 || !giem_is_grounded(source)) return;
    giem_complex *current = GIEM_NEW(giem_complex, giem_unknowns(anomaly));
    embed(anomaly, source,
          giem_has_relief(&anomaly->ground) && stand_of_vertex(anomaly, source, 0).medium != GIEM_IN_SEA, current);
    for (size_t n = 0; n < anomaly->count; n++)
        for (size_t axis = 0; axis < 3; axis++) {
            const size_t mean = n * GIEM_MOST_FUNCTIONS + axis, slope = mean + 3;
            if ((current[mean] == 0 && current[slope] == 0) || !conducts_far_better(anomaly, &anomaly->cell[n]))
                continue;
            const struct giem_moments sigma = giem_conductivity_matrix(&anomaly->cell[n], axis);
            const giem_complex determinant = sigma.mean * sigma.slope - sigma.cross * sigma.cross;
            field[mean] -= (sigma.slope * current[mean] - sigma.cross * current[slope]) / determinant;
            field[slope] -= (sigma.mean * current[slope] - sigma.cross * current[mean]) / determinant;
        }
    free(current);
}
