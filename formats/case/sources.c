/* The case's sources, and the receivers that move with them. */
#include <strings.h>

#include "formats/case/sections.h"
#include "formats/text/names.h"
#include "support/memory.h"

static double strength_of(const struct giem_node *map, const char *key)
{
    const struct giem_node *node = giem_node_find(map, key);
    const double strength = node ? giem_node_within(node, -1e20, 1e20) : 1;
    if (node && fabs(strength) < 1e-20) giem_refuse(node->place, "a source's %s must not be 0", key);
    return strength;
}

/* Exact along the axes, so that a vertical dipole has no horizontal part. */
static double cosine(double degrees) { return fabs(remainder(degrees, 180)) == 90 ? 0 : cos(degrees * GIEM_DEGREE); }

enum kind { ELECTRIC, MAGNETIC, WIRE, LOOP };

/* Degrees: a source that is turned more than this from its line draws a warning. */
#define OFF_LINE 5.0

enum { MOST_RECEIVERS = 1000, MOST_POINTS_IN_ALL = 1000000 };

/* One entry of the list. */
struct entry {
    struct giem_reading *reading;
    const struct giem_node *map;
    enum kind kind;
    bool moves, follows_line;
    double azimuth;
    size_t points; /* of all sources so far */
    struct giem_names *names;
};

static void turn(const double vector[3], double degrees, double turned[3])
{
    const double c = cosine(degrees), s = cosine(90 - degrees);
    turned[0] = c * vector[0] - s * vector[1];
    turned[1] = s * vector[0] + c * vector[1];
    turned[2] = vector[2];
}

static void make_dipole(struct giem_source *source, const struct giem_node *map, const struct giem_position *position)
{
    const double dip = giem_node_number_or(map, "dip", 0), moment = strength_of(map, "moment");
    source->points = 1;
    source->point = giem_duplicate(position->point, 1, sizeof *source->point);
    source->strength[0] = moment * cosine(dip) * cosine(position->turn);
    source->strength[1] = moment * cosine(dip) * cosine(90 - position->turn);
    source->strength[2] = moment * cosine(90 - dip);
}

static bool has_level_points(const struct giem_node *map)
{
    const struct giem_node *list = giem_node_need(map, "points");
    return giem_node_length(list, GIEM_MOST_VERTICES) > 0 && giem_node_item(list, 0)->count == 2;
}

static void make_wire(struct giem_source *source, const struct entry *entry, const struct giem_position *position)
{
    const struct giem_node *list = giem_node_need(entry->map, "points");
    const size_t given = giem_node_length(list, GIEM_MOST_VERTICES), loop = entry->kind == LOOP;
    const bool level = has_level_points(entry->map);
    if (!level && position->altitude.from_ground && (position->point[2] != 0 || giem_node_find(entry->map, "height")))
        giem_refuse(list->place, "with a height, the points are [x, y]");
    source->strength[0] = strength_of(entry->map, "current");
    source->point = giem_allocate(given + 1, sizeof *source->point);
    if (given)
        for (size_t p = 0; p < given + loop; p++) {
            double own[3] = {0, 0, 0}, *point = source->point[source->points];
            giem_node_positions(giem_node_item(list, p % given), level ? 2 : 3, own);
            turn(own, position->turn, point);
            for (size_t axis = 0; axis < 3; axis++) point[axis] += position->point[axis];
            if (p == 0 || giem_distance(point, source->point[source->points - 1]) > 0) source->points++;
        }
    if (source->points < (loop ? 4U : 2U))
        giem_refuse(list->place, "a %s needs %s or more different [x, y, z] points", loop ? "loop" : "wire",
                    loop ? "three" : "two");
    if (!entry->reading->has_ground && giem_is_grounded(source) &&
        fmin(source->point[0][2], source->point[source->points - 1][2]) < 0)
        giem_refuse(list->place, "a wire must end in the ground, at z >= 0, or be closed, as type: loop");
}

