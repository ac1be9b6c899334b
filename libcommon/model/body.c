#include "model/body.h"

#include "model/survey.h"

/* A cosine this near to 1 is that of parallel directions. */
#define PARALLEL (1 - 1e-15)

void giem_body_orient(struct giem_body *body, double strike, double dip)
{
    const double cs = cos(strike * GIEM_DEGREE), ss = sin(strike * GIEM_DEGREE), cd = cos(dip * GIEM_DEGREE),
                 sd = sin(dip * GIEM_DEGREE);
    /* The body's own axes: along the strike, down the dip, and across both. A slab reaches as far as the sum of its
     * half sizes' parts along an axis, and an ellipsoid as far as the root of their squares. */
    const double axes[3][3] = {{cs, ss, 0}, {-ss * cd, cs * cd, sd}, {ss * sd, -cs * sd, cd}};
    for (size_t axis = 0; axis < 3; axis++) {
        double reach = 0;
        for (size_t own = 0; own < 3; own++) {
            const double part = fabs(axes[own][axis]) * body->half[own];
            body->axes[own][axis] = axes[own][axis];
            reach = body->shape == GIEM_SLAB ? reach + part : hypot(reach, part);
        }
        body->bounds.low[axis] = body->centre[axis] - reach;
        body->bounds.high[axis] = body->centre[axis] + reach;
    }
}

void giem_body_enclose(struct giem_body *body)
{
    struct giem_box bounds = giem_empty_box();
    for (size_t v = 0; v < body->vertices; v++)
        giem_box_include(&bounds, (const double[3]){body->vertex[v][0], body->vertex[v][1], body->bounds.low[2]});
    bounds.high[2] = body->bounds.high[2];
    body->bounds = bounds;
}

bool giem_body_is_oblique(const struct giem_body *body, size_t axis)
{
    if (body->shape == GIEM_PRISM) return axis < 2;
    if (body->shape != GIEM_SLAB) return body->shape == GIEM_ELLIPSOID;
    for (size_t own = 0; own < 3; own++)
        if (fabs(body->axes[own][axis]) > PARALLEL) return false;
    return true;
}

bool giem_body_is_layer(const struct giem_body *body)
{
    const struct giem_box *box = &body->bounds;
    return box->low[0] == -HUGE_VAL && box->high[0] == HUGE_VAL && box->low[1] == -HUGE_VAL && box->high[1] == HUGE_VAL;
}

bool giem_body_follows_axes(const struct giem_body *body)
{
    if (body->shape != GIEM_PRISM) return !giem_body_is_oblique(body, 0) && !giem_body_is_oblique(body, 1);
    for (size_t v = 0; v < body->vertices; v++) {
        const double *a = body->vertex[v], *b = body->vertex[v ? v - 1 : body->vertices - 1];
        if (a[0] != b[0] && a[1] != b[1]) return false;
    }
    return true;
}

/* Along one of the body's axes, in units of its half size. */
static double own_coordinate(const struct giem_body *body, size_t own, const double point[3])
{
    double sum = 0;
    for (size_t axis = 0; axis < 3; axis++) sum += body->axes[own][axis] * (point[axis] - body->centre[axis]);
    return sum / body->half[own];
}

static bool within_unit(const struct giem_body *body, const double u[3])
{
    if (body->shape == GIEM_SLAB) return fmax(fabs(u[0]), fmax(fabs(u[1]), fabs(u[2]))) <= 1;
    return u[0] * u[0] + u[1] * u[1] + u[2] * u[2] <= 1;
}

/* The crossing rule (Shimrat 1962): a ray from a point inside crosses the outline an odd number of times. */
static bool outline_holds(const struct giem_body *body, const double point[2])
{
    bool inside = false;
    for (size_t v = 0; v < body->vertices; v++) {
        const double *a = body->vertex[v], *b = body->vertex[v ? v - 1 : body->vertices - 1];
        if ((a[1] > point[1]) != (b[1] > point[1]) &&
            point[0] < a[0] + (point[1] - a[1]) / (b[1] - a[1]) * (b[0] - a[0]))
            inside = !inside;
    }
    return inside;
}

bool giem_body_holds(const struct giem_body *body, const double point[3])
{
    for (size_t axis = 0; axis < 3; axis++)
        if (point[axis] < body->bounds.low[axis] || point[axis] > body->bounds.high[axis]) return false;
    if (body->shape == GIEM_BOX) return true;
    if (body->shape == GIEM_PRISM) return outline_holds(body, point);
    return within_unit(body, (const double[3]){own_coordinate(body, 0, point), own_coordinate(body, 1, point),
                                               own_coordinate(body, 2, point)});
}

