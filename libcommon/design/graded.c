#include "design/graded.h"

#include "design/affordable.h"
#include "design/faint.h"
#include "design/footing.h"
#include "design/gaps.h"
#include "design/padding.h"
#include "design/reach.h"
#include "design/relief.h"
#include "design/spacing.h"
#include "model/pairs.h"
#include "support/memory.h"

/* What a grid of our choosing may cost, beside an imported model's own cells; and its first level, if it has levels. */
#define MOST_CELLS 150e3
#define MOST_CELLS_AT_FIRST 30e3
/* Away from what needs small cells, their width grows by this part of the distance. */
#define GROWTH_ACROSS 0.4
#define GROWTH_DOWN 0.35

/* At a body's sides a cell is these parts of its size, of the skin depth, and of the distance to the nearest site. */
#define ACROSS_OF_SIZE 0.1
#define ACROSS_OF_SKIN_DEPTH 0.4
#define ACROSS_OF_DISTANCE 0.15
/* But it need not be finer than this part of that distance, nor finer than this for a site's sake alone. */
#define FINEST_OF_DISTANCE 0.03
#define FINEST_FOR_SITE 0.1
/* Over a thin cover on a conductor, E is a small difference. A cell there is this part of the cover, or of the distance
 * to the body's side if that is more. */
#define ON_COVER_OF_DEPTH 0.7
#define ON_COVER_OF_DISTANCE 0.04
/* Under a source, of its distance from the nearest body. */
#define NEAR_SOURCE_OF_DISTANCE 0.25

/* At a body's top and bottom. The horizontal current is constant down a cell, so layers must be thinner. */
#define DOWN_OF_THICKNESS 0.2
#define DOWN_OF_SKIN_DEPTH 0.1
#define DOWN_OF_ACROSS 0.5

/* An imported layer is cut only where it is thicker than this part of the skin depth. */
#define IMPORTED_OF_SKIN_DEPTH 0.4

/* At a site, of its distance from an oblique face. */
#define OF_CLEARANCE 0.4

/* In skin depths: a body beyond this is hardly seen, and its cells grow no further. */
#define HIDDEN 6.0

/* The charges on a sheet's edge gather within a few times its thickness. */
#define EDGE_OF_THICKNESS 4.0
/* A site or a source that almost touches a body asks for no less than this part of the usual length. */
#define FINEST_OF_USUAL 1e-3
/* Between sources and sites, the survey's span has at least and at most so many cells. */
#define FEWEST_CELLS_IN_SPAN 12.0
#define MOST_CELLS_IN_SPAN 60.0
/* An imported model's layers must suit both its median cell and its good conductors. */
#define MEDIAN_SHARE 0.5
#define CONDUCTIVE_SHARE 0.9
/* Before the padding starts, the cells go on by this part of the model's size, and by so many of the finest. */
#define MARGIN_OF_SIZE 0.2
#define MARGIN_IN_CELLS 4.0
/* Where the marks alone are past the budget, the needs may raise the count of cells by this factor. */
#define BUDGET_OVER_MARKS 1.5
/* The step of the search for a grid within the budget. */
#define COARSENING_STEP 1.15

enum { MOST_MARKS = 128 };

struct designer {
    const struct giem_design *design;
    struct giem_reach reach;
    size_t points, sites; /* as struct giem_sample has them */
    double (*point)[3];
    struct giem_spacing axis[3];
    double finest; /* of the needs across */
    struct giem_focus focus;
    double *share; /* of each body; see faint.h */
};

static double distance_from(const struct designer *d, const struct giem_box *box, size_t first_point)
{
    double distance = HUGE_VAL;
    for (size_t n = first_point; n < d->points; n++) distance = fmin(distance, giem_box_distance(box, d->point[n]));
    return distance;
}

static struct giem_box face_of(struct giem_box box, size_t axis, size_t side)
{
    box.low[axis] = box.high[axis] = side ? box.high[axis] : box.low[axis];
    return box;
}

