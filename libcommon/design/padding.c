#include "design/padding.h"

#include <string.h>

#include "design/reach.h"
#include "support/memory.h"

/* In skin depths. What lies deeper is seen through twice as many. */
#define DEEPEST_ATTENUATION 3.5
#define GROWTH_BENEATH 1.5

/* A wall changes the fields of endless structure by about the depth of penetration over its distance, and those of a
 * finite body by the cube of its size over that distance. */
#define WALL_IN_PENETRATIONS 500.0
#define WALL_IN_EXTENTS 30.0

/* Cells grow gently while they are narrower than the structure and than the depth of penetration, and then fast. */
#define LEAST_GROWTH 1.5
#define MOST_GROWTH 8.0

/* What the growth gains past the structure, and for each depth of penetration in a cell's width; and where it starts.
 */
struct pace {
    double past_structure, with_penetration, least;
};

/* A cell is well past the structure once it is this part of the structure's extent wide. */
#define PAST_STRUCTURE 0.1
/* A wall is so many times further out than the last site; and along a uniform axis, than the other walls. */
#define WALL_FACTOR 10.0

/* Beside a coast these leave errors of about 0.5 % and 2 %. An imported mesh has padding of its own, and so takes the
 * second. */
static const struct pace careful = {0.3, 0.3, LEAST_GROWTH}, quick = {0.7, 2, LEAST_GROWTH};
/* The field of a finite body dies away much faster than a coast's. */
static const struct pace around_resistors = {1.5, 2, LEAST_GROWTH};

/* A transient's currents spread through all the padding, and end within a few depths of penetration. So its growth
 * slows with each level, as the other cells narrow, and its error is then part of the estimate. */
#define FIRST_GROWTH_OF_TRANSIENT 4.0
#define WALL_OF_TRANSIENT 10.0

/* m: a uniform axis reaches past any site that a case can have. */
#define LEAST_UNIFORM_REACH 2e8

bool giem_is_padded(const struct giem_design *design, size_t axis, size_t side)
{
    const struct giem_box bounds = giem_earth_bounds(design->earth);
    if (giem_earth_is_empty(design->earth)) return false;
    /* Given cells may not reach to the foot of a hill. */
    if (giem_has_relief(&design->earth->ground) && design->wish->given.cells[axis]) return true;
    return isinf(side ? bounds.high[axis] : bounds.low[axis]) || giem_may_need_host(design);
}

void giem_add_edge(struct giem_grid *grid, size_t axis, size_t side, double position)
{
    const size_t edges = grid->cells[axis] + 1;
    double *edge = GIEM_NEW(double, edges + 1);
    memcpy(edge + (side ? 0 : 1), grid->edge[axis], edges * sizeof *edge);
    edge[side ? edges : 0] = position;
    free(grid->edge[axis]);
    grid->edge[axis] = edge;
    grid->cells[axis]++;
}

void giem_pad_down(struct giem_grid *grid, const struct giem_design *design)
{
    const double core_bottom = grid->edge[2][grid->cells[2]];
    if (!giem_earth_is_empty(design->earth) && isinf(giem_earth_bounds(design->earth).high[2])) {
        struct giem_reach reach = giem_reach_of(design);
        const double end = giem_depth_of_attenuation(&reach, DEEPEST_ATTENUATION);
        double thickness = giem_thickness(grid, grid->cells[2] - 1);
        for (double bottom = core_bottom; bottom < end;) {
            thickness *= GROWTH_BENEATH;
            bottom += thickness;
            giem_add_edge(grid, 2, 1, bottom);
        }
        giem_reach_free(&reach);
    }
    giem_split_at_interfaces(grid, &design->earth->layers);
    const struct giem_ground *ground = &design->earth->ground;
    double levels[] = {0, ground->top, ground->bottom, ground->has_sea ? ground->sea_level : ground->top};
    if (giem_has_ground(ground))
        giem_split_at_interfaces(grid, &(struct giem_layers){GIEM_COUNT(levels), levels, NULL});
    if (grid->method == GIEM_BY_MODES && grid->edge[2][grid->cells[2]] > core_bottom)
        grid->padding[2][1] = grid->cells[2] - giem_cell_at(grid, 2, core_bottom + GIEM_NUDGE * fabs(core_bottom));
}

/* The lengths that the padding goes by. */
struct scales {
    double extent, penetration, wall;
    struct pace pace;
};