/* What hangs above the ground is rigid: it keeps its place beside the position, whatever the ground does under it. */
static struct giem_altitude carried_by(const struct giem_position *position)
{
    struct giem_altitude altitude = position->altitude;
    altitude.carried = altitude.from_ground && position->point[2] < 0;
    altitude.carrier[0] = position->point[0];
    altitude.carrier[1] = position->point[1];
    return altitude;
}

/* The number is 0 for a source that does not move, and %.0zu prints nothing for that. */
static void add_receivers(const struct entry *entry, const struct giem_position *position, size_t number)
{
    struct giem_reading *reading = entry->reading;
    const struct giem_node *list = giem_node_find(entry->map, "receivers");
    const size_t source = reading->job->sources.count - 1, count = list ? giem_node_length(list, MOST_RECEIVERS) : 0;
    double middle[3];
    giem_source_middle(&reading->job->sources.source[source], middle);
    struct giem_position base = *position;
    for (size_t axis = entry->moves ? 2 : 0; axis < 3; axis++) base.point[axis] = middle[axis];
    for (size_t r = 0; r < count; r++) {
        const struct giem_node *map = giem_node_item(list, r);
        giem_node_keys(map, "name|offset");
        const struct giem_node *name = giem_node_find(map, "name");
        if (reading->receivers == GIEM_MOST_SITES)
            giem_refuse(map->place, "there are more sites than the limit of %d", GIEM_MOST_SITES);
        char *stem = name ? giem_clean_name(giem_node_text(name), name->place)
                          : giem_format("R%.0zu%s", count > 1 ? r + 1 : 0, count > 1 && number ? "-" : "");
        struct giem_receiver receiver = {source, giem_tree_own(&reading->tree, giem_format("%s%.0zu", stem, number)),
                                         .altitude = carried_by(&base)};
        double offset[3];
        giem_node_positions(giem_node_need(map, "offset"), 3, offset);
        turn(offset, position->heading, receiver.point);
        for (size_t axis = 0; axis < 3; axis++) receiver.point[axis] += base.point[axis];
        receiver.altitude.place = map->place;
        reading->receiver = giem_grow(reading->receiver, reading->receivers, sizeof receiver);
        reading->receiver[reading->receivers++] = receiver;
        free(stem);
    }
}

static char *name_of(const struct entry *entry, const struct giem_position *position, size_t number)
{
    const struct giem_node *name = giem_node_find(entry->map, "name");
    if (position->name) return giem_format("%s", position->name);
    if (!name) return giem_format("T%zu", entry->reading->job->sources.count + 1);
    char *stem = giem_clean_name(giem_node_text(name), name->place), *whole = giem_format("%s%.0zu", stem, number);
    free(stem);
    return whole;
}

static void add_source(struct entry *entry, struct giem_position position, size_t number)
{
    static const enum giem_source_type types[] = {GIEM_ELECTRIC_DIPOLE, GIEM_MAGNETIC_DIPOLE, GIEM_WIRE, GIEM_WIRE};
    struct giem_reading *reading = entry->reading;
    struct giem_sources *sources = &reading->job->sources;
    struct giem_source source = {name_of(entry, &position, number), types[entry->kind], .line = entry->map->place.line};
    position.turn = entry->follows_line ? position.heading : position.turn + entry->azimuth;
    if (entry->kind >= WIRE) make_wire(&source, entry, &position);
    else make_dipole(&source, entry->map, &position);
    if (entry->kind >= WIRE && !has_level_points(entry->map)) position.altitude.from_ground = false;
    entry->points += source.points;
    if (sources->count == GIEM_MOST_SOURCES || entry->points > MOST_POINTS_IN_ALL)
        giem_refuse(position.altitude.place, "the sources are past the limit of %d, with %d points in all",
                    GIEM_MOST_SOURCES, MOST_POINTS_IN_ALL);
    if (giem_names_add(entry->names, source.name, sources->count) != sources->count)
        giem_refuse(position.altitude.place, "the source name '%s' is used twice", source.name);
    reading->source_altitude = giem_grow(reading->source_altitude, sources->count, sizeof *reading->source_altitude);
    reading->source_altitude[sources->count] =
        entry->moves && !giem_is_grounded(&source) ? carried_by(&position) : position.altitude;
    sources->source = giem_grow(sources->source, sources->count, sizeof source);
    sources->source[sources->count++] = source;
    add_receivers(entry, &position, number);
}