/* A body's error grows with the square of its cells' width. */
static double faintness_of(const struct designer *d, const struct giem_body *body)
{
    return 1 / sqrt(fmax(d->share[body - d->design->earth->body], GIEM_NEGLIGIBLE * d->design->wish->accuracy));
}

/* The skin depth that the cells must follow at a depth in a body, stretched by how little of the field gets there.
 * The rock around a resistor changes on its own scale. */
static double length_to_follow(const struct designer *d, const struct giem_body *body, double depth)
{
    const struct giem_layers *layers = &d->design->earth->layers;
    const double around = giem_material_skin_depth(&layers->material[giem_layer_at(layers, depth)], d->design->period);
    const double own = giem_material_skin_depth(&body->material, d->design->period);
    /* A skin depth that is so many times longer has so many times less attenuation. Of the periods that the grid
     * serves, the one that needs the finest cells has an attenuation nearest to 1. */
    const double most = sqrt(giem_longest_period(d->design) / d->design->period);
    const double attenuation = most * giem_attenuation_at(&d->reach, depth), longer = fmin(fmax(attenuation, 1), most);
    return fmin(own, around) * longer * fmax(exp(fmin(attenuation / longer, HIDDEN)), faintness_of(d, body));
}

/* How many times wider a body's cells may be, because it is deep or far. */
static double hiding_of(const struct designer *d, const struct giem_body *body)
{
    return fmax(exp(fmin(giem_attenuation_at(&d->reach, body->bounds.low[2]), HIDDEN)), faintness_of(d, body));
}

/* The cells need follow the body's shape no more finely than this. */
static double blur_of(const struct designer *d, const struct giem_body *body)
{
    return d->focus.blur > 0 ? d->focus.blur * distance_from(d, &body->bounds, 0) : 0;
}

/* Returns the least width that it asked for. */
static double add_sides(struct designer *d, const struct giem_body *body)
{
    const struct giem_box *box = &body->bounds;
    const double narrowest = fmin(box->high[0] - box->low[0], box->high[1] - box->low[1]);
    const double thickness =
        body->follows_ground ? body->under_ground[1] - body->under_ground[0] : box->high[2] - box->low[2];
    const double size = fmin(narrowest, EDGE_OF_THICKNESS * thickness);
    const double hidden = hiding_of(d, body);
    const double usual =
        fmin(ACROSS_OF_SIZE * size * hidden, ACROSS_OF_SKIN_DEPTH * length_to_follow(d, body, box->low[2]));
    double least = HUGE_VAL;
    for (size_t axis = 0; axis < 2; axis++) {
        for (size_t side = 0; side < 2; side++) {
            const struct giem_box face = face_of(*box, axis, side);
            if (!isfinite(face.low[axis])) continue;
            const double distance = distance_from(d, &face, 0);
            const double for_sites = fmax(ACROSS_OF_DISTANCE * distance * hidden,
                                          distance > 0 ? FINEST_OF_USUAL * usual : FINEST_FOR_SITE * usual);
            const double width = fmax(fmin(usual, for_sites), FINEST_OF_DISTANCE * distance * faintness_of(d, body));
            giem_add_mark(&d->axis[axis], face.low[axis]);
            giem_add_need(&d->axis[axis], face.low[axis], face.low[axis],
                          giem_body_is_oblique(body, axis) ? width : d->focus.at_sides * width);
            least = fmin(least, width);
        }
        if (giem_body_is_oblique(body, axis))
            giem_add_need(&d->axis[axis], box->low[axis], box->high[axis],
                          fmax(hidden * (box->high[axis] - box->low[axis]) / (2 * GIEM_CELLS_ACROSS_OBLIQUE_BODY),
                               blur_of(d, body)));
        /* A prism's sides that are square to the axis. */
        for (size_t v = 0; v < body->vertices; v++)
            if (body->vertex[v][axis] == body->vertex[v ? v - 1 : body->vertices - 1][axis])
                giem_add_mark(&d->axis[axis], body->vertex[v][axis]);
    }
    return least;
}

