#include "design/relief.h"

#include "support/memory.h"

/* In radians: the ground may turn this much from one cell to the next, and this part of its sharpest bend. */
#define MOST_BEND 0.15
#define OF_SHARPEST 0.3
/* A bend under this changes no field by more than a few parts in a thousand. */
#define LEAST_BEND 1e-3
/* At a site a cell is this part of its distance from a bend. */
#define SITE_OF_DISTANCE 0.15
/* Nor is a bend followed more finely than this part of the width that it is rounded over. */
#define FINEST_OF_ROUNDING 0.2
#define DOWN_AT_GROUND_OF_ACROSS 0.5
#define DOWN_AT_GROUND_OF_SKIN_DEPTH 0.07
/* The ground may rise by this part of the skin depth across a site's cell. */
#define RISE_OF_SKIN_DEPTH 0.15
/* In its skin depths: how much of the sea above a site shapes the field there, and its layers' thickness. */
#define SEA_THAT_COUNTS 3.0
#define SEA_OF_SKIN_DEPTH 0.2

/* A bend is sought with steps of each size, up to this many steps from a site. So no cell is finer than that part of
 * its distance from the nearest site. */
enum { STEPS = 6, MOST_POINTS = 256, MOST_SIZES = 24, WINDOW = 2 * STEPS + 1 };

struct bend {
    size_t axis;
    double position, step, distance, angle;
    double highest, lowest; /* of the ground there */
};

struct finder {
    const struct giem_design *design;
    const struct giem_ground *ground;
    struct giem_spacing *spacing;
    double sea_over_rock; /* the ratio of their conductivities */
    double centre[2], longest, finest;
    size_t bends;
    struct bend *bend;
};

static double water_over(const struct finder *f, double depth)
{
    return f->ground->has_sea ? fmax(depth - f->ground->sea_level, 0) : 0;
}

/* The second difference of the conductance within a step of the ground, over that conductance. On dry land this is the
 * angle by which the ground turns; under a shallow sea it is the relative change of the water's depth. */
static double angle_of(const struct finder *f, const double depth[3], double step)
{
    const double water[3] = {water_over(f, depth[0]), water_over(f, depth[1]), water_over(f, depth[2])};
    const double of_rock = depth[0] - 2 * depth[1] + depth[2], of_water = water[0] - 2 * water[1] + water[2];
    const double near_water = fmin((water[0] + water[1] + water[2]) / 3, step);
    return fabs(f->sea_over_rock * of_water - of_rock) / (step + f->sea_over_rock * near_water);
}

/* On a lattice that all sites share, and that a symmetric ground is symmetric on. */
static void find_bends(struct finder *f, const double point[3], double step)
{
    const double height = fabs(giem_ground_at(f->ground, point) - point[2]);
    for (int north = -STEPS; north <= STEPS; north++)
        for (int east = -STEPS; east <= STEPS; east++) {
            const double place[2] = {f->centre[0] + step * (round((point[0] - f->centre[0]) / step) + north),
                                     f->centre[1] + step * (round((point[1] - f->centre[1]) / step) + east)};
            const double distance = hypot(hypot(place[0] - point[0], place[1] - point[1]), height);
            if (distance <= STEPS * step)
                for (size_t axis = 0; axis < 2; axis++) {
                    double depth[3];
                    for (size_t i = 0; i < 3; i++) {
                        double beside[2] = {place[0], place[1]};
                        beside[axis] += ((double)i - 1) * step;
                        depth[i] = giem_ground_at(f->ground, beside);
                    }
                    const double angle =
                        angle_of(f, depth, step) * fmin(step / giem_rounding_at(f->ground, axis, place[axis]), 1);
                    if (angle < LEAST_BEND) continue;
                    f->bend[f->bends++] = (struct bend){axis,
                                                        place[axis],
                                                        step,
                                                        distance,
                                                        angle,
                                                        fmin(fmin(depth[0], depth[1]), depth[2]),
                                                        fmax(fmax(depth[0], depth[1]), depth[2])};
                }
        }
}

/* Leaves out a wish that an earlier one already makes. */
static void wish_once(struct giem_spacing *spacing, double low, double high, double width)
{
    for (size_t n = spacing->needs; n-- > 0;) {
        const struct giem_need *need = &spacing->need[n];
        if (need->low <= low && need->high >= high && need->width <= width) return;
    }
    giem_add_wish(spacing, low, high, width);
}

static double least_rounding(const struct giem_ground *ground, const double point[2])
{
    const double rounding[2] = {giem_rounding_at(ground, 0, point[0]), giem_rounding_at(ground, 1, point[1])};
    return rounding[0] > 0 && rounding[1] > 0 ? fmin(rounding[0], rounding[1]) : rounding[0] + rounding[1];
}

static double skin_depth_under(const struct finder *f, double depth)
{
    const struct giem_earth *earth = f->design->earth;
    const double in_layer =
        giem_material_skin_depth(&earth->layers.material[giem_layer_at(&earth->layers, depth)], f->design->period);
    return fmin(in_layer, giem_least_skin_depth(earth, depth, depth + DOWN_AT_GROUND_OF_SKIN_DEPTH * in_layer,
                                                f->design->period));
}

