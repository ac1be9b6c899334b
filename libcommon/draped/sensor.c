#include "draped/sensor.h"

#include <string.h>

#include "draped/currents.h"
#include "support/memory.h"

/* Along x and y the interpolation is cubic. */
enum { MOST_PLACES = 4 };

/* The weights of some places in a row. */
struct places {
    size_t first, count;
    double weight[MOST_PLACES];
    double slope[MOST_PLACES]; /* of each weight, in 1/m; only for nodes */
};

/* Among the inner nodes, or among the cells' centres. */
static struct places places_across(const struct giem_grid *grid, const struct giem_spot *spot, size_t axis,
                                   bool on_nodes)
{
    const size_t lowest = on_nodes, all = grid->cells[axis] - lowest;
    const size_t after = spot->cell[axis] + (on_nodes || giem_part_of_cell(grid, spot, axis) >= 0.5);
    struct places places = {.count = giem_min(MOST_PLACES, all)};
    places.first = giem_min(giem_max(after, lowest + 2) - 2, lowest + all - places.count);
    double at[MOST_PLACES];
    for (size_t n = 0; n < places.count; n++)
        at[n] = on_nodes ? giem_edge(grid, axis, places.first + n) : giem_centre(grid, axis, places.first + n);
    for (size_t n = 0; n < places.count; n++) {
        places.weight[n] = 1;
        for (size_t m = 0; m < places.count; m++) {
            if (m == n) continue;
            places.slope[n] = (places.slope[n] * (spot->point[axis] - at[m]) + places.weight[n]) / (at[n] - at[m]);
            places.weight[n] *= (spot->point[axis] - at[m]) / (at[n] - at[m]);
        }
    }
    return places;
}

static double level_conductance(const struct giem_elements *e, const struct giem_spot *spot, size_t layer)
{
    const struct giem_cell *cell =
        &e->cell[giem_element_number(e, (const size_t[3]){spot->cell[0], spot->cell[1], layer})];
    return cabs(cell->sigma[0] + cell->sigma[1]) * giem_thickness(e->grid, layer);
}

/* What lies in the layers has a kink on each plane, and changes by the current in a layer. So a plane takes more from
 * the side that conducts less. */
static struct places places_down(const struct giem_elements *e, const struct giem_spot *spot, bool on_planes)
{
    const size_t k = spot->cell[2];
    const double part = giem_part_of_cell(e->grid, spot, 2), rise = 1 / giem_thickness(e->grid, k);
    if (on_planes) return (struct places){k, k + 1 < e->grid->cells[2] ? 2 : 1, {1 - part, part}, {-rise, rise}};
    if (part < 0.5 ? k == 0 : k + 1 == e->grid->cells[2]) return (struct places){.first = k, .count = 1, .weight = {1}};
    const double own = level_conductance(e, spot, k), other = level_conductance(e, spot, part < 0.5 ? k - 1 : k + 1);
    const double share = fabs(2 * part - 1) * own / (own + other);
    if (part < 0.5) return (struct places){.first = k - 1, .count = 2, .weight = {share, 1 - share}};
    return (struct places){.first = k, .count = 2, .weight = {1 - share, share}};
}

static void add_term(struct giem_edge_terms *terms, size_t slot, giem_complex weight)
{
    if (weight == 0) return;
    terms->term = giem_grow(terms->term, terms->count, sizeof *terms->term);
    terms->term[terms->count++] = (struct giem_edge_term){slot, weight};
}

struct builder {
    const struct giem_elements *elements;
    struct giem_offsets offsets;
    struct giem_edge_terms *terms;
};

static void add_edge_of(const struct builder *b, const size_t cell[3], size_t axis, size_t edge, giem_complex weight)
{
    add_term(b->terms, giem_slot_of(b->elements->grid, 0, cell[0], cell[1], cell[2]) + b->offsets.of[axis][edge],
             weight);
}