static void add_top_and_bottom(struct designer *d, const struct giem_body *body, double across)
{
    const struct giem_layers *layers = &d->design->earth->layers;
    const double top = body->bounds.low[2], bottom = body->bounds.high[2];
    const double hidden = hiding_of(d, body);
    const double from_sources = distance_from(d, &body->bounds, d->sites);
    const double by_size =
        fmin(DOWN_OF_THICKNESS * (bottom - top) * hidden, (d->focus.for_impedance ? 1 : DOWN_OF_ACROSS) * across);
    const double by_shape =
        fmax(fmin(by_size, ACROSS_OF_DISTANCE * fmax(from_sources, d->finest)), DOWN_OF_ACROSS * blur_of(d, body));
    giem_add_mark(&d->axis[2], top);
    giem_add_mark(&d->axis[2], bottom);
    giem_add_need(&d->axis[2], top, top, fmin(by_shape, DOWN_OF_SKIN_DEPTH * length_to_follow(d, body, top)));
    if (isfinite(bottom)) {
        /* Less of the field comes in from beneath. */
        const double by_skin_depth = 2 * DOWN_OF_SKIN_DEPTH * length_to_follow(d, body, bottom);
        giem_add_need(&d->axis[2], bottom, bottom, fmin(by_shape + FINEST_OF_DISTANCE * (bottom - top), by_skin_depth));
    }
    for (size_t l = giem_layer_at(layers, top) + 1; l < layers->count && layers->top[l] < bottom; l++) {
        giem_add_mark(&d->axis[2], layers->top[l]);
        giem_add_need(&d->axis[2], layers->top[l], layers->top[l],
                      2 * DOWN_OF_SKIN_DEPTH * length_to_follow(d, body, layers->top[l]));
    }
    if (giem_body_is_oblique(body, 2))
        giem_add_need(&d->axis[2], top, bottom,
                      fmax(hidden * (bottom - top) / GIEM_CELLS_ACROSS_OBLIQUE_BODY, blur_of(d, body)));
}

/* A cell's edges show at a site that is nearer to it than about its width, unless the current is smooth there. */
static void add_sites(struct designer *d)
{
    const struct giem_earth *earth = d->design->earth;
    for (size_t n = 0; n < d->sites; n++)
        for (size_t axis = 0; axis < 2; axis++) {
            double width = HUGE_VAL;
            for (const struct giem_body *body = earth->body; body < earth->body + earth->bodies; body++) {
                const double position = d->point[n][axis];
                const double to_side =
                    fmin(fabs(position - body->bounds.low[axis]), fabs(position - body->bounds.high[axis]));
                const double gap = giem_box_distance(&body->bounds, d->point[n]);
                if (d->focus.for_impedance && gap > 0)
                    width = fmin(width, fmax(ON_COVER_OF_DEPTH * gap, ON_COVER_OF_DISTANCE * to_side));
                else width = fmin(width, fmax(gap, ACROSS_OF_DISTANCE * to_side));
            }
            giem_add_need(&d->axis[axis], d->point[n][axis], d->point[n][axis], fmax(width, d->finest));
        }
}

/* A site near an oblique face must not stand in a cell that the face cuts. */
static void add_sites_near_oblique_faces(struct designer *d)
{
    const struct giem_earth *earth = d->design->earth;
    for (const struct giem_body *body = earth->body; body < earth->body + earth->bodies; body++)
        for (size_t n = 0; n < d->sites; n++)
            for (size_t axis = 0; axis < 3; axis++) {
                if (!giem_body_is_oblique(body, axis)) continue;
                const double usual =
                    (body->bounds.high[axis] - body->bounds.low[axis]) / GIEM_CELLS_ACROSS_OBLIQUE_BODY;
                const double width =
                    fmax(OF_CLEARANCE * giem_body_clearance(body, d->point[n]), FINEST_FOR_SITE * usual);
                if (width < usual) giem_add_need(&d->axis[axis], d->point[n][axis], d->point[n][axis], width);
            }
}