/* A convex body that holds a cell's eight corners holds the cell. It surely misses a cell if it misses the box around
 * those corners in its own axes. */
static enum giem_cover convex_covers(const struct giem_body *body, const struct giem_box *cell)
{
    struct giem_box own = giem_empty_box();
    bool all = true;
    for (size_t corner = 0; corner < 8; corner++) {
        double point[3], u[3];
        for (size_t axis = 0; axis < 3; axis++) point[axis] = (corner >> axis) % 2 ? cell->high[axis] : cell->low[axis];
        for (size_t axis = 0; axis < 3; axis++) u[axis] = own_coordinate(body, axis, point);
        giem_box_include(&own, u);
        all = all && within_unit(body, u);
    }
    double nearest[3];
    for (size_t axis = 0; axis < 3; axis++) nearest[axis] = fmax(own.low[axis], fmin(own.high[axis], 0));
    if (all) return GIEM_FILLS;
    return within_unit(body, nearest) ? GIEM_CUTS : GIEM_MISSES;
}

/* If no side of the outline meets the cell, one corner tells whether all of it is inside. */
static enum giem_cover outline_covers(const struct giem_body *body, const struct giem_box *cell)
{
    for (size_t v = 0; v < body->vertices; v++) {
        const double *a = body->vertex[v], *b = body->vertex[v ? v - 1 : body->vertices - 1];
        if (giem_segment_meets((const double[3]){a[0], a[1], cell->low[2]}, (const double[3]){b[0], b[1], cell->low[2]},
                               cell))
            return GIEM_CUTS;
    }
    return outline_holds(body, cell->low) ? GIEM_FILLS : GIEM_MISSES;
}

enum giem_cover giem_body_covers(const struct giem_body *body, const struct giem_box *cell)
{
    /* Faces that are off a cell's by rounding count as on it. */
    struct giem_box core;
    bool within = true;
    for (size_t axis = 0; axis < 3; axis++) {
        const double rounding = GIEM_ROUNDING * (cell->high[axis] - cell->low[axis]);
        core.low[axis] = cell->low[axis] + rounding;
        core.high[axis] = cell->high[axis] - rounding;
        if (core.high[axis] < body->bounds.low[axis] || core.low[axis] > body->bounds.high[axis]) return GIEM_MISSES;
        within = within && core.low[axis] >= body->bounds.low[axis] && core.high[axis] <= body->bounds.high[axis];
    }
    enum giem_cover cover = GIEM_FILLS;
    if (body->shape == GIEM_PRISM) cover = outline_covers(body, &core);
    else if (body->shape != GIEM_BOX) cover = convex_covers(body, &core);
    return cover == GIEM_FILLS && !within ? GIEM_CUTS : cover;
}

/* In the body's own coordinates the line is u + t v. */
static void convex_crossings(const struct giem_body *body, const double point[3], const double direction[3],
                             struct giem_crossings *crossings)
{
    double enter = -HUGE_VAL, leave = HUGE_VAL, uu = 0, uv = 0, vv = 0;
    for (size_t own = 0; own < 3; own++) {
        const double u = own_coordinate(body, own, point);
        double v = 0;
        for (size_t axis = 0; axis < 3; axis++) v += body->axes[own][axis] * direction[axis] / body->half[own];
        uu += u * u;
        uv += u * v;
        vv += v * v;
        if (v == 0 && fabs(u) > 1) return;
        if (v == 0) continue;
        enter = fmax(enter, -u / v - 1 / fabs(v));
        leave = fmin(leave, -u / v + 1 / fabs(v));
    }
    /* The roots of |u + t v|^2 = 1. */
    if (body->shape == GIEM_ELLIPSOID) {
        const double half_chord = sqrt(fmax(uv * uv - vv * (uu - 1), 0)) / vv;
        enter = -uv / vv - half_chord;
        leave = -uv / vv + half_chord;
    }
    if (enter >= leave) return;
    giem_add_crossing(crossings, enter);
    giem_add_crossing(crossings, leave);
}

static void outline_crossings(const struct giem_body *body, const double point[2], const double direction[2],
                              struct giem_crossings *crossings)
{
    const double squared = direction[0] * direction[0] + direction[1] * direction[1];
    for (size_t v = 0; v < body->vertices; v++) {
        const double *const ends[2] = {body->vertex[v], body->vertex[v ? v - 1 : body->vertices - 1]};
        double along[2], beside[2];
        for (size_t end = 0; end < 2; end++) {
            const double x = ends[end][0] - point[0], y = ends[end][1] - point[1];
            along[end] = x * direction[0] + y * direction[1];
            beside[end] = y * direction[0] - x * direction[1];
        }
        if ((beside[0] > 0) == (beside[1] > 0)) continue;
        giem_add_crossing(crossings,
                          (along[0] + beside[0] / (beside[0] - beside[1]) * (along[1] - along[0])) / squared);
    }
}

