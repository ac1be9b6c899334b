#include "model/body.h"

#include "model/survey.h"

void giem_body_orient(struct giem_body *body, double strike, double dip)
{
    const double cs = cos(strike * GIEM_DEGREE), ss = sin(strike * GIEM_DEGREE), cd = cos(dip * GIEM_DEGREE),
                 sd = sin(dip * GIEM_DEGREE);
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
    body->bounds.low[2] = fmax(body->bounds.low[2], 0);
}

void giem_body_enclose(struct giem_body *body)
{
    struct giem_box bounds = giem_empty_box();
    for (size_t v = 0; v < body->vertices; v++)
        giem_box_include(&bounds, (const double[3]){body->vertex[v][0], body->vertex[v][1], body->bounds.low[2]});
    bounds.high[2] = body->bounds.high[2];
    body->bounds = bounds;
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
        const double rounding = 1e-7 * (cell->high[axis] - cell->low[axis]);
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