/* A source's field in a body varies over its distance from the body, and between the source and the sites over the skin
 * depth. */
static void add_sources(struct designer *d)
{
    const struct giem_earth *earth = d->design->earth;
    const struct giem_box survey = giem_survey_box(d->design);
    const double span = giem_distance(survey.low, survey.high);
    double between = HUGE_VAL;
    for (size_t n = d->sites; n < d->points; n++) {
        double distance = HUGE_VAL;
        for (const struct giem_body *body = earth->body; body < earth->body + earth->bodies; body++) {
            /* Once a resistor's layers have it for their host, all the rock beside it is a body too. */
            struct giem_box box = body->bounds;
            if (giem_may_need_host(d->design))
                for (size_t axis = 0; axis < 2; axis++) box.low[axis] = box.high[axis] = d->point[n][axis];
            if (giem_box_distance(&box, d->point[n]) == 0) box = body->bounds;
            distance = fmin(distance, giem_box_distance(&box, d->point[n]));
            between = fmin(between, fmax(ACROSS_OF_SKIN_DEPTH * length_to_follow(d, body, body->bounds.low[2]),
                                         ACROSS_OF_DISTANCE * distance));
        }
        for (size_t axis = 0; axis < 2; axis++)
            giem_add_need(&d->axis[axis], d->point[n][axis], d->point[n][axis],
                          fmax(NEAR_SOURCE_OF_DISTANCE * distance, FINEST_OF_USUAL * span));
    }
    if (d->points > d->sites)
        for (size_t axis = 0; axis < 2; axis++)
            giem_add_need(&d->axis[axis], survey.low[axis], survey.high[axis],
                          fmin(fmax(between, span / MOST_CELLS_IN_SPAN),
                               fmax(span, distance_from(d, &earth->body->bounds, 0)) / FEWEST_CELLS_IN_SPAN));
}

/* Follows the field down through the conductivity that the given share of each layer's cells stays under. */
static void add_imported_skin_depths(struct designer *d, double share)
{
    const struct giem_earth *earth = d->design->earth;
    const struct giem_cube *cube = &earth->cube;
    const size_t columns = cube->cells[0] * cube->cells[1];
    double *sigma = GIEM_NEW(double, columns), attenuation = 0;
    for (size_t k = 0; k < cube->cells[2] && attenuation < HIDDEN; k++) {
        const double top = cube->edge[2][k], bottom = cube->edge[2][k + 1];
        const double background =
            earth->layers.material[giem_layer_at(&earth->layers, (top + bottom) / 2)].conductivity[0];
        for (size_t n = 0; n < columns; n++) {
            const double value = cube->conductivity[n * cube->cells[2] + k];
            sigma[n] = value > 0 ? value : background;
        }
        giem_sort_unique(sigma, columns, -1);
        const double skin_depth = giem_skin_depth(sigma[(size_t)(share * (double)(columns - 1))], d->design->period);
        giem_add_need(&d->axis[2], top, top, IMPORTED_OF_SKIN_DEPTH * skin_depth * exp(attenuation));
        if (giem_attenuation_at(&d->reach, bottom) > 0) attenuation += (bottom - top) / skin_depth;
    }
    free(sigma);
}

static void add_cube(struct designer *d)
{
    const struct giem_cube *cube = &d->design->earth->cube;
    const bool whole = giem_may_need_host(d->design) || d->design->earth->ground.stepped;
    for (size_t axis = 0; axis < 3; axis++)
        for (size_t i = 0; i <= cube->cells[axis]; i++) {
            const double edge = cube->edge[axis][i];
            if ((whole && axis < 2) || (edge >= cube->anomaly.low[axis] && edge <= cube->anomaly.high[axis]))
                giem_add_mark(&d->axis[axis], edge);
        }
    add_imported_skin_depths(d, MEDIAN_SHARE);
    add_imported_skin_depths(d, CONDUCTIVE_SHARE);
}

