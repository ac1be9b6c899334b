#include "model/mixture.h"

/* Along each axis a cell is cut into so many boxes, and a quarter of its cross-section has half as many lines. */
enum { LINES = 8, HALF = LINES / 2 };

/* A point, and its depth under the ground. */
struct place {
    double point[3], under_ground;
};

static double bilinear(const double corner[4], const double part[2])
{
    const double low = corner[0] + part[0] * (corner[1] - corner[0]),
                 high = corner[2] + part[0] * (corner[3] - corner[2]);
    return low + part[1] * (high - low);
}

/* From parts of the cell's three sides. */
static struct place place_at(const struct giem_mixture *cell, const double part[3])
{
    const double top = bilinear(cell->depth, part), z = top + part[2] * (bilinear(cell->depth + 4, part) - top);
    return (struct place){
        {cell->x[0] + part[0] * (cell->x[1] - cell->x[0]), cell->y[0] + part[1] * (cell->y[1] - cell->y[0]), z},
        z - bilinear(cell->ground, part)};
}

static void point_for(const struct giem_body *body, const struct place *place, double point[3])
{
    for (size_t axis = 0; axis < 3; axis++) point[axis] = place->point[axis];
    if (body->follows_ground) point[2] = place->under_ground;
}

/* A thin layer gives way to the first thick one beneath it. */
static size_t layer_at(const struct giem_mixture *cell, double depth, bool with_thin)
{
    const struct giem_layers *layers = &cell->earth->layers;
    size_t layer = giem_layer_at(layers, depth);
    while (!with_thin && layer > 0 && layer + 1 < layers->count &&
           layers->top[layer + 1] - layers->top[layer] < cell->thinnest_layer)
        layer++;
    return layer;
}

static void sample(const struct giem_mixture *cell, const struct place *place, bool with_thin, giem_complex sigma[3])
{
    const struct giem_earth *earth = cell->earth;
    const giem_complex *found = NULL;
    if (place->under_ground < 0 && giem_is_under_sea_level(&earth->ground, place->point[2])) found = cell->of_sea;
    for (size_t n = 0; n < cell->count && !found; n++) {
        const struct giem_ingredient *part = &cell->ingredient[n];
        double point[3];
        point_for(part->body, place, point);
        if (part->fills || ((with_thin || !part->thin) && giem_body_holds(part->body, point))) found = part->sigma;
    }
    const double imported = !found && earth->cube.conductivity ? giem_cube_sample(&earth->cube, place->point) : 0;
    if (!found) found = cell->of_layer[layer_at(cell, place->point[2], with_thin)];
    for (size_t axis = 0; axis < 3; axis++) sigma[axis] = imported > 0 ? imported : found[axis];
}

void giem_sample_centre_of(const struct giem_mixture *cell, giem_complex sigma[3])
{
    const struct place centre = place_at(cell, (const double[3]){0.5, 0.5, 0.5});
    sample(cell, &centre, true, sigma);
}

/* Where a quantity that runs evenly between two values passes any of some ascending ones. */
static void add_passes(struct giem_crossings *found, const double *values, size_t count, double from, double to)
{
    for (size_t n = giem_count_below(values, count, fmin(from, to)); n < count && values[n] < fmax(from, to); n++)
        giem_add_crossing(found, (values[n] - from) / (to - from));
}

static void find_crossings(const struct giem_mixture *cell, const struct place ends[2], struct giem_crossings *found)
{
    const struct giem_earth *earth = cell->earth;
    if (earth->ground.has_sea) add_passes(found, &(double){0}, 1, ends[0].under_ground, ends[1].under_ground);
    for (size_t n = 0; n < cell->count; n++) {
        double from[3], direction[3];
        point_for(cell->ingredient[n].body, &ends[0], from);
        point_for(cell->ingredient[n].body, &ends[1], direction);
        for (size_t axis = 0; axis < 3; axis++) direction[axis] -= from[axis];
        if (!cell->ingredient[n].fills) giem_body_crossings(cell->ingredient[n].body, from, direction, found);
    }
    add_passes(found, earth->layers.top + 1, earth->layers.count - 1, ends[0].point[2], ends[1].point[2]);
    if (earth->cube.conductivity)
        for (size_t axis = 0; axis < 3; axis++)
            add_passes(found, earth->cube.edge[axis], earth->cube.cells[axis] + 1, ends[0].point[axis],
                       ends[1].point[axis]);
}

