#include "design/draped.h"

#include "design/affordable.h"
#include "design/graded.h"
#include "design/padding.h"
#include "design/planes.h"
#include "design/relief.h"
#include "design/staggered.h"
#include "model/drape.h"
#include "support/memory.h"

/* The first level's cells are at least this much wider than the rules below ask. */
#define LEAST_COARSENING_AT_FIRST 2.0
/* What the last level aims at. The rest is for rounding, the thin layers and the outermost cells. */
#define SHARE_OF_BUDGET 0.85

/* Away from what needs small cells, their width grows by this part of the distance. */
#define GROWTH_OF_WIDTH 0.35
#define GROWTH_OF_THICKNESS 0.3

/* The modes' field has a slope within each cell, so these cells must be narrower than theirs: by the first part at the
 * finest bend of the ground, and by the second at a body's side. For wider bends the part rises as this power of the
 * width. */
#define OF_MODES_AT_BENDS 0.5
#define OF_MODES_AT_SIDES 0.3
#define BEND_POWER 0.25
/* A body's shape needs no cells under this part of its distance from the survey. */
#define BLUR_OF_DISTANCE 0.07
/* A flat face that crosses the sloping layers needs none under this part of its depth. */
#define SPREAD_OF_DEPTH 0.1

/* At a site or a source, a cell is between these parts of the distance to the nearest of the other kind. The layered
 * correction allows the second on gentle ground that is far from a body. */
#define LEAST_OF_OFFSET 0.1
#define MOST_OF_OFFSET 2.0
#define OFFSET_TIMES_SLOPE 0.08
#define WIDTH_OF_CLEARANCE 0.25
/* Where all sources are in the air, the grid carries only the field of the ground, which is smooth at their height. */
#define OF_FLYING_HEIGHT 0.2
#define SPAN_OF_HEIGHT 4.0
/* Between sources and sites a cell is this part of the skin depth, but the span has at least and at most so many. */
#define BETWEEN_OF_SKIN_DEPTH 0.2
#define FEWEST_COLUMNS_IN_SPAN 16.0
#define MOST_COLUMNS_IN_SPAN 64.0

/* A layer of cells at an interface is these parts of the skin depth, and of the cells' width at a site or a source. */
#define THICKNESS_OF_SKIN_DEPTH 0.1
#define THICKNESS_OF_WIDTH 0.3
#define FEWEST_LAYERS_OF_WATER 6.0

/* How far the walls are. The field of a controlled source falls with the distance. A plane wave's does not, and where
 * structure has no end its effect reaches many depths of penetration. */
#define WALL_IN_SPANS 10.0
#define DRAPED_WALL_IN_PENETRATIONS 30.0
/* For a plane wave the air is so many times that high. */
#define AIR_OF_WALL 10.0

/* The cells that are not padding reach this part of the span past the survey and the bodies, and the second part
 * where there is relief. Pictures and exports show those cells. */
#define MARGIN_OF_SPAN 0.15
#define RELIEF_OF_SPAN 0.7

enum { MOST_MARKS = 64, GROUND_STEPS = 8 };

struct designer {
    const struct giem_design *design;
    const struct giem_ground *ground;
    struct giem_reach reach;
    struct giem_sample sample;
    bool controlled;
    struct giem_box core; /* the survey, and the bodies' faces */
    double span, wall;    /* m */
    struct giem_drape drape;
    struct giem_spacing axis[3]; /* the last is in levels */
};

static double height_in_air(const struct designer *d, const double point[3])
{
    return fmax(giem_top_over(d->ground, giem_ground_at(d->ground, point)) - point[2], 0);
}

/* Of the lowest source, where all are loops or magnetic dipoles; else 0. */
static double flying_height(const struct designer *d)
{
    const struct giem_sources *sources = d->design->sources;
    double height = HUGE_VAL;
    for (const struct giem_source *source = sources->source; source < sources->source + sources->count; source++)
        for (size_t p = 0; p < source->points; p++)
            height = fmin(height, giem_is_grounded(source) ? 0 : height_in_air(d, source->point[p]));
    return height;
}