/* On a side that is padded, and around a hill, the cells go on past the survey and a little past the last face. */
static void add_ends(struct designer *d, size_t axis)
{
    const struct giem_box survey = giem_survey_box(d->design), faces = giem_earth_faces(d->design->earth);
    const double low = fmin(faces.low[axis], survey.low[axis]), high = fmax(faces.high[axis], survey.high[axis]);
    const struct giem_ground *ground = &d->design->earth->ground;
    const double margin =
        fmax(MARGIN_OF_SIZE * fmax(high - low, faces.high[2] - ground->top), MARGIN_IN_CELLS * d->finest);
    if (giem_has_relief(ground) || giem_is_padded(d->design, axis, 0)) giem_add_mark(&d->axis[axis], low - margin);
    if (giem_has_relief(ground) || giem_is_padded(d->design, axis, 1)) giem_add_mark(&d->axis[axis], high + margin);
}

static void add_bodies(struct designer *d)
{
    const struct giem_earth *earth = d->design->earth;
    double *across = GIEM_NEW(double, earth->bodies);

    for (size_t b = 0; b < earth->bodies; b++) {
        across[b] = add_sides(d, &earth->body[b]);
        d->finest = fmin(d->finest, across[b]);
    }
    if (!isfinite(d->finest))
        d->finest = FINEST_OF_USUAL * (giem_depth_of_attenuation(&d->reach, 1) - earth->ground.top);
    for (size_t b = 0; b < earth->bodies; b++)
        if (!earth->body[b].follows_ground) add_top_and_bottom(d, &earth->body[b], across[b]);
    add_sites(d);
    add_sites_near_oblique_faces(d);
    free(across);
}

static void add_sources_and_bottom(struct designer *d)
{
    const struct giem_earth *earth = d->design->earth;
    add_sources(d);
    if (isinf(giem_earth_bounds(earth).high[2]))
        giem_add_mark(&d->axis[2], fmax(giem_depth_of_attenuation(&d->reach, 1),
                                        earth->ground.top + (1 + MARGIN_OF_SIZE) *
                                                                (giem_earth_faces(earth).high[2] - earth->ground.top)));
}

bool giem_is_uniform_along(const struct giem_design *design, size_t axis)
{
    const struct giem_box faces = giem_earth_faces(design->earth);
    return design->sources->source[0].type == GIEM_PLANE_WAVE && faces.low[axis] > faces.high[axis];
}

/* The axes that need no grading: a uniform one, and one whose cell size is given. */
static void fill_plain_axis(struct giem_grid *grid, struct designer *d, size_t axis)
{
    const double cell = d->design->wish->cell[axis];
    if (giem_is_uniform_along(d->design, axis)) {
        grid->uniform[axis] = true;
        giem_set_even_axis(grid, axis, 1, -1, 2); /* its true length goes with the walls */
    } else if (cell > 0) {
        struct giem_box box = giem_earth_faces(d->design->earth);
        const struct giem_box survey = giem_survey_box(d->design);
        if (box.low[axis] > box.high[axis]) box = survey;
        /* On a padded side the cells go on past the survey. */
        const double beyond[2] = {fmax(box.low[axis] - survey.low[axis], 0),
                                  fmax(survey.high[axis] - box.high[axis], 0)};
        if (giem_is_padded(d->design, axis, 0)) box.low[axis] -= cell * ceil(beyond[0] / cell + 1);
        if (giem_is_padded(d->design, axis, 1)) box.high[axis] += cell * ceil(beyond[1] / cell + 1);
        const size_t cells = giem_clamp_index(ceil((box.high[axis] - box.low[axis]) / cell - GIEM_PRINTED_ROUNDING),
                                              GIEM_MOST_CELLS_ACROSS + 1);
        const double spare = (double)giem_max(cells, 1) * cell - (box.high[axis] - box.low[axis]);
        /* Cells that reach past finite bodies do so equally on both sides. */
        if (spare > GIEM_LEAST_SPARE * cell && !giem_earth_is_endless_across(d->design->earth))
            box.low[axis] -= spare / 2;
        giem_set_even_axis(grid, axis, giem_max(cells, 1), box.low[axis], cell);
    }
}