void giem_body_crossings(const struct giem_body *body, const double point[3], const double direction[3],
                         struct giem_crossings *crossings)
{
    if (body->shape == GIEM_ELLIPSOID || body->shape == GIEM_SLAB) {
        convex_crossings(body, point, direction, crossings);
        return;
    }
    if (body->shape == GIEM_PRISM) outline_crossings(body, point, direction, crossings);
    for (size_t axis = body->shape == GIEM_PRISM ? 2 : 0; axis < 3; axis++) {
        if (direction[axis] == 0) continue;
        giem_add_crossing(crossings, (body->bounds.low[axis] - point[axis]) / direction[axis]);
        giem_add_crossing(crossings, (body->bounds.high[axis] - point[axis]) / direction[axis]);
    }
}

/* Twice the area over the perimeter, which is a long strip's width. */
static double outline_thickness(const struct giem_body *body)
{
    double twice_area = 0, perimeter = 0;
    for (size_t v = 0; v < body->vertices; v++) {
        const double *a = body->vertex[v], *b = body->vertex[v ? v - 1 : body->vertices - 1];
        twice_area += (a[0] - b[0]) * (a[1] + b[1]);
        perimeter += hypot(a[0] - b[0], a[1] - b[1]);
    }
    return fabs(twice_area) / perimeter;
}

double giem_body_thickness_in(const struct giem_body *body, const double width[3])
{
    double least = HUGE_VAL;
    if (body->shape == GIEM_BOX || body->shape == GIEM_PRISM) {
        for (size_t axis = 0; axis < 3; axis++)
            least = fmin(least, (body->bounds.high[axis] - body->bounds.low[axis]) / width[axis]);
        return body->shape == GIEM_BOX ? least : fmin(least, outline_thickness(body) / hypot(width[0], width[1]));
    }
    for (size_t own = 0; own < 3; own++) {
        double extent = 0;
        for (size_t axis = 0; axis < 3; axis++) extent += fabs(body->axes[own][axis]) * width[axis];
        least = fmin(least, 2 * body->half[own] / extent);
    }
    return least;
}

/* From the signed distances to pairs of parallel faces, positive outside. */
static double clearance_of(const double *beyond, size_t count)
{
    double outside = 0, inside = HUGE_VAL;
    for (size_t i = 0; i < count; i++) {
        outside = hypot(outside, fmax(beyond[i], 0));
        inside = fmin(inside, -beyond[i]);
    }
    return outside > 0 ? outside : inside;
}

static double distance_to_outline(const struct giem_body *body, const double point[2])
{
    double distance = HUGE_VAL;
    for (size_t v = 0; v < body->vertices; v++) {
        const double *a = body->vertex[v], *b = body->vertex[v ? v - 1 : body->vertices - 1];
        const double side[2] = {b[0] - a[0], b[1] - a[1]}, to[2] = {point[0] - a[0], point[1] - a[1]};
        const double part =
            fmin(fmax((side[0] * to[0] + side[1] * to[1]) / (side[0] * side[0] + side[1] * side[1]), 0), 1);
        distance = fmin(distance, hypot(to[0] - part * side[0], to[1] - part * side[1]));
    }
    return distance;
}

double giem_body_clearance(const struct giem_body *body, const double point[3])
{
    const struct giem_box *box = &body->bounds;
    double beyond[3], radius = 0, gradient = 0;
    for (size_t axis = 0; axis < 3; axis++)
        beyond[axis] = fmax(box->low[axis] - point[axis], point[axis] - box->high[axis]);
    /* The top of an outcrop is no contact in the rock. */
    if (box->low[2] == 0 && point[2] >= 0) beyond[2] = point[2] - box->high[2];
    if (body->shape == GIEM_BOX) return clearance_of(beyond, 3);
    if (body->shape == GIEM_PRISM) {
        beyond[1] = (outline_holds(body, point) ? -1 : 1) * distance_to_outline(body, point);
        return clearance_of(beyond + 1, 2);
    }
    for (size_t own = 0; own < 3; own++) {
        const double u = own_coordinate(body, own, point);
        beyond[own] = (fabs(u) - 1) * body->half[own];
        radius = hypot(radius, u);
        gradient = hypot(gradient, u / body->half[own]);
    }
    if (body->shape == GIEM_SLAB || radius == 0) return clearance_of(beyond, 3);
    /* One step of Newton's method towards radius = 1. */
    return fabs(radius - 1) * radius / gradient;
}