/* The current down the edge that starts at a node. */
static void add_upright_current(const struct builder *b, const size_t node[3], giem_complex weight)
{
    for (size_t edge = 0; edge < GIEM_EDGES_ALONG; edge++) {
        const size_t cell[3] = {node[0] - (edge & 1), node[1] - (edge >> 1), node[2]};
        for (enum giem_part_of_sigma part = GIEM_REAL_PART; part <= GIEM_IMAGINARY_PART; part++) {
            const struct giem_conductances g = giem_conductances_of(b->elements, cell, part);
            const giem_complex factor = part == GIEM_REAL_PART ? weight : GIEM_I * weight;
            add_edge_of(b, cell, 2, edge, factor * (double)g.own[2][edge]);
            for (size_t axis = 0; axis < 2; axis++)
                for (size_t corner = edge; corner < GIEM_CORNERS; corner += GIEM_EDGES_ALONG)
                    add_edge_of(b, cell, axis, giem_edge_at_corner(axis, corner),
                                factor * (double)g.cross[axis][corner]);
        }
    }
}

static void add_circulation(const struct builder *b, const size_t cell[3], size_t axis, size_t side,
                            giem_complex weight)
{
    const struct giem_loop loop = giem_loop_of(axis, side);
    for (size_t n = 0; n < 4; n++) add_edge_of(b, cell, loop.axis[n], loop.edge[n], n < 2 ? weight : -weight);
}

/* The integral of curl E between the centres of the two cells at an upright face. */
static void add_curl_along(const struct builder *b, const size_t face[3], size_t axis, giem_complex weight)
{
    for (size_t side = 0; side < 2; side++) {
        size_t cell[3] = {face[0], face[1], face[2]};
        cell[axis] -= side;
        const struct giem_reluctances r = giem_reluctances_of(b->elements, cell, false);
        add_circulation(b, cell, axis, side, weight * (double)r.own[axis][side]);
        for (size_t other = 0; other < 2; other++) {
            const double with_upright = axis == 0 ? r.cross[2][side][other] : r.cross[2][other][side];
            add_circulation(b, cell, 1 - axis, other, weight * with_upright);
            add_circulation(b, cell, 2, other, weight * (double)r.cross[1 - axis][side][other]);
        }
    }
}

static void add_place(const struct builder *b, const size_t at[3], size_t reading, giem_complex weight)
{
    const struct giem_grid *grid = b->elements->grid;
    const size_t axis = reading % 3;
    if (reading == GIEM_EZ)
        add_upright_current(b, at, weight / (giem_dual_width(grid, 0, at[0]) * giem_dual_width(grid, 1, at[1])));
    else if (reading == GIEM_HZ)
        add_circulation(b, at, 2, 0, weight / (giem_width(grid, 0, at[0]) * giem_width(grid, 1, at[1])));
    else if (reading < GIEM_EZ) add_edge_of(b, at, axis, 0, weight / giem_width(grid, axis, at[axis]));
    else add_curl_along(b, at, axis, weight / giem_dual_width(grid, axis, at[axis]));
}

static void find_places(const struct giem_elements *e, const struct giem_spot *spot, size_t reading,
                        struct places places[3])
{
    const bool magnetic = reading >= GIEM_HX;
    for (size_t axis = 0; axis < 2; axis++)
        places[axis] = places_across(e->grid, spot, axis, (axis == reading % 3) == magnetic);
    places[2] = places_down(e, spot, (reading % 3 == 2) == magnetic);
}

static const giem_complex *sigma_at(const struct giem_elements *e, const struct giem_spot *spot)
{
    return e->cell[giem_element_number(e, spot->cell)].sigma;
}