static void measure(struct designer *d)
{
    const struct giem_earth *earth = d->design->earth;
    struct giem_earth without_ground = *earth;
    without_ground.ground = (struct giem_ground){0};
    const struct giem_box faces = giem_earth_faces(&without_ground);
    const double penetration = giem_depth_of_attenuation(&d->reach, 1) - giem_surface(d->ground);
    double relief = 0;
    d->core = giem_survey_box(d->design);
    for (size_t axis = 0; axis < 3; axis++) {
        giem_box_include_finite(&d->core, axis, faces.low[axis]);
        giem_box_include_finite(&d->core, axis, faces.high[axis]);
        if (giem_has_relief(d->ground))
            relief = fmax(relief, d->ground->relief.high[axis] - d->ground->relief.low[axis]);
    }
    d->span = fmax(giem_distance(d->core.low, d->core.high), d->core.high[2] - giem_surface(d->ground));
    for (size_t n = 0; n < d->sample.points; n++)
        d->span = fmax(d->span, SPAN_OF_HEIGHT * height_in_air(d, d->sample.point[n]));
    if (!d->controlled)
        d->span = fmax(d->span, MARGIN_OF_SPAN * (relief > 0 ? fmin(relief, penetration) : penetration));
    d->wall = WALL_IN_SPANS * d->span;
    if (!d->controlled) d->wall = fmax(fmax(d->wall, 2 * relief), DRAPED_WALL_IN_PENETRATIONS * penetration);
}

static double skin_depth_between(const struct designer *d, double top, double bottom)
{
    const struct giem_earth *earth = d->design->earth;
    double least = giem_least_skin_depth(earth, top, bottom, d->design->period);
    for (size_t l = giem_layer_at(&earth->layers, top); l <= giem_layer_at(&earth->layers, bottom); l++)
        least = fmin(least, giem_material_skin_depth(&earth->layers.material[l], d->design->period));
    return least;
}

/* Of the rock just under the ground, as deep as a first layer of cells would reach. */
static double skin_depth_under(const struct designer *d, double beneath)
{
    const double own = skin_depth_between(d, beneath, nextafter(beneath, HUGE_VAL));
    return skin_depth_between(d, beneath, beneath + THICKNESS_OF_SKIN_DEPTH * fmin(own, d->span));
}

static double slope_over(const struct giem_ground *ground, const double point[2], double distance)
{
    double steepest = 0;
    for (size_t axis = 0; axis < 2; axis++)
        for (size_t side = 0; side < 2; side++) {
            double other[2] = {point[0], point[1]};
            other[axis] += side ? distance : -distance;
            steepest = fmax(steepest, fabs(giem_ground_at(ground, other) - giem_ground_at(ground, point)) / distance);
        }
    return steepest;
}

static void add_offsets(struct designer *d)
{
    const struct giem_earth *earth = d->design->earth;
    const struct giem_box survey = giem_survey_box(d->design);
    const double flying = flying_height(d),
                 span = fmax(giem_distance(survey.low, survey.high), SPAN_OF_HEIGHT * flying);
    double between = span / FEWEST_COLUMNS_IN_SPAN;
    for (size_t n = 0; n < d->sample.points; n++) {
        const double *point = d->sample.point[n], offset = giem_nearest_offset(d->design, &d->sample, n);
        if (isinf(offset)) continue;
        double width = offset * fmin(MOST_OF_OFFSET, OFFSET_TIMES_SLOPE / slope_over(d->ground, point, offset));
        for (size_t b = 0; b < earth->bodies; b++)
            width = fmin(width, WIDTH_OF_CLEARANCE * giem_body_clearance(&earth->body[b], point));
        width = fmax(fmax(width, LEAST_OF_OFFSET * offset), OF_FLYING_HEIGHT * flying);
        /* The currents under a source in the air are about as wide as it is high. */
        if (n >= d->sample.sites && flying > 0)
            width = fmin(width, fmax(2 * OF_FLYING_HEIGHT * flying, LEAST_OF_OFFSET * offset));
        for (size_t axis = 0; axis < 2; axis++) giem_add_wish(&d->axis[axis], point[axis], point[axis], width);
        between = fmin(between, BETWEEN_OF_SKIN_DEPTH * skin_depth_under(d, giem_ground_at(d->ground, point)));
    }
    for (size_t axis = 0; axis < 2; axis++)
        giem_add_need(&d->axis[axis], survey.low[axis], survey.high[axis], fmax(between, span / MOST_COLUMNS_IN_SPAN));
}