static void pad_side(struct giem_grid *grid, size_t axis, size_t side, const struct scales *scales, double end)
{
    const double outward = side ? 1 : -1;
    double width = giem_width(grid, axis, side ? grid->cells[axis] - 1 : 0);
    double position = grid->edge[axis][side ? grid->cells[axis] : 0];
    while ((end - position) * outward > 0) {
        const double past_structure = fmin(scales->pace.past_structure, width / (PAST_STRUCTURE * scales->extent));
        width *= fmin(scales->pace.least + past_structure + scales->pace.with_penetration * width / scales->penetration,
                      MOST_GROWTH);
        position += outward * width;
        giem_add_edge(grid, axis, side, position);
        grid->padding[axis][side]++;
    }
    grid->wall[axis][side] = position;
}

static double conductance_above(const struct giem_layers *layers, double depth)
{
    double conductance = 0;
    for (size_t l = 0; l < layers->count && layers->top[l] < depth; l++) {
        const double bottom = l + 1 < layers->count ? fmin(layers->top[l + 1], depth) : depth;
        conductance += (bottom - layers->top[l]) * layers->material[l].conductivity[0];
    }
    return conductance;
}

static struct scales scales_of(const struct giem_grid *grid, const struct giem_design *design)
{
    const struct giem_box core = giem_core_box(grid);
    const double surface = giem_surface(&design->earth->ground);
    struct scales scales = {.extent = core.high[2] - surface,
                            .pace = giem_takes_imported_cells(design) ? quick : careful};
    for (size_t axis = 0; axis < 2; axis++)
        if (!grid->uniform[axis]) scales.extent = fmax(scales.extent, core.high[axis] - core.low[axis]);
    scales.wall = WALL_IN_EXTENTS * scales.extent;
    if (!giem_earth_is_endless_across(design->earth) && !giem_is_padded(design, 0, 0) && !giem_is_padded(design, 1, 0))
        return scales;
    struct giem_reach reach = giem_reach_of(design);
    scales.penetration = giem_depth_of_attenuation(&reach, 1) - surface;
    double felt = scales.penetration;
    if (!giem_earth_is_endless_across(design->earth)) {
        /* Only the rock beside the resistors has no end. A sheet of conductance S is felt by the share omega mu S d of
         * the fields, with d the depth of penetration. */
        const double omega_mu = giem_omega(giem_longest_period(design)) * GIEM_MU0;
        struct giem_layers layers =
            giem_level_layers(&design->earth->layers, &design->earth->ground, design->earth->ground.top);
        felt *= fmin(1, omega_mu * conductance_above(&layers, core.high[2]) * scales.penetration);
        giem_layers_free(&layers);
        scales.pace = around_resistors;
    }
    scales.wall = fmax(scales.wall / 3, WALL_IN_PENETRATIONS * felt);
    if (design->longest > 0 && giem_grid_has_levels(design)) {
        scales.pace =
            (struct pace){0, 2, 1 + (FIRST_GROWTH_OF_TRANSIENT - 1) / pow(GIEM_LEVEL_RATIO, (double)design->level)};
        scales.wall = fmin(scales.wall, WALL_OF_TRANSIENT * fmax(scales.extent, scales.penetration));
    }
    giem_reach_free(&reach);
    return scales;
}

void giem_pad_across(struct giem_grid *grid, const struct giem_design *design)
{
    const struct scales scales = scales_of(grid, design);
    const struct giem_box survey = giem_survey_box(design);
    for (size_t axis = 0; axis < 2; axis++) {
        grid->step[axis] = 0;
        if (grid->uniform[axis]) {
            grid->wall[axis][1] = grid->edge[axis][1] = LEAST_UNIFORM_REACH + WALL_FACTOR * scales.wall;
            grid->wall[axis][0] = grid->edge[axis][0] = -grid->edge[axis][1];
            continue;
        }
        for (size_t side = 0; side < 2; side++) {
            const double outward = side ? 1 : -1, edge = grid->edge[axis][side ? grid->cells[axis] : 0];
            const double overhang = outward * ((side ? survey.high[axis] : survey.low[axis]) - edge);
            if (giem_is_padded(design, axis, side))
                pad_side(grid, axis, side, &scales, edge + outward * fmax(scales.wall, WALL_FACTOR * overhang));
            else grid->wall[axis][side] = edge + outward * scales.wall;
        }
    }
}