/* The third reading is J through the plane, over the spot's vertical conductivity. */
static void add_reading(const struct builder *b, double period, const struct giem_spot *spot, size_t reading,
                        giem_complex weight)
{
    struct places p[3];
    find_places(b->elements, spot, reading, p);
    if (reading == GIEM_EZ) weight /= giem_staggered_conductivity(sigma_at(b->elements, spot)[2]);
    if (reading >= GIEM_HX) weight /= giem_zeta(period);
    for (size_t j = 0; j < p[1].count; j++)
        for (size_t i = 0; i < p[0].count; i++)
            for (size_t k = 0; k < p[2].count; k++) {
                const giem_complex own = weight * p[0].weight[i] * p[1].weight[j] * p[2].weight[k];
                if (own != 0)
                    add_place(b, (const size_t[3]){p[0].first + i, p[1].first + j, p[2].first + k}, reading, own);
            }
}

struct giem_sensor giem_sensor_of_reading(const struct giem_elements *e, double period, const struct giem_spot *spot,
                                          size_t reading)
{
    struct giem_sensor sensor = {.closed = reading >= GIEM_HX};
    add_reading(&(struct builder){e, giem_offsets_in(e->grid), &sensor.on_edges}, period, spot, reading, 1);
    return sensor;
}

void giem_sensor_free(struct giem_sensor *sensor)
{
    free(sensor->on_edges.term);
    free(sensor->electrodes.term);
}

/* Interpolated as E along that axis is, so that a uniform field is exact. */
static double slope_at(const struct giem_elements *e, const struct giem_spot *spot, size_t axis)
{
    struct places p[3];
    find_places(e, spot, axis, p);
    double slope = 0;
    for (size_t j = p[1].first; j < p[1].first + p[1].count; j++)
        for (size_t i = p[0].first; i < p[0].first + p[0].count; i++) {
            const double *from = giem_depths_at(e, i, j), *to = giem_depths_at(e, i + (axis == 0), j + (axis == 1));
            const double weight = p[0].weight[i - p[0].first] * p[1].weight[j - p[1].first];
            for (size_t k = p[2].first; k < p[2].first + p[2].count; k++)
                slope +=
                    weight * p[2].weight[k - p[2].first] * (to[k] - from[k]) / giem_width(e->grid, axis, axis ? j : i);
        }
    return slope;
}

/* With a slope s and r = sigma_x / sigma_z, the readings are Ex + s Ez and Ez - r s Ex. For H, r is 1. */
struct giem_turning giem_turning_at(const struct giem_elements *e, const struct giem_spot *spot)
{
    const double slope[2] = {slope_at(e, spot, 0), slope_at(e, spot, 1)};
    const giem_complex *sigma = sigma_at(e, spot);
    struct giem_turning turning;
    for (size_t magnetic = 0; magnetic < 2; magnetic++) {
        giem_complex down[3] = {slope[0], slope[1], 1}, sum = 1;
        for (size_t axis = 0; axis < 2; axis++) {
            if (!magnetic) down[axis] *= sigma[axis] / sigma[2];
            sum += down[axis] * slope[axis];
        }
        for (size_t reading = 0; reading < 3; reading++) {
            const giem_complex vertical = turning.of[magnetic][2][reading] = down[reading] / sum;
            for (size_t axis = 0; axis < 2; axis++)
                turning.of[magnetic][axis][reading] = (axis == reading) - slope[axis] * vertical;
        }
    }
    return turning;
}

void giem_turn_readings(const struct giem_turning *turning, giem_complex fields[GIEM_FIELDS])
{
    for (size_t magnetic = 0; magnetic < 2; magnetic++) {
        giem_complex *own = fields + 3 * magnetic;
        const giem_complex read[3] = {own[0], own[1], own[2]};
        for (size_t axis = 0; axis < 3; axis++) {
            const giem_complex *row = turning->of[magnetic][axis];
            own[axis] = row[0] * read[0] + row[1] * read[1] + row[2] * read[2];
        }
    }
}