/* It comes first, since it narrows all needs. The layers follow the ground by themselves. */
static void add_bends(struct designer *d)
{
    const double finest = giem_add_relief(d->design, d->sample.point[0], d->sample.points, d->axis);
    for (size_t axis = 0; axis < 2; axis++) {
        d->axis[axis].marks = 0;
        for (struct giem_need *need = d->axis[axis].need; need < d->axis[axis].need + d->axis[axis].needs; need++)
            need->width *= fmin(1, OF_MODES_AT_BENDS * pow(need->width / finest, BEND_POWER));
    }
    giem_spacing_free(&d->axis[2]);
    d->axis[2] = (struct giem_spacing){0};
}

/* In place of all else that the axis needs. */
static void take_given_cells(struct designer *d, size_t axis)
{
    const struct giem_grid_wish *wish = d->design->wish;
    const size_t cells = wish->given.cells[axis], parts = giem_max(wish->refine[axis], 1);
    struct giem_spacing *spacing = &d->axis[axis];
    if (cells == 0 && wish->cell[axis] == 0) return;
    spacing->needs = 0;
    if (cells == 0) {
        giem_add_need(spacing, d->core.low[axis], d->core.high[axis], wish->cell[axis]);
        return;
    }
    spacing->marks = 0;
    for (size_t i = 0; i < cells; i++) {
        const double low = giem_edge(&wish->given, axis, i), width = giem_width(&wish->given, axis, i);
        for (size_t part = 0; part <= parts; part++) giem_add_mark(spacing, low + width * (double)part / (double)parts);
        if (i == 0 || i + 1 == cells) giem_add_need(spacing, low, low + width, width);
    }
    giem_box_include_finite(&d->core, axis, wish->given.edge[axis][0]);
    giem_box_include_finite(&d->core, axis, wish->given.edge[axis][cells]);
}

/* A width at a depth in one column, as a width in levels. */
static void need_at(struct designer *d, const struct giem_knots *knots, double depth, double width, bool yields)
{
    const double level = giem_level_of_depth(knots, depth);
    const double in_levels =
        fabs(giem_level_of_depth(knots, depth + GIEM_PRINTED_ROUNDING * width) - level) / GIEM_PRINTED_ROUNDING;
    if (yields) giem_add_wish(&d->axis[2], level, level, in_levels);
    else giem_add_need(&d->axis[2], level, level, in_levels);
}

static void add_water_over(struct designer *d, const struct giem_knots *knots, double depth)
{
    const double stretch = (knots->depth[GIEM_FLOOR_KNOT] - knots->depth[GIEM_TOP_KNOT]) / d->drape.least_water;
    giem_add_wish(&d->axis[2], d->drape.top, fmin(giem_level_of_depth(knots, depth), d->drape.floor),
                  THICKNESS_OF_SKIN_DEPTH * giem_material_skin_depth(&d->ground->sea, d->design->period) / stretch);
}

static void add_point_down(struct designer *d, const double point[3])
{
    const double beneath = giem_ground_at(d->ground, point), period = d->design->period;
    const struct giem_knots knots = giem_knots_of(&d->drape, d->ground, beneath);
    const double across =
        fmin(giem_allowed_width(&d->axis[0], 1, point[0]), giem_allowed_width(&d->axis[1], 1, point[1]));
    const double height = fabs(point[2] - beneath);
    need_at(d, &knots, point[2], THICKNESS_OF_WIDTH * across, true);
    need_at(d, &knots, beneath, THICKNESS_OF_WIDTH * fmax(across, height), true);
    need_at(d, &knots, beneath, THICKNESS_OF_SKIN_DEPTH * skin_depth_under(d, beneath), false);
    const bool wet = giem_is_under_sea_level(d->ground, beneath) && giem_is_under_sea_level(d->ground, point[2]);
    if (wet) {
        const double in_sea = giem_material_skin_depth(&d->ground->sea, period);
        need_at(d, &knots, fmin(point[2], beneath) - GIEM_PRINTED_ROUNDING * in_sea, THICKNESS_OF_SKIN_DEPTH * in_sea,
                false);
    }
    /* On the way to a site under the sea or the ground the field must keep its digits, however weak it gets. */
    if (wet && !d->controlled) add_water_over(d, &knots, point[2]);
    if (point[2] > beneath)
        giem_add_need(&d->axis[2], giem_level_of_depth(&knots, beneath), giem_level_of_depth(&knots, point[2]),
                      2 * THICKNESS_OF_SKIN_DEPTH * skin_depth_between(d, beneath, point[2]));
}

