#include "design/even.h"

#include "design/spacing.h"
#include "support/memory.h"

/* What a grid of our choosing may cost, and the least that it resolves. */
#define MOST_COLUMNS 4096.0
#define MOST_IMPORTED_COLUMNS 16384.0
#define CELLS_ACROSS_ALL 16.0
#define CELLS_ACROSS_BODY 4.0
#define MOST_CELLS_ALONG 256.0

/* Counts of cells between these parts of the wanted one are tried. A count costs the faces' mean distance from an edge,
 * in cells; more if they do not fit exactly; and more for the logarithm of how far it strays. */
#define FEWEST_OF_WANTED 0.85
#define MOST_OF_WANTED 1.4
#define EXACT_FIT 1e-3
#define COST_OF_CUTTING 0.1
#define COST_OF_STRAYING 0.25

/* Each layer is this much thicker than the last. Once the layers fill this part of an interval, they are stretched. */
#define GROWTH_OF_LAYERS 1.7
#define NEARLY_FULL 0.85
/* The first layer at a face: so many fit in a skin depth, unless more than the second figure would fit in a cell's
 * side. */
#define LAYERS_IN_SKIN_DEPTH 3.0
#define MOST_LAYERS_IN_SIDE 24.0
#define LAYERS_IN_OBLIQUE_BODY 8.0
/* Where there are too many layers: the first gap tried between faces, of the whole depth, and the step in thickness. */
#define FIRST_GAP (1.0 / 4096)
#define THICKENING_STEP 1.25

enum { MOST_LAYERS = 40 };

/* An imported model keeps its own layers, unless the case adds bodies or asks for a cell size. */
static bool keeps_cube_layers(const struct giem_earth *earth, const struct giem_grid_wish *wish)
{
    return giem_earth_has_cube(earth) && earth->bodies == 0 && wish->cell[0] == 0;
}

bool giem_even_grid_follows_period(const struct giem_earth *earth, const struct giem_grid_wish *wish)
{
    const size_t *cells = wish->given.cells;
    if (keeps_cube_layers(earth, wish)) return false;
    return cells[2] == 0 || (wish->cell[0] == 0 && (cells[0] == 0 || cells[1] == 0));
}

struct faces {
    size_t count;
    double *at;
};

/* Where faces lie along an axis, the bounds' own included. The cube gives all its edges, or only its contacts. */
static struct faces faces_along(const struct giem_earth *earth, const struct giem_box *bounds, size_t axis,
                                bool all_edges)
{
    const struct giem_cube *cube = &earth->cube;
    const double rounding = GIEM_ROUNDING * (bounds->high[axis] - bounds->low[axis]);
    struct faces faces = {2, GIEM_NEW(double, 3 + 2 * earth->bodies + cube->cells[axis] + earth->layers.count)};
    faces.at[0] = bounds->low[axis];
    faces.at[1] = bounds->high[axis];
    for (size_t b = 0; b < earth->bodies; b++) {
        if (axis < 2 && giem_body_is_oblique(&earth->body[b], axis)) continue;
        faces.at[faces.count++] = earth->body[b].bounds.low[axis];
        faces.at[faces.count++] = earth->body[b].bounds.high[axis];
    }
    if (giem_earth_has_cube(earth))
        for (size_t i = 0; i <= cube->cells[axis]; i++)
            if (cube->edge[axis][i] >= cube->anomaly.low[axis] && cube->edge[axis][i] <= cube->anomaly.high[axis] &&
                (all_edges || giem_cube_has_contact(cube, axis, i)))
                faces.at[faces.count++] = cube->edge[axis][i];
    if (axis == 2)
        for (size_t l = 0; l < earth->layers.count; l++)
            if (earth->layers.top[l] > bounds->low[2] && earth->layers.top[l] < bounds->high[2])
                faces.at[faces.count++] = earth->layers.top[l];
    faces.count = giem_sort_unique(faces.at, faces.count, rounding);
    return faces;
}