/* A line that starts at these parts of the cell's sides, and runs along an axis for a part of that side. It is cut
 * wherever the material may change. */
struct line {
    double start[3], length;
    size_t axis, pieces;
    double at[GIEM_MOST_CROSSINGS]; /* as parts of its length */
};

static struct line line_from(const struct giem_mixture *cell, const double start[3], size_t axis, double length)
{
    struct line line = {{start[0], start[1], start[2]}, length, axis, 1, {0, 1}};
    double end[3] = {start[0], start[1], start[2]};
    end[axis] += length;
    struct giem_crossings found = {0, 1, line.at, 2, GIEM_MOST_CROSSINGS};
    find_crossings(cell, (const struct place[2]){place_at(cell, start), place_at(cell, end)}, &found);
    if (found.count > 2) line.pieces = giem_sort_unique(line.at, found.count, 0) - 1;
    return line;
}

static struct place middle_of(const struct giem_mixture *cell, const struct line *line, size_t piece)
{
    double part[3] = {line->start[0], line->start[1], line->start[2]};
    part[line->axis] += line->length * (line->at[piece] + line->at[piece + 1]) / 2;
    return place_at(cell, part);
}

void giem_average_down_middle(const struct giem_mixture *cell, giem_complex sigma[3])
{
    const struct line line = line_from(cell, (const double[3]){0.5, 0.5, 0}, 2, 1);
    giem_clear(sigma, 3);
    for (size_t n = 0; n < line.pieces; n++) {
        const struct place middle = middle_of(cell, &line, n);
        giem_complex own[3];
        sample(cell, &middle, true, own);
        for (size_t axis = 0; axis < 3; axis++) sigma[axis] += (line.at[n + 1] - line.at[n]) * own[axis];
    }
}

/* Far faster than a complex division, and safe for any conductivity. */
static giem_complex inverse(giem_complex z) { return conj(z) / giem_norm2(z); }

/* What thin materials add to the mean of sigma along a line, and to that of rho. */
struct excess {
    giem_complex sigma, rho;
};

static struct excess excess_along(const struct giem_mixture *cell, const struct line *line, size_t current_axis)
{
    struct excess excess = {0, 0};
    for (size_t n = 0; n < line->pieces; n++) {
        const struct place middle = middle_of(cell, line, n);
        giem_complex thick[3], all[3];
        sample(cell, &middle, false, thick);
        sample(cell, &middle, true, all);
        const giem_complex without = thick[current_axis], with = all[current_axis];
        const double share = line->at[n + 1] - line->at[n];
        const double as_conductor = giem_share_as_better(with, without);
        excess.sigma += share * as_conductor * (with - without);
        excess.rho += share * (1 - as_conductor) * (inverse(with) - inverse(without));
    }
    return excess;
}

static size_t side_of(size_t axis, size_t edge, size_t other) { return giem_start_of_edge(axis, edge) >> other & 1; }

/* The thick materials in small boxes, as [x][y][z][axis]. */
typedef giem_complex boxes[LINES][LINES][LINES][3];

/* Exact for level layers. */
static void fill_column(const struct giem_mixture *cell, size_t i, size_t j, giem_complex column[LINES][3])
{
    const struct line line =
        line_from(cell, (const double[3]){((double)i + 0.5) / LINES, ((double)j + 0.5) / LINES, 0}, 2, 1);
    for (size_t n = 0; n < line.pieces; n++) {
        const struct place middle = middle_of(cell, &line, n);
        const double from = LINES * line.at[n], to = LINES * line.at[n + 1];
        giem_complex sigma[3];
        sample(cell, &middle, false, sigma);
        sigma[2] = inverse(sigma[2]);
        for (size_t k = (size_t)from; (double)k < to; k++)
            for (size_t axis = 0; axis < 3; axis++)
                column[k][axis] += (fmin(to, (double)k + 1) - fmax(from, (double)k)) * sigma[axis];
    }
    for (size_t k = 0; k < LINES; k++) column[k][2] = inverse(column[k][2]);
}