static void add_sea(struct designer *d)
{
    const struct giem_knots deepest = giem_knots_of(&d->drape, d->ground, d->ground->bottom);
    const double in_sea = giem_material_skin_depth(&d->ground->sea, d->design->period);
    need_at(d, &deepest, d->ground->sea_level, 2 * THICKNESS_OF_SKIN_DEPTH * in_sea, d->drape.least_water == 0);
    if (d->drape.least_water > 0)
        giem_add_need(&d->axis[2], d->drape.top, d->drape.floor,
                      (d->drape.floor - d->drape.top) / FEWEST_LAYERS_OF_WATER);
}

/* The interfaces, and the field's decay beneath the last. */
static void add_layers(const struct designer *d, struct giem_spacing *in_depth)
{
    const struct giem_layers *layers = &d->design->earth->layers;
    for (size_t l = 1; l < layers->count; l++) {
        const double top = layers->top[l],
                     skin_depth = giem_material_skin_depth(&layers->material[l], d->design->period);
        if (top <= d->ground->top) continue;
        giem_add_mark(in_depth, top);
        giem_add_need(in_depth, top, top,
                      2 * THICKNESS_OF_SKIN_DEPTH * skin_depth * exp(giem_attenuation_at(&d->reach, top)));
    }
    const double depth = giem_depth_of_attenuation(&d->reach, 1);
    giem_add_need(in_depth, depth, depth, GROWTH_OF_THICKNESS * (depth - giem_surface(d->ground)));
}

static void add_given_layers(const struct designer *d, struct giem_spacing *in_depth)
{
    const struct giem_grid *given = &d->design->wish->given;
    for (size_t k = 0; k < given->cells[2]; k++) {
        giem_add_need(in_depth, given->edge[2][k], given->edge[2][k + 1], giem_thickness(given, k));
        giem_add_mark(in_depth, given->edge[2][k]);
        giem_add_mark(in_depth, given->edge[2][k + 1]);
    }
}

/* Above the flat layers, one depth lies at other levels under each site. A need covers them all, and a mark is lost. */
static void carry_to_levels(struct designer *d, const struct giem_spacing *in_depth)
{
    double highest = HUGE_VAL, lowest = -HUGE_VAL;
    for (size_t n = 0; n < d->sample.points; n++) {
        highest = fmin(highest, giem_ground_at(d->ground, d->sample.point[n]));
        lowest = fmax(lowest, giem_ground_at(d->ground, d->sample.point[n]));
    }
    for (size_t m = 0; m < in_depth->marks; m++)
        if (in_depth->mark[m] >= d->drape.flat) giem_add_mark(&d->axis[2], in_depth->mark[m]);
    for (const struct giem_need *need = in_depth->need; need < in_depth->need + in_depth->needs; need++) {
        const size_t steps = need->low < d->drape.flat && lowest > highest ? GROUND_STEPS : 1;
        const double step = (lowest - highest) / (double)steps;
        for (size_t n = 0; n < steps; n++) {
            const double ground = highest + (double)n * step;
            const struct giem_knots high = giem_knots_of(&d->drape, d->ground, ground),
                                    low = giem_knots_of(&d->drape, d->ground, ground + step);
            const double from = fmax(giem_level_of_depth(&low, need->low), d->drape.floor),
                         to = fmax(giem_level_of_depth(&high, need->high), from);
            if (steps == 1) giem_add_need(&d->axis[2], from, to, need->width);
            else giem_add_wish(&d->axis[2], from, to, fmax(need->width, SPREAD_OF_DEPTH * (from - d->drape.floor)));
        }
    }
}