struct giem_laid_source giem_lay_source(const struct giem_elements *e, const struct giem_source *source)
{
    struct giem_laid_source laid = {source->type,
                                    {source->strength[0], source->strength[1], source->strength[2]},
                                    {source->strength[0]},
                                    giem_path_of(e, source)};
    if (source->type == GIEM_WIRE) return laid;
    const struct giem_turning turning = giem_turning_at(e, laid.path.spot);
    for (size_t reading = 0; reading < 3; reading++) {
        laid.on_reading[reading] = 0;
        for (size_t axis = 0; axis < 3; axis++)
            laid.on_reading[reading] +=
                source->strength[axis] * creal(turning.of[source->type == GIEM_MAGNETIC_DIPOLE][axis][reading]);
    }
    return laid;
}

struct giem_source giem_source_on_grid(const struct giem_elements *e, const struct giem_laid_source *laid)
{
    struct giem_source source = {
        .type = laid->type, .points = laid->path.count, .point = giem_allocate(laid->path.count, sizeof *source.point)};
    memcpy(source.strength, e->layered ? laid->on_reading : laid->strength, sizeof source.strength);
    for (size_t p = 0; p < source.points; p++) {
        giem_point_of_spot(e, &laid->path.spot[p], source.point[p]);
        /* A wire that is level but for rounding is computed far faster, and in the air far better. */
        const double *before = source.point[p - (p > 0)];
        if (fabs(source.point[p][2] - before[2]) < GIEM_ROUNDING * giem_distance(source.point[p], before))
            source.point[p][2] = before[2];
    }
    return source;
}

/* Adds the products of three rows of weights, on the edges along an axis. */
static void add_products(const struct giem_grid *grid, const struct places p[3], size_t axis, double factor,
                         struct giem_edge_terms *terms)
{
    for (size_t j = 0; j < p[1].count; j++)
        for (size_t i = 0; i < p[0].count; i++)
            for (size_t k = 0; k < p[2].count; k++)
                add_term(terms, giem_slot_of(grid, axis, p[0].first + i, p[1].first + j, p[2].first + k),
                         factor * p[0].weight[i] * p[1].weight[j] * p[2].weight[k]);
}

static void find_nodes(const struct giem_elements *e, const struct giem_spot *spot, struct places p[3])
{
    for (size_t axis = 0; axis < 2; axis++) p[axis] = places_across(e->grid, spot, axis, true);
    p[2] = places_down(e, spot, true);
}

/* A piece of wire in one cell. An edge's weight is the slope of the weights of all the nodes beyond it. Gauss's rule
 * integrates that exactly, and then no charge is left but at the wire's ends. */
static void add_piece(const struct builder *b, const double from[3], const double to[3], double current)
{
    enum { POINTS = 4 };
    double node[POINTS], weight[POINTS];
    struct giem_spot spot;
    giem_gauss_legendre(POINTS, node, weight);
    for (size_t axis = 0; axis < 3; axis++)
        spot.cell[axis] = giem_cell_at(b->elements->grid, axis, (from[axis] + to[axis]) / 2);
    for (size_t n = 0; n < POINTS; n++) {
        for (size_t axis = 0; axis < 3; axis++) spot.point[axis] = from[axis] + node[n] * (to[axis] - from[axis]);
        for (size_t axis = 0; axis < 3; axis++) {
            struct places p[3], *along = &p[axis];
            find_nodes(b->elements, &spot, p);
            double beyond = 0;
            for (size_t edge = --along->count; edge-- > 0;) along->weight[edge] = beyond += along->slope[edge + 1];
            add_products(b->elements->grid, p, axis, current * weight[n] * (to[axis] - from[axis]), b->terms);
        }
    }
}

/* Cuts it at the first plane of nodes that it crosses. */
static void add_segment(const struct builder *b, const double from[3], const double to[3], double current)
{
    const struct giem_grid *grid = b->elements->grid;
    for (size_t axis = 0; axis < 3; axis++) {
        const double plane = grid->edge[axis][giem_cell_at(grid, axis, fmin(from[axis], to[axis])) + 1];
        if (plane >= fmax(from[axis], to[axis])) continue;
        const double part = (plane - from[axis]) / (to[axis] - from[axis]);
        double middle[3];
        for (size_t other = 0; other < 3; other++) middle[other] = from[other] + part * (to[other] - from[other]);
        middle[axis] = plane;
        add_segment(b, from, middle, current);
        add_segment(b, middle, to, current);
        return;
    }
    add_piece(b, from, to, current);
}