static struct giem_position fixed_position(const struct entry *entry)
{
    const struct giem_node *map = entry->map;
    struct giem_position position = {.point = {0, 0, giem_read_depth(map)},
                                     .heading = entry->azimuth,
                                     .altitude = {.from_ground = !giem_node_find(map, "z"), .place = map->place}};
    for (size_t axis = 0; axis < 2 && entry->kind < WIRE; axis++)
        position.point[axis] = giem_node_position(giem_node_need(map, axis ? "y" : "x"));
    return position;
}

/* x and y keep their meaning on a line, which a user who thinks along the line may not expect. */
static void mind_direction(const struct entry *entry, double heading)
{
    const struct giem_sources *sources = &entry->reading->job->sources;
    const struct giem_source *source = &sources->source[sources->count - 1];
    const double *first = source->point[0], *last = source->point[source->points - 1];
    const double x = entry->kind >= WIRE ? last[0] - first[0] : source->strength[0],
                 y = entry->kind >= WIRE ? last[1] - first[1] : source->strength[1];
    const double across = fabs(remainder(atan2(y, x) / GIEM_DEGREE - heading, 180));
    if (hypot(x, y) > 0 && across > OFF_LINE && giem_node_find(entry->map, "line") &&
        !giem_node_find(entry->map, "azimuth"))
        giem_warn(entry->map->place,
                  "this source lies at %.0f degrees to its line, since x is north. 'azimuth: along' turns its x axis "
                  "along the line, and 'azimuth: 0' keeps it as it is",
                  across);
}

static void read_entry(struct entry *entry)
{
    static const char *const keys[2][2] = {{"name|type|x|y|z|height|azimuth|dip|moment|receivers|line|table",
                                            "name|type|z|height|azimuth|dip|moment|receivers|line|table"},
                                           {"name|type|points|height|current|receivers|line|table",
                                            "name|type|points|z|height|azimuth|current|receivers|line|table"}};
    const struct giem_node *map = entry->map, *azimuth = giem_node_find(map, "azimuth");
    entry->kind = (enum kind)giem_node_choice(giem_node_need(map, "type"), "electric|magnetic|wire|loop");
    entry->moves = giem_node_find(map, "line|table");
    giem_node_keys(map, keys[entry->kind >= WIRE][entry->moves]);
    entry->follows_line = azimuth && giem_node_find(map, "line") && strcasecmp(giem_node_text(azimuth), "along") == 0;
    entry->azimuth = azimuth && !entry->follows_line ? giem_node_number(azimuth) : 0;
    if (!entry->moves) {
        add_source(entry, fixed_position(entry), 0);
        return;
    }
    struct giem_position *position = NULL;
    const size_t count = giem_read_positions(entry->reading, map, &position);
    for (size_t n = 0; n < count; n++) add_source(entry, position[n], n + 1);
    mind_direction(entry, position->heading);
    free(position);
}

void giem_read_source_list(struct giem_reading *reading, const struct giem_node *node)
{
    struct giem_names names = {0};
    struct entry entry = {.reading = reading, .names = &names};
    const size_t count = giem_node_length(node, GIEM_MOST_SOURCES);
    if (count == 0) giem_refuse(node->place, "sources is empty; leave the key out for magnetotellurics");
    for (size_t n = 0; n < count; n++) {
        entry.map = giem_node_item(node, n);
        read_entry(&entry);
    }
    giem_names_free(&names);
}
