#include "design/footing.h"

#include "design/padding.h"
#include "design/reach.h"
#include "support/memory.h"

/* The field of an electrode changes over the distance from it, and a cell is this part of that. */
#define AROUND_ELECTRODE_OF_DISTANCE 0.15
#define AT_SOURCE_OF_DISTANCE 0.1
#define AT_SITE_OF_DISTANCE 0.1
#define DOWN_AT_SITE_OF_ACROSS 0.5
#define DOWN_AT_SOURCE_OF_SKIN_DEPTH 0.1
/* No cell need be finer than for a site at this part of the farthest one's distance. */
#define NEAREST_OF_FARTHEST 0.003

/* H on the seafloor is extrapolated from so many edges beneath it. */
enum { LAYERS_UNDER_SEA = 5 };
enum { MOST_SOURCES = 256, MOST_VERTICES = 16 };

static void wish_around(struct giem_spacing spacing[3], const double point[3], double radius, double width)
{
    for (size_t axis = 0; axis < 3; axis++)
        giem_add_wish(&spacing[axis], point[axis] - radius, point[axis] + radius, width);
}

/* The skin depth in the best conductor at the point's depth. */
static double skin_depth_at(const struct giem_design *design, const double point[3])
{
    const struct giem_earth *earth = design->earth;
    const double in_layer =
        giem_material_skin_depth(&earth->layers.material[giem_layer_at(&earth->layers, point[2])], design->period);
    const double in_rock = fmin(
        in_layer, giem_least_skin_depth(earth, point[2], point[2] + GIEM_PRINTED_ROUNDING * in_layer, design->period));
    if (!giem_is_under_sea_level(&earth->ground, point[2]) || point[2] > giem_ground_at(&earth->ground, point))
        return in_rock;
    return fmin(in_rock, giem_material_skin_depth(&earth->ground.sea, design->period));
}

static void add_vertex(const struct giem_design *design, const double point[3], bool is_electrode, const double *sites,
                       size_t count, struct giem_spacing spacing[3])
{
    double nearest = HUGE_VAL, farthest = 0;
    for (size_t n = 0; n < count; n++) {
        nearest = fmin(nearest, giem_distance(point, &sites[3 * n]));
        farthest = fmax(farthest, giem_distance(point, &sites[3 * n]));
    }
    nearest = fmax(nearest, NEAREST_OF_FARTHEST * farthest);
    const double skin_depth = skin_depth_at(design, point);
    wish_around(spacing, point, 0, AT_SOURCE_OF_DISTANCE * nearest);
    giem_add_need(&spacing[2], point[2], point[2], DOWN_AT_SOURCE_OF_SKIN_DEPTH * skin_depth);
    if (is_electrode)
        for (int n = 0; ldexp(nearest, n) < 2 * farthest; n++)
            wish_around(spacing, point, ldexp(nearest, n), AROUND_ELECTRODE_OF_DISTANCE * ldexp(nearest, n));
}

void giem_add_footings(const struct giem_design *design, const double *sites, size_t count,
                       struct giem_spacing spacing[3])
{
    const struct giem_sources *sources = design->sources;
    struct giem_box all = giem_empty_box();
    double *nearest = GIEM_NEW(double, count);
    for (size_t n = 0; n < count; n++) nearest[n] = HUGE_VAL;
    for (size_t s = 0; s < sources->count; s++) {
        const struct giem_source *source = &sources->source[s];
        if (!giem_source_needs_cells(design, source)) continue;
        for (size_t p = 0; p < source->points; p++) giem_box_include(&all, source->point[p]);
        if (s % (sources->count / MOST_SOURCES + 1)) continue;
        for (size_t p = 0; p < source->points; p++) {
            const bool is_end = p == 0 || p + 1 == source->points;
            if (is_end || p % (source->points / MOST_VERTICES + 1) == 0)
                add_vertex(design, source->point[p], is_end, sites, count, spacing);
        }
        for (size_t n = 0; n < count; n++) nearest[n] = fmin(nearest[n], giem_source_distance(source, &sites[3 * n]));
    }
    const struct giem_box survey = giem_survey_box(design);
    const double span = giem_distance(survey.low, survey.high);
    for (size_t n = 0; n < count; n++) {
        const double width = AT_SITE_OF_DISTANCE * fmax(nearest[n], NEAREST_OF_FARTHEST * span);
        wish_around(spacing, &sites[3 * n], 0, width);
        giem_add_wish(&spacing[2], sites[3 * n + 2], sites[3 * n + 2], DOWN_AT_SITE_OF_ACROSS * width);
    }
    for (size_t axis = 0; axis < 2; axis++) {
        giem_add_mark(&spacing[axis], all.low[axis] - span / 2);
        giem_add_mark(&spacing[axis], all.high[axis] + span / 2);
    }
    /* In depth a mark would make a sliver beside a face, so only one that widens the grid is added. */
    const struct giem_box faces = giem_earth_faces(design->earth);
    if (all.low[2] < faces.low[2]) giem_add_mark(&spacing[2], fmax(all.low[2], giem_surface(&design->earth->ground)));
    if (all.high[2] > faces.high[2]) giem_add_mark(&spacing[2], all.high[2]);
    free(nearest);
}

static void add_layers_around(struct giem_grid *grid, double top, double bottom, double surface, size_t beneath)
{
    while (grid->cells[2] < beneath || grid->edge[2][grid->cells[2] - beneath] < bottom)
        giem_add_edge(grid, 2, 1, grid->edge[2][grid->cells[2]] + giem_thickness(grid, grid->cells[2] - 1));
    while (grid->edge[2][0] > surface && grid->edge[2][GIEM_MARGIN_LAYERS] > top) {
        const double thickness = giem_thickness(grid, 0), next = grid->edge[2][0] - thickness;
        giem_add_edge(grid, 2, 0, next < surface + thickness / 2 ? surface : next);
    }
}

void giem_add_margin_layers(struct giem_grid *grid, const struct giem_design *design)
{
    const struct giem_ground *ground = &design->earth->ground;
    if (giem_has_relief(ground))
        add_layers_around(grid, ground->top, ground->bottom, giem_surface(ground),
                          ground->has_sea && !ground->stepped ? LAYERS_UNDER_SEA : GIEM_MARGIN_LAYERS);
    for (const struct giem_source *source = design->sources->source;
         source < design->sources->source + design->sources->count; source++) {
        const struct giem_box box = giem_source_box(source);
        if (giem_source_needs_cells(design, source))
            add_layers_around(grid, box.low[2], box.high[2], giem_surface(ground), GIEM_MARGIN_LAYERS);
    }
}