/* Gives the width that the site's own cell should have along x and y. */
static void follow_bends(struct finder *f, const double point[3], double in_rock, double own[2])
{
    const struct giem_ground *ground = f->ground;
    const double finest = FINEST_OF_ROUNDING * least_rounding(ground, point);
    f->bends = 0;
    for (int size = 0; size < MOST_SIZES && ldexp(f->longest, -size) >= finest; size++)
        find_bends(f, point, ldexp(f->longest, -size));
    double sharpest = 0, to_sea = HUGE_VAL;
    for (size_t b = 0; b < f->bends; b++) sharpest = fmax(sharpest, f->bend[b].angle);
    const double allowed = fmin(MOST_BEND, OF_SHARPEST * sharpest);
    own[0] = own[1] = f->longest;
    while (f->bends > 0) {
        const struct bend *bend = &f->bend[--f->bends];
        /* With steps half as long, a smooth bend would be under what is allowed. */
        if (bend->angle < allowed / 2) continue;
        const double width = bend->step * exp2(round(2 * log2(fmax(allowed / bend->angle, 1))) / 2);
        wish_once(&f->spacing[bend->axis], bend->position - bend->step / 2, bend->position + bend->step / 2, width);
        wish_once(&f->spacing[2], bend->highest, bend->lowest, DOWN_AT_GROUND_OF_ACROSS * width);
        own[bend->axis] = fmin(own[bend->axis], fmax(width, SITE_OF_DISTANCE * bend->distance));
        if (water_over(f, bend->lowest) > 0) to_sea = fmin(to_sea, fmax(bend->distance, bend->step));
    }
    /* The currents that are induced in the sea are felt from further away than a skin depth, but less. */
    if (isfinite(to_sea) && water_over(f, point[2]) == 0)
        giem_add_need(&f->spacing[2], ground->sea_level, ground->sea_level,
                      SEA_OF_SKIN_DEPTH * giem_material_skin_depth(&ground->sea, f->design->period) *
                          pow(1 + to_sea / in_rock, 2));
}

static void add_point(struct finder *f, const double point[3])
{
    const struct giem_ground *ground = f->ground;
    const double depth = giem_ground_at(ground, point), in_rock = skin_depth_under(f, depth);
    double own[2], skin_depth = in_rock;
    follow_bends(f, point, in_rock, own);
    if (water_over(f, depth) > 0 && point[2] >= ground->sea_level) {
        const double in_sea = giem_material_skin_depth(&ground->sea, f->design->period);
        giem_add_need(&f->spacing[2], fmin(point[2], depth) - SEA_THAT_COUNTS * in_sea, depth,
                      SEA_OF_SKIN_DEPTH * in_sea);
        skin_depth = fmin(skin_depth, in_sea);
    }
    const double height = fabs(depth - point[2]);
    for (size_t axis = 0; axis < 2; axis++) {
        double before[2] = {point[0], point[1]}, after[2] = {point[0], point[1]};
        before[axis] -= own[axis] / 2;
        after[axis] += own[axis] / 2;
        const double rise = fabs(giem_ground_at(ground, after) - giem_ground_at(ground, before));
        if (rise > RISE_OF_SKIN_DEPTH * (skin_depth + height))
            own[axis] *= RISE_OF_SKIN_DEPTH * (skin_depth + height) / rise;
        giem_add_wish(&f->spacing[axis], point[axis], point[axis], own[axis]);
        f->finest = fmin(f->finest, own[axis]);
    }
    giem_add_wish(&f->spacing[2], depth, depth, DOWN_AT_GROUND_OF_ACROSS * fmin(own[0], own[1]));
    giem_add_need(&f->spacing[2], depth, depth, DOWN_AT_GROUND_OF_SKIN_DEPTH * (skin_depth + height));
}

double giem_add_relief(const struct giem_design *design, const double *points, size_t count,
                       struct giem_spacing spacing[3])
{
    const struct giem_earth *earth = design->earth;
    const struct giem_ground *ground = &earth->ground;
    struct finder f = {.design = design, .ground = ground, .spacing = spacing, .finest = HUGE_VAL};
    for (size_t axis = 0; axis < 3; axis++) {
        giem_add_mark(&spacing[axis], ground->relief.low[axis]);
        giem_add_mark(&spacing[axis], ground->relief.high[axis]);
    }
    if (ground->has_sea && ground->sea_level > ground->top) giem_add_mark(&spacing[2], ground->sea_level);
    for (size_t l = giem_layer_at(&earth->layers, ground->top) + 1; l <= giem_layer_at(&earth->layers, ground->bottom);
         l++)
        giem_add_mark(&spacing[2], earth->layers.top[l]);
    if (ground->stepped) return HUGE_VAL;
    for (size_t axis = 0; axis < 2; axis++) {
        if (ground->relief.low[axis] > ground->relief.high[axis]) continue;
        f.centre[axis] = (ground->relief.low[axis] + ground->relief.high[axis]) / 2;
        f.longest = fmax(f.longest, ground->relief.high[axis] - ground->relief.low[axis]);
    }
    if (ground->has_sea)
        f.sea_over_rock = ground->sea.conductivity[0] /
                          earth->layers.material[giem_layer_at(&earth->layers, ground->sea_level)].conductivity[0];
    f.bend = GIEM_NEW(struct bend, (size_t)MOST_SIZES * WINDOW * WINDOW * 2);
    const size_t used = giem_min(count, MOST_POINTS);
    for (size_t n = 0; n < used; n++) add_point(&f, &points[3 * (n * (count - 1) / giem_max(used - 1, 1))]);
    free(f.bend);
    return f.finest;
}