/* Such a body has planes of nodes on its top and its bottom. */
static void add_covers(struct designer *d)
{
    const struct giem_earth *earth = d->design->earth;
    for (const struct giem_body *body = earth->body; body < earth->body + earth->bodies; body++) {
        if (!body->follows_ground) continue;
        const double *depth = body->under_ground,
                     skin_depth = giem_material_skin_depth(&body->material, d->design->period);
        for (size_t side = 0; side < 2; side++) {
            const double level = d->drape.floor + depth[side];
            giem_add_mark(&d->axis[2], level);
            giem_add_need(&d->axis[2], level, level,
                          fmin(THICKNESS_OF_WIDTH * (depth[1] - depth[0]), 2 * THICKNESS_OF_SKIN_DEPTH * skin_depth));
        }
    }
}

/* Marks the two ends, and drops the marks beyond them. */
static void enclose(struct giem_spacing *spacing, double low, double high, size_t most)
{
    size_t within = 0;
    for (size_t m = 0; m < spacing->marks; m++)
        if (spacing->mark[m] > low && spacing->mark[m] < high) spacing->mark[within++] = spacing->mark[m];
    spacing->marks = within;
    if (within > 1 && spacing->marks > most) giem_settle_marks(spacing, most);
    giem_add_mark(spacing, low);
    giem_add_mark(spacing, high);
    spacing->marks = giem_sort_unique(spacing->mark, spacing->marks, GIEM_NUDGE * spacing->horizon);
}

static void design_down(struct designer *d, struct giem_spacing *in_depth)
{
    const struct giem_design *design = d->design;
    add_layers(d, in_depth);
    add_given_layers(d, in_depth);
    carry_to_levels(d, in_depth);
    for (size_t n = 0; n < d->sample.points; n++) add_point_down(d, d->sample.point[n]);
    if (d->ground->has_sea) add_sea(d);
    add_covers(d);
    const double deepest = fmax(d->core.high[2], d->drape.flat) + MARGIN_OF_SPAN * d->span;
    const double bottom =
        fmax(fmin(giem_depth_of_attenuation(&d->reach, GIEM_BOTTOM_ATTENUATION), deepest + d->wall), deepest);
    const double air = d->controlled ? d->wall : AIR_OF_WALL * d->wall;
    enclose(&d->axis[2], d->drape.floor, bottom,
            MOST_MARKS + design->earth->cube.cells[2] + design->wish->given.cells[2]);
    giem_add_mark(&d->axis[2], d->drape.top);
    enclose(&d->axis[2], d->drape.top - air, bottom, SIZE_MAX);
}

static void design_across(struct designer *d, struct giem_grid *grid, size_t axis)
{
    const struct giem_design *design = d->design;
    const double margin = MARGIN_OF_SPAN * d->span;
    free(grid->edge[axis]);
    grid->edge[axis] = NULL;
    grid->cells[axis] = 0;
    if (giem_is_uniform_along(design, axis)) {
        giem_set_even_axis(grid, axis, 1, d->core.low[axis] - d->span,
                           d->core.high[axis] - d->core.low[axis] + 2 * d->span);
        d->axis[axis].needs = 0;
        return;
    }
    giem_add_need(&d->axis[axis], d->core.low[axis], d->core.high[axis], margin);
    take_given_cells(d, axis);
    const size_t given = design->wish->given.cells[axis] * (giem_max(design->wish->refine[axis], 1) + 1);
    enclose(&d->axis[axis], d->core.low[axis] - d->wall, d->core.high[axis] + d->wall,
            MOST_MARKS + design->earth->cube.cells[axis] + given);
}