static struct designer start(const struct giem_design *design, const struct giem_spacing spacing[3],
                             struct giem_focus focus)
{
    const struct giem_sample sample = giem_sample_of_survey(design);
    struct designer d = {.design = design,
                         .reach = giem_reach_of(design),
                         .points = sample.points,
                         .sites = sample.sites,
                         .point = sample.point,
                         .axis = {spacing[0], spacing[1], spacing[2]},
                         .finest = HUGE_VAL,
                         .focus = focus,
                         .share = giem_shares_of_bodies(design)};
    if (giem_earth_has_cube(design->earth)) add_cube(&d);
    if (design->earth->bodies) add_bodies(&d);
    return d;
}

void giem_add_structure(const struct giem_design *design, struct giem_spacing spacing[3], struct giem_focus focus)
{
    struct designer d = start(design, spacing, focus);
    for (size_t axis = 0; axis < 3; axis++) spacing[axis] = d.axis[axis];
    giem_reach_free(&d.reach);
    free(d.point);
    free(d.share);
}

double giem_design_graded(struct giem_grid *grid, const struct giem_design *design)
{
    const struct giem_earth *earth = design->earth;
    struct designer d = start(
        design,
        (const struct giem_spacing[3]){{.growth = GROWTH_ACROSS}, {.growth = GROWTH_ACROSS}, {.growth = GROWTH_DOWN}},
        (struct giem_focus){.at_sides = 1,
                            .for_impedance =
                                grid->method == GIEM_BY_MODES && design->sources->source[0].type == GIEM_PLANE_WAVE});
    if (earth->bodies) add_sources_and_bottom(&d);
    if (giem_has_relief(&earth->ground))
        d.finest = fmin(d.finest, giem_add_relief(design, d.point[0], d.points, d.axis));
    if (giem_any_source_needs_cells(design)) giem_add_footings(design, d.point[0], d.sites, d.axis);
    if (isfinite(d.finest))
        for (size_t axis = 0; axis < 2; axis++) add_ends(&d, axis);
    for (size_t axis = 0; axis < 3; axis++) {
        if (axis < 2 && grid->cells[axis] == 0) fill_plain_axis(grid, &d, axis);
        if (grid->cells[axis] == 0) giem_settle_marks(&d.axis[axis], MOST_MARKS + earth->cube.cells[axis]);
    }

    const bool levels = giem_grid_has_levels(design);
    const double budget =
        fmax(levels ? MOST_CELLS_AT_FIRST : MOST_CELLS, BUDGET_OVER_MARKS * giem_spaced_cells(grid, d.axis, HUGE_VAL));
    double coarsening = levels ? GIEM_COARSENING_AT_FIRST : 1;
    const double floor = giem_raise_floor(grid, design, d.axis, coarsening, budget);
    while (giem_spaced_cells(grid, d.axis, coarsening) > budget) coarsening *= COARSENING_STEP;
    if (levels) coarsening /= pow(GIEM_LEVEL_RATIO, (double)design->level);
    for (size_t axis = 0; axis < 3; axis++) {
        if (grid->cells[axis] == 0) {
            grid->cells[axis] = giem_spaced_edges(&d.axis[axis], coarsening, &grid->edge[axis]);
            if (axis < 2 && giem_is_paired(design->sites)) giem_widen_gaps(grid, design, axis);
        }
        giem_spacing_free(&d.axis[axis]);
    }
    giem_reach_free(&d.reach);
    free(d.point);
    free(d.share);
    return coarsening * floor;
}