/* Cross-sections in series conduct too well, and lines in parallel too little (Cardwell and Parsons 1945). Both are
 * exact for layers along any axis. This is their geometric mean. */
static giem_complex thick_on_edge(boxes box, size_t axis, size_t edge)
{
    const size_t first = (axis + 1) % 3, second = (axis + 2) % 3;
    giem_complex section[LINES] = {0}, of_lines = 0, of_sections = 0;
    size_t at[3];
    for (size_t a = 0; a < HALF; a++)
        for (size_t b = 0; b < HALF; b++) {
            giem_complex line = 0;
            at[first] = HALF * side_of(axis, edge, first) + a;
            at[second] = HALF * side_of(axis, edge, second) + b;
            for (at[axis] = 0; at[axis] < LINES; at[axis]++) {
                section[at[axis]] += box[at[0]][at[1]][at[2]][axis];
                line += inverse(box[at[0]][at[1]][at[2]][axis]);
            }
            of_lines += inverse(line);
        }
    for (size_t n = 0; n < LINES; n++) of_sections += inverse(section[n]);
    return csqrt(of_lines * inverse(of_sections)) * LINES / (HALF * HALF);
}

/* The mean is exact along each line, so it takes the lines that cross the most. */
static giem_complex thin_conductors_on(const struct giem_mixture *cell, size_t axis, size_t edge)
{
    giem_complex sum[2] = {0, 0};
    size_t pieces[2] = {0, 0};
    for (size_t way = 0; way < 2; way++) {
        const size_t along = (axis + 1 + way) % 3, across = (axis + 2 - way) % 3;
        double start[3] = {0.5, 0.5, 0.5};
        start[along] = (double)side_of(axis, edge, along) / 2;
        for (size_t n = 0; n < HALF; n++) {
            start[across] = ((double)(HALF * side_of(axis, edge, across) + n) + 0.5) / LINES;
            const struct line line = line_from(cell, start, along, 0.5);
            sum[way] += excess_along(cell, &line, axis).sigma / HALF;
            pieces[way] += line.pieces;
        }
    }
    if (pieces[0] == pieces[1]) return (sum[0] + sum[1]) / 2;
    return sum[pieces[1] > pieces[0]];
}

static giem_complex thin_resistors_on(const struct giem_mixture *cell, size_t axis, size_t edge)
{
    double start[3];
    for (size_t other = 0; other < 3; other++)
        start[other] = side_of(axis, edge, other) ? 1 - GIEM_JUST_INSIDE : GIEM_JUST_INSIDE;
    start[axis] = 0;
    const struct line line = line_from(cell, start, axis, 1);
    return excess_along(cell, &line, axis).rho;
}

static bool has_thin_material(const struct giem_mixture *cell)
{
    const struct giem_layers *layers = &cell->earth->layers;
    double top = HUGE_VAL, bottom = -HUGE_VAL;
    for (size_t corner = 0; corner < GIEM_CORNERS; corner++) {
        top = fmin(top, cell->depth[corner]);
        bottom = fmax(bottom, cell->depth[corner]);
    }
    bool found = false;
    for (size_t l = giem_layer_at(layers, top); l <= giem_layer_at(layers, bottom); l++)
        found = found || layer_at(cell, layers->top[l], false) != l;
    for (size_t n = 0; n < cell->count; n++) found = found || cell->ingredient[n].thin;
    return found;
}

void giem_average_on_edges(const struct giem_mixture *cell, giem_complex sigma[3][GIEM_EDGES_ALONG])
{
    boxes box = {{{{0}}}};
    for (size_t i = 0; i < LINES; i++)
        for (size_t j = 0; j < LINES; j++) fill_column(cell, i, j, box[i][j]);
    const bool thin = has_thin_material(cell);
    for (size_t axis = 0; axis < 3; axis++)
        for (size_t edge = 0; edge < GIEM_EDGES_ALONG; edge++) {
            giem_complex *own = &sigma[axis][edge];
            *own = thick_on_edge(box, axis, edge);
            if (thin)
                *own = 1 / (1 / (*own + thin_conductors_on(cell, axis, edge)) + thin_resistors_on(cell, axis, edge));
        }
}
