#include "model/faces.h"

#include "support/memory.h"

/* In cells. A resistor must stay whole to block the current, so it counts as thin for longer. */
#define THICK_RESISTOR 6.0
#define THICK_CONDUCTOR 3.0

enum { LINES = 12 };

double giem_thickness_in_cell(const struct giem_body *body, const struct giem_box *cell)
{
    double width[3];
    for (size_t axis = 0; axis < 3; axis++) width[axis] = cell->high[axis] - cell->low[axis];
    return giem_body_thickness_in(body, width);
}

/* The conductivity along an axis, without what counts by the line. `next` is the first body that may hold the point.
 * Whether a body is a conductor or a resistor goes by what it covers there. */
static giem_complex counted_by_area(const struct giem_contents *cell, size_t next, const double point[3], size_t axis)
{
    while (next && !giem_link_holds(&cell->links[next - 1], point)) next = cell->links[next - 1].next;
    if (!next) {
        giem_complex sigma[3];
        giem_sample_beneath(cell, point, sigma);
        return sigma[axis];
    }
    const struct giem_link *link = &cell->links[next - 1];
    if (link->fills) return link->sigma[axis];
    const giem_complex covered = counted_by_area(cell, link->next, point, axis);
    const double as_conductor = giem_share_as_better(link->sigma[axis], covered);
    double share = 0;
    if (link->thickness <= THICK_CONDUCTOR) share = as_conductor;
    if (link->thickness >= THICK_RESISTOR) share = 1 - as_conductor;
    return share * link->sigma[axis] + (1 - share) * covered;
}

bool giem_suits_faces(const struct giem_contents *cell)
{
    double width[3];
    for (size_t axis = 0; axis < 3; axis++) width[axis] = cell->box.high[axis] - cell->box.low[axis];
    bool oblique = false;
    for (size_t next = cell->first; next; next = cell->links[next - 1].next) {
        const struct giem_link *link = &cell->links[next - 1];
        size_t narrow_axes = 0;
        for (size_t axis = 0; axis < 3; axis++)
            narrow_axes += link->body->bounds.high[axis] - link->body->bounds.low[axis] < 2 * width[axis];
        if (!link->fills && narrow_axes > 1) return false;
        oblique = oblique || (!link->fills && !giem_body_follows_axes(link->body));
    }
    return oblique;
}

/* A line along one axis, cut wherever the rock may change. */
struct line {
    size_t axis, count;
    double point[3], at[GIEM_MOST_CROSSINGS + 2];
};

static struct line line_through(const struct giem_contents *cell, const double point[3], size_t axis, double low,
                                double high)
{
    struct line line = {axis, 2, {point[0], point[1], point[2]}, {low, high}};
    double start[3] = {point[0], point[1], point[2]}, direction[3] = {0, 0, 0};
    start[axis] = 0;
    direction[axis] = 1;
    for (size_t next = cell->first; next; next = cell->links[next - 1].next) {
        struct giem_crossings found = {low, high, line.at, line.count, GIEM_COUNT(line.at)};
        if (!cell->links[next - 1].fills) giem_body_crossings(cell->links[next - 1].body, start, direction, &found);
        line.count = found.count;
    }
    const struct giem_cube *cube = cell->cube;
    if (cube->conductivity) {
        struct giem_crossings found = {low, high, line.at, line.count, GIEM_COUNT(line.at)};
        for (size_t i = 0; i <= cube->cells[axis]; i++) giem_add_crossing(&found, cube->edge[axis][i]);
        line.count = found.count;
    }
    line.count = giem_sort_unique(line.at, line.count, 0);
    return line;
}

/* Puts the line's point in the middle of piece i, and returns that piece's share of the line. */
static double go_to_piece(struct line *line, size_t i)
{
    line->point[line->axis] = (line->at[i] + line->at[i + 1]) / 2;
    return (line->at[i + 1] - line->at[i]) / (line->at[line->count - 1] - line->at[0]);
}

/* The mean of sigma along `axis` over a face, without the bodies that count by the line. Each line is integrated
 * exactly, and the lines run the way in which they cross a sheet more often. */
static giem_complex mean_over_face(const struct giem_contents *cell, size_t axis, double position)
{
    const struct giem_box *box = &cell->box;
    giem_complex mean[2] = {0, 0};
    double crossings[2] = {0, 0};
    for (size_t way = 0; way < 2; way++) {
        const size_t along = (axis + 1 + way) % 3, across = (axis + 2 - way) % 3;
        double point[3] = {0, 0, 0};
        point[axis] = position;
        for (size_t n = 0; n < LINES; n++) {
            point[across] = box->low[across] + (box->high[across] - box->low[across]) * ((double)n + 0.5) / LINES;
            struct line line = line_through(cell, point, along, box->low[along], box->high[along]);
            crossings[way] += (double)(line.count - 2);
            for (size_t i = 0; i + 1 < line.count; i++) {
                const double share = go_to_piece(&line, i);
                mean[way] += share * counted_by_area(cell, cell->first, line.point, axis) / LINES;
            }
        }
    }
    if (crossings[0] == crossings[1]) return (mean[0] + mean[1]) / 2;
    return crossings[0] > crossings[1] ? mean[0] : mean[1];
}

/* The resistivity between the centre and a face. */
static giem_complex resistivity_towards(const struct giem_contents *cell, size_t axis, double position)
{
    double centre[3];
    for (size_t a = 0; a < 3; a++) centre[a] = (cell->box.low[a] + cell->box.high[a]) / 2;
    struct line line = line_through(cell, centre, axis, fmin(centre[axis], position), fmax(centre[axis], position));
    giem_complex with = 0, without = 0, sigma[3];
    for (size_t i = 0; i + 1 < line.count; i++) {
        const double share = go_to_piece(&line, i);
        giem_sample(cell, line.point, sigma);
        with += share / sigma[axis];
        without += share / counted_by_area(cell, cell->first, line.point, axis);
    }
    /* What counts by the line lies in series with the rest if it resists, and in parallel if it conducts. */
    const giem_complex by_area = mean_over_face(cell, axis, position);
    if (creal(with) >= creal(without)) return 1 / by_area + (with - without);
    return 1 / (by_area + (1 / with - 1 / without));
}

void giem_average_by_faces(const struct giem_contents *cell, giem_complex sigma[3], giem_complex tilt[3])
{
    for (size_t axis = 0; axis < 3; axis++) {
        const double inward = GIEM_JUST_INSIDE * (cell->box.high[axis] - cell->box.low[axis]);
        const double position[2] = {cell->box.low[axis] + inward, cell->box.high[axis] - inward};
        giem_complex rho[2];
        for (size_t side = 0; side < 2; side++) rho[side] = resistivity_towards(cell, axis, position[side]);
        sigma[axis] = 2 / (rho[0] + rho[1]);
        tilt[axis] = (rho[1] - rho[0]) / (rho[0] + rho[1]);
        if (cabs(tilt[axis]) < GIEM_NUDGE) tilt[axis] = 0;
    }
}
