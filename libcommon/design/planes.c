#include "design/planes.h"

#include "design/padding.h"
#include "model/drape.h"

/* The layers of water are thinnest at the coast, but no thinner than this part of what they are in the deepest sea.
 * For a site in shallower water they go down to the second part. More stretch costs iterations. */
#define USUAL_WATER_OF_DEEPEST 0.05
#define LEAST_WATER_OF_DEEPEST 0.01
/* Of the water over a site, so that the seafloor is a plane of nodes around it too. */
#define OF_WATER_AT_SITE 0.6

/* The layers flatten between these many times the relief under the lowest ground. Under a gentle relief they may take
 * this part of the span. */
#define FASTEST_FADE 0.25
#define SLOWEST_FADE 2.0
#define FADE_OF_SPAN 0.1

/* Of the layer beside it. H has a kink on the ground, so it is read in a thin layer on the side that conducts less. */
#define THIN_LAYER 0.03

/* 0 where the sea's surface alone will do: the sites on land hardly feel a seafloor that cuts the cells. */
static double least_water(const struct giem_ground *ground, const struct giem_sample *sample)
{
    if (!ground->has_sea) return 0;
    const double deepest = ground->bottom - ground->sea_level, shallowest = ground->top - ground->sea_level;
    double over_site = HUGE_VAL;
    for (size_t n = 0; n < sample->points; n++) {
        const double water = giem_ground_at(ground, sample->point[n]) - ground->sea_level;
        if (water > 0 && sample->point[n][2] >= ground->sea_level) over_site = fmin(over_site, water);
    }
    if (isinf(over_site) && shallowest <= 0) return 0;
    const double wanted = fmin(USUAL_WATER_OF_DEEPEST * deepest, OF_WATER_AT_SITE * over_site);
    return fmax(shallowest, fmax(wanted, LEAST_WATER_OF_DEEPEST * deepest));
}

/* The deepest face that follows the ground. */
static double rigid_depth(const struct giem_earth *earth)
{
    double depth = 0;
    for (const struct giem_body *body = earth->body; body < earth->body + earth->bodies; body++)
        for (size_t side = 0; side < 2; side++)
            if (body->follows_ground && isfinite(body->under_ground[side]))
                depth = fmax(depth, body->under_ground[side]);
    return depth;
}

/* The first flat face between two depths, or else the second depth. */
static double first_flat_face(const struct giem_earth *earth, double from, double to)
{
    for (size_t l = 1; l < earth->layers.count; l++)
        if (earth->layers.top[l] >= from) to = fmin(to, earth->layers.top[l]);
    for (const struct giem_body *body = earth->body; body < earth->body + earth->bodies; body++) {
        if (body->follows_ground || giem_body_is_oblique(body, 2)) continue;
        if (body->bounds.low[2] >= from) to = fmin(to, body->bounds.low[2]);
        if (body->bounds.high[2] >= from) to = fmin(to, body->bounds.high[2]);
    }
    return to;
}

/* Each band's thickness in levels is its least, because the preconditioner undoes a stretch better than a squeeze. */
struct giem_drape giem_design_drape(const struct giem_earth *earth, const struct giem_sample *sample, double span)
{
    const struct giem_ground *ground = &earth->ground;
    struct giem_drape drape = {.least_water = least_water(ground, sample)};
    const struct giem_knots high = giem_knots_of(&drape, ground, ground->top),
                            low = giem_knots_of(&drape, ground, ground->bottom);
    if (!giem_has_relief(ground)) {
        drape.top = low.depth[GIEM_TOP_KNOT];
        drape.floor = drape.rigid = drape.flat = low.depth[GIEM_FLOOR_KNOT];
        return drape;
    }
    const double rigid = rigid_depth(earth), lowest = low.depth[GIEM_FLOOR_KNOT] + rigid;
    const double relief = low.depth[GIEM_FLOOR_KNOT] - high.depth[GIEM_FLOOR_KNOT];
    const double slowest = fmax(SLOWEST_FADE * relief, FADE_OF_SPAN * span);
    drape.flat =
        first_flat_face(earth, lowest + fmax(FASTEST_FADE * relief, GIEM_PRINTED_ROUNDING * span), lowest + slowest);
    drape.rigid = lowest;
    drape.floor = low.depth[GIEM_FLOOR_KNOT];
    drape.top = drape.floor - drape.least_water;
    return drape;
}

static void insert_plane(struct giem_grid *grid, double level)
{
    giem_add_edge(grid, 2, 1, level);
    giem_sort_unique(grid->edge[2], grid->cells[2] + 1, -1);
}

void giem_add_thin_layers(struct giem_grid *grid)
{
    const struct giem_drape *drape = &grid->drape;
    const size_t top = giem_cell_at(grid, 2, drape->top), floor = giem_cell_at(grid, 2, drape->floor);
    const double in_air = THIN_LAYER * giem_thickness(grid, top - 1),
                 in_rock = THIN_LAYER * giem_thickness(grid, floor);
    insert_plane(grid, drape->top - in_air);
    if (floor > top) insert_plane(grid, drape->floor + in_rock);
}