static double side_for_bodies(const struct giem_earth *earth, const struct giem_box *bounds, double period)
{
    const double extent[2] = {bounds->high[0] - bounds->low[0], bounds->high[1] - bounds->low[1]};
    const double least =
        fmax(sqrt(extent[0] * extent[1] / MOST_COLUMNS), fmax(extent[0], extent[1]) / MOST_CELLS_ALONG);
    double side = fmax(extent[0], extent[1]) / CELLS_ACROSS_ALL;
    for (const struct giem_body *body = earth->body; body < earth->body + earth->bodies; body++)
        for (size_t axis = 0; axis < 2; axis++)
            side = fmin(side, (body->bounds.high[axis] - body->bounds.low[axis]) /
                                  (body->shape == GIEM_BOX ? CELLS_ACROSS_BODY : GIEM_CELLS_ACROSS_OBLIQUE_BODY));
    const double skin_depth = giem_least_skin_depth(earth, 0, HUGE_VAL, period);
    while (side > skin_depth && side / 2 >= least) side /= 2;
    return fmax(side, least);
}

/* The file's own cells where they are even, else its narrowest as far as can be afforded. */
static double side_for_cube(const struct faces *faces)
{
    const double extent = faces->at[faces->count - 1] - faces->at[0];
    double narrowest = extent, widest = 0;
    for (size_t i = 1; i < faces->count; i++) {
        narrowest = fmin(narrowest, faces->at[i] - faces->at[i - 1]);
        widest = fmax(widest, faces->at[i] - faces->at[i - 1]);
    }
    if (widest < GIEM_EVEN_WITHIN * narrowest) return extent / (double)(faces->count - 1);
    return fmax(narrowest, extent / sqrt(MOST_IMPORTED_COLUMNS));
}

/* The count near the wanted one that puts edges nearest to the faces. */
static size_t fitting_count(const struct faces *faces, double wanted)
{
    const double extent = faces->at[faces->count - 1] - faces->at[0];
    size_t best = 1;
    double least = HUGE_VAL;
    for (size_t count = giem_max(1, (size_t)(FEWEST_OF_WANTED * wanted));
         count <= (size_t)(MOST_OF_WANTED * wanted) + 1; count++) {
        double misfit = 0;
        for (size_t i = 0; i < faces->count; i++)
            misfit += fabs(remainder((faces->at[i] - faces->at[0]) / extent * (double)count, 1));
        const double cost = misfit / (double)faces->count + (misfit > EXACT_FIT ? COST_OF_CUTTING : 0) +
                            COST_OF_STRAYING * fabs(log((double)count / wanted));
        if (cost >= least) continue;
        least = cost;
        best = count;
    }
    return best;
}

void giem_design_even_axis(struct giem_grid *grid, const struct giem_earth *earth, const struct giem_grid_wish *wish,
                           size_t axis, double period)
{
    const struct giem_box bounds = giem_earth_faces(earth);
    const double extent = bounds.high[axis] - bounds.low[axis];
    if (wish->cell[axis] > 0) {
        const size_t cells =
            giem_clamp_index(ceil(extent / wish->cell[axis] - GIEM_PRINTED_ROUNDING), GIEM_MOST_CELLS_ACROSS + 1);
        /* Cells that reach past the bodies do so equally on both sides, so a symmetric model stays symmetric. */
        const double spare = (double)giem_max(1, cells) * wish->cell[axis] - extent;
        const double from =
            spare > GIEM_LEAST_SPARE * wish->cell[axis] ? bounds.low[axis] - spare / 2 : bounds.low[axis];
        giem_set_even_axis(grid, axis, giem_max(1, cells), from, wish->cell[axis]);
        return;
    }
    const struct faces edges = faces_along(earth, &bounds, axis, true),
                       faces = faces_along(earth, &bounds, axis, false);
    const double side = earth->bodies ? side_for_bodies(earth, &bounds, period) : side_for_cube(&edges);
    free(edges.at);
    const size_t cells = fitting_count(&faces, extent / side);
    giem_set_even_axis(grid, axis, cells, bounds.low[axis], extent / (double)cells);
    free(faces.at);
}