static void add_electrode(const struct giem_elements *e, const struct giem_spot *spot, double outflow,
                          struct giem_edge_terms *electrodes)
{
    struct places p[3];
    find_nodes(e, spot, p);
    add_products(e->grid, p, 2, outflow, electrodes);
}

struct giem_sensor giem_sensor_of_source(const struct giem_elements *e, double period,
                                         const struct giem_laid_source *source)
{
    struct giem_sensor sensor = {.closed = source->type != GIEM_ELECTRIC_DIPOLE};
    const struct builder b = {e, giem_offsets_in(e->grid), &sensor.on_edges};
    const struct giem_spot *first = source->path.spot, *last = first + source->path.count - 1;
    if (source->type != GIEM_WIRE) {
        for (size_t axis = 0; axis < 3; axis++) {
            if (sensor.closed)
                add_reading(&b, period, first, GIEM_HX + axis, giem_zeta(period) * source->on_reading[axis]);
            else add_reading(&b, period, first, GIEM_EX + axis, source->on_reading[axis]);
        }
        return sensor;
    }
    for (const struct giem_spot *spot = first; spot < last; spot++)
        add_segment(&b, spot[0].point, spot[1].point, source->strength[0]);
    if (giem_distance(first->point, last->point) == 0) return sensor;
    add_electrode(e, first, source->strength[0], &sensor.electrodes);
    add_electrode(e, last, -source->strength[0], &sensor.electrodes);
    return sensor;
}

giem_lanes giem_read_sensor(const struct giem_sensor *sensor, const giem_lanes *voltage)
{
    giem_lanes sum = {0};
    for (size_t n = 0; n < sensor->on_edges.count; n++)
        sum += giem_lanes_times(sensor->on_edges.term[n].weight, voltage[sensor->on_edges.term[n].slot]);
    return sum;
}

static void drive_closed(const struct giem_grid *grid, const struct giem_sensor *sensor, giem_lanes unit,
                         giem_lanes *current)
{
    const size_t planes = grid->cells[2] + 1;
    for (size_t n = 0; n < sensor->on_edges.count; n++) {
        const struct giem_edge_term *term = &sensor->on_edges.term[n];
        if (term->slot / planes % 3 < 2) current[term->slot] += giem_lanes_times(term->weight, unit);
    }
    for (size_t n = 0; n < sensor->electrodes.count; n++) {
        const struct giem_edge_term *term = &sensor->electrodes.term[n];
        for (size_t slot = term->slot; slot % planes < grid->cells[2]; slot++)
            current[slot] += giem_lanes_times(term->weight, unit);
    }
}

void giem_drive_sensor(const struct giem_grid *grid, const struct giem_sensor *sensor, giem_lanes strength,
                       giem_lanes *current)
{
    const struct giem_edge_terms *terms = &sensor->on_edges;
    if (sensor->closed) drive_closed(grid, sensor, strength, current);
    else
        for (size_t n = 0; n < terms->count; n++)
            current[terms->term[n].slot] += giem_lanes_times(terms->term[n].weight, strength);
}

void giem_drive_sensors(const struct giem_grid *grid, const struct giem_sensor *sensors, size_t count,
                        giem_lanes *current)
{
    for (size_t s = 0; s < count; s++)
        if (!sensors[s].closed) giem_drive_sensor(grid, &sensors[s], giem_unit_of(s, count), current);
    giem_find_imbalances(grid, current);
    for (size_t s = 0; s < count; s++)
        if (sensors[s].closed) giem_drive_sensor(grid, &sensors[s], giem_unit_of(s, count), current);
}