static void set_padding(struct giem_grid *grid, const struct designer *d)
{
    const double margin = MARGIN_OF_SPAN * d->span;
    for (size_t axis = 0; axis < 2; axis++) {
        if (!d->controlled) {
            const double width = GIEM_OUTERMOST_OF_AIR * AIR_OF_WALL * d->wall;
            giem_add_edge(grid, axis, 0, grid->edge[axis][0] - width);
            giem_add_edge(grid, axis, 1, grid->edge[axis][grid->cells[axis]] + width);
        }
        double low = d->core.low[axis] - margin, high = d->core.high[axis] + margin;
        if (giem_has_relief(d->ground)) {
            low = fmin(low, fmax(d->ground->relief.low[axis], d->core.low[axis] - RELIEF_OF_SPAN * d->span));
            high = fmax(high, fmin(d->ground->relief.high[axis], d->core.high[axis] + RELIEF_OF_SPAN * d->span));
        }
        grid->padding[axis][0] = giem_cell_at(grid, axis, low);
        grid->padding[axis][1] = grid->cells[axis] - 1 - giem_cell_at(grid, axis, high);
        grid->step[axis] = 0;
    }
    grid->padding[2][0] = giem_cell_at(grid, 2, grid->drape.top);
    grid->padding[2][1] = grid->cells[2] - 1 - giem_cell_at(grid, 2, fmax(d->core.high[2], d->ground->bottom) + margin);
}

/* Such that some later level just fills the budget. A hard case then ends on the best grid that it can have. */
static double first_coarsening(const struct giem_grid *grid, const struct designer *d, double budget)
{
    if (grid->cells[0] || grid->cells[1]) return LEAST_COARSENING_AT_FIRST; /* a section seldom needs the budget */
    const double last = cbrt(giem_spaced_cells(grid, d->axis, 1) / (SHARE_OF_BUDGET * budget));
    const double steps = ceil(log(LEAST_COARSENING_AT_FIRST / last) / log(GIEM_LEVEL_RATIO));
    return last * pow(GIEM_LEVEL_RATIO, fmax(steps, 2));
}

double giem_design_draped(struct giem_grid *grid, const struct giem_design *design)
{
    struct designer d = {.design = design,
                         .ground = &design->earth->ground,
                         .reach = giem_reach_of(design),
                         .sample = giem_sample_of_survey(design),
                         .controlled = design->sources->source[0].type != GIEM_PLANE_WAVE};
    measure(&d);
    grid->drape = d.drape = giem_design_drape(design->earth, &d.sample, d.span);
    d.axis[0] = d.axis[1] = (struct giem_spacing){.growth = GROWTH_OF_WIDTH, .horizon = d.span};
    if (giem_has_relief(d.ground)) add_bends(&d);
    giem_add_structure(design, d.axis, (struct giem_focus){OF_MODES_AT_SIDES, BLUR_OF_DISTANCE, false});
    struct giem_spacing in_depth = d.axis[2];
    d.axis[2] = (struct giem_spacing){.growth = GROWTH_OF_THICKNESS, .horizon = d.span};
    if (d.controlled) add_offsets(&d);
    for (size_t axis = 0; axis < 2; axis++) design_across(&d, grid, axis);
    design_down(&d, &in_depth);
    giem_spacing_free(&in_depth);
    free(grid->edge[2]);
    grid->cells[2] = 0;

    const bool levels = giem_grid_has_levels(design);
    const double budget = giem_cell_budget(design);
    const double floor = giem_raise_floor(grid, design, d.axis, 1, levels ? budget : budget / 2);
    const double coarsening =
        levels ? first_coarsening(grid, &d, budget) / pow(GIEM_LEVEL_RATIO, (double)design->level) : 1;
    for (size_t axis = 0; axis < 3; axis++) {
        const double parts = (double)giem_max(design->wish->refine[axis], 1);
        if (grid->cells[axis] == 0)
            grid->cells[axis] = giem_spaced_edges(&d.axis[axis], coarsening / parts, &grid->edge[axis]);
        giem_spacing_free(&d.axis[axis]);
    }
    giem_add_thin_layers(grid);
    set_padding(grid, &d);
    grid->basis = &giem_edge_basis;
    grid->host = giem_mean_host(grid, design->earth);
    giem_reach_free(&d.reach);
    free(d.sample.point);
    return coarsening * floor;
}