/* Layers that grow from both ends of an interval towards its middle. Returns their count; z may be NULL. */
static size_t grade(double top, double bottom, double first, double thickest, double *z)
{
    size_t count = 0;
    double sum = 0;
    while (sum < NEARLY_FULL * (bottom - top) && count <= GIEM_MOST_CELLS_DOWN)
        sum += fmin(first * pow(GROWTH_OF_LAYERS, floor((double)count++ / 2)), thickest);
    if (!z) return count;
    for (size_t k = 0; k < count; k++)
        z[k + 1] = z[k] + fmin(first * pow(GROWTH_OF_LAYERS, (double)giem_min(k, count - 1 - k)), thickest) *
                              (bottom - top) / sum;
    z[count] = bottom;
    return count;
}

struct interval {
    double first, thickest;
};

static struct interval interval_needs(const struct giem_earth *earth, const struct giem_grid *grid, double top,
                                      double bottom, double period)
{
    const double rounding = GIEM_PRINTED_ROUNDING * (bottom - top), side = fmin(grid->step[0], grid->step[1]);
    const double skin_depth = giem_least_skin_depth(earth, top + rounding, bottom - rounding, period);
    struct interval needs = {HUGE_VAL, bottom - top};
    if (!isfinite(skin_depth)) return needs;
    needs.first = fmin(side, bottom - top) / 2;
    while (needs.first > skin_depth / LAYERS_IN_SKIN_DEPTH && needs.first > side / MOST_LAYERS_IN_SIDE)
        needs.first /= 2;
    for (const struct giem_body *body = earth->body; body < earth->body + earth->bodies; body++)
        if (giem_body_is_oblique(body, 2) && body->bounds.low[2] < bottom - rounding &&
            body->bounds.high[2] > top + rounding)
            needs.thickest =
                fmin(needs.thickest, fmin(side, (body->bounds.high[2] - body->bounds.low[2]) / LAYERS_IN_OBLIQUE_BODY));
    return needs;
}

/* Of too many faces, those that lie further apart. */
static void thin_out(struct faces *faces)
{
    const double bottom = faces->at[faces->count - 1];
    double gap = FIRST_GAP * (bottom - faces->at[0]);
    while (faces->count > MOST_LAYERS + 1) {
        faces->count = giem_sort_unique(faces->at, faces->count, gap);
        gap *= GIEM_THINNING_STEP;
    }
    faces->at[faces->count - 1] = bottom;
}

void giem_design_even_layers(struct giem_grid *grid, const struct giem_earth *earth, const struct giem_grid_wish *wish,
                             double period)
{
    const struct giem_box bounds = giem_earth_faces(earth);
    struct faces faces = faces_along(earth, &bounds, 2, keeps_cube_layers(earth, wish));
    if (keeps_cube_layers(earth, wish)) {
        grid->edge[2] = faces.at;
        grid->cells[2] = faces.count - 1;
        return;
    }
    if (!giem_earth_has_cube(earth)) thin_out(&faces);
    const size_t intervals = faces.count - 1;
    struct interval *needs = GIEM_NEW(struct interval, intervals);
    for (size_t i = 0; i < intervals; i++) needs[i] = interval_needs(earth, grid, faces.at[i], faces.at[i + 1], period);
    for (size_t count = SIZE_MAX; count > giem_max(MOST_LAYERS, intervals);) {
        const double coarser = count == SIZE_MAX ? 1 : THICKENING_STEP;
        count = 0;
        for (size_t i = 0; i < intervals; i++)
            count += grade(faces.at[i], faces.at[i + 1], needs[i].first *= coarser, needs[i].thickest *= coarser, NULL);
    }
    grid->edge[2] = GIEM_NEW(double, MOST_LAYERS + faces.count);
    grid->edge[2][0] = faces.at[0];
    for (size_t i = 0; i < intervals; i++)
        grid->cells[2] +=
            grade(faces.at[i], faces.at[i + 1], needs[i].first, needs[i].thickest, grid->edge[2] + grid->cells[2]);
    free(needs);
    free(faces.at);
}
