/* The case's sites and periods. */
#include <string.h>
#include <unistd.h>

#include "formats/case/sections.h"
#include "formats/foreign/models.h"
#include "support/memory.h"

/* One value, a list of them, or {from, to, count}. */
static double *read_positions(const struct giem_node *node, size_t *count)
{
    const bool even = node && node->type == GIEM_MAP;
    if (even) giem_node_keys(node, "from|to|count");
    *count = even ? giem_node_whole(giem_node_need(node, "count"), GIEM_MOST_SITES) : 1;
    if (node && !even) *count = giem_node_length(node, GIEM_MOST_SITES);
    double *values = GIEM_NEW(double, *count);
    const double from = even ? giem_node_position(giem_node_need(node, "from")) : 0,
                 to = even ? giem_node_position(giem_node_need(node, "to")) : 0;
    if (node)
        for (size_t i = 0; i < *count; i++)
            values[i] = even ? from + (to - from) * (double)i / (double)giem_max(*count - 1, 1)
                             : giem_node_position(giem_node_item(node, i));
    return values;
}

static struct giem_altitude altitude_of(const struct giem_node *map)
{
    giem_node_find(map, "z|height"); /* refuses both */
    return (struct giem_altitude){.from_ground = !giem_node_find(map, "z"), .place = map->place};
}

double giem_read_depth(const struct giem_node *map)
{
    const struct giem_node *node = giem_node_find(map, "z|height");
    if (!node) return 0;
    return giem_node_find(map, "z") ? giem_node_position(node) : 0 - giem_node_position(node);
}

/* The sites of one profile, map or volume. */
struct series {
    char *prefix;
    size_t count;
    struct giem_altitude altitude;
};

static char *name_in(const struct series *series, size_t number)
{
    return giem_format("%s%0*zu", series->prefix, (int)log10((double)series->count) + 1, number + 1);
}

/* Without a name of its own it takes the letter; or P2-, P3- and so on, where an earlier one has that. */
static struct series series_of(const struct giem_listing *listing, const struct giem_node *map, const char *letter,
                               size_t count, struct giem_altitude altitude)
{
    const struct giem_node *name = giem_node_find(map, "name");
    struct series series = {giem_format("%s", name ? giem_node_text(name) : letter), count, altitude};
    for (size_t number = 2; !name; number++) {
        char *first = name_in(&series, 0), *last = name_in(&series, count - 1);
        const bool taken =
            giem_names_find(&listing->names, first) != SIZE_MAX || giem_names_find(&listing->names, last) != SIZE_MAX;
        free(first);
        free(last);
        if (!taken) break;
        free(series.prefix);
        series.prefix = giem_format("%s%zu-", letter, number);
    }
    return series;
}

static void add_numbered(struct giem_listing *listing, const struct series *series, size_t number,
                         const double point[3])
{
    char *name = name_in(series, number);
    giem_list_site(listing, name, point, series->altitude, false);
    free(name);
}

static void read_lattice(struct giem_listing *listing, const struct giem_node *map, bool volume)
{
    giem_node_keys(map, "name|x|y|z|height");
    struct giem_altitude altitude = altitude_of(map);
    altitude.anywhere = volume;
    struct giem_lattice lattice = {.first = listing->sites.count};
    double *const position[3] = {read_positions(giem_node_need(map, "x"), &lattice.count[0]),
                                 read_positions(giem_node_need(map, "y"), &lattice.count[1]),
                                 read_positions(giem_node_find(map, "z|height"), &lattice.count[2])};
    if (altitude.from_ground)
        for (size_t k = 0; k < lattice.count[2]; k++) position[2][k] = 0 - position[2][k];
    const size_t nx = lattice.count[0], ny = lattice.count[1];
    const size_t count = giem_whole_number((double)nx * (double)ny * (double)lattice.count[2], GIEM_MOST_SITES,
                                           "the number of sites", map->place);
    const struct series series = series_of(listing, map, volume ? "V" : "M", count, altitude);
    for (size_t k = 0; k < lattice.count[2]; k++)
        for (size_t j = 0; j < ny; j++)
            for (size_t i = 0; i < nx; i++)
                add_numbered(listing, &series, (k * ny + j) * nx + i,
                             (const double[3]){position[0][i], position[1][j], position[2][k]});
    free(series.prefix);
    if (volume || listing->sites.lattice.count[0] == 0) listing->sites.lattice = lattice;
    for (size_t axis = 0; axis < 3; axis++) free(position[axis]);
}

static void read_profile(struct giem_listing *listing, const struct giem_node *map)
{
    giem_node_keys(map, "name|from|to|count|z|height");
    const struct giem_node *z = giem_node_find(map, "z|height");
    struct giem_altitude altitude = altitude_of(map);
    double end[2][3];
    for (size_t e = 0; e < 2; e++) {
        const struct giem_node *list = giem_node_need(map, e ? "to" : "from");
        end[e][2] = giem_read_depth(map);
        if (list->count == 3) altitude.from_ground = false;
        giem_node_positions(list, list->count == 3 && !z ? 3 : 2, end[e]);
    }
    const size_t count = giem_node_whole(giem_node_need(map, "count"), GIEM_MOST_SITES);
    const struct series series = series_of(listing, map, "P", count, altitude);
    for (size_t n = 0; n < count; n++) {
        double point[3];
        for (size_t axis = 0; axis < 3; axis++)
            point[axis] = end[0][axis] + (end[1][axis] - end[0][axis]) * (double)n / (double)giem_max(count - 1, 1);
        add_numbered(listing, &series, n, point);
    }
    free(series.prefix);
}

static void read_one_site(struct giem_listing *listing, const struct giem_node *map)
{
    giem_node_keys(map, "name|x|y|z|height|latitude|longitude");
    const struct giem_node *name = giem_node_find(map, "name");
    double point[3] = {0, 0, giem_read_depth(map)};
    if (giem_node_find(map, "latitude") || giem_node_find(map, "longitude")) {
        giem_node_need(map, "x|latitude");
        giem_node_need(map, "y|longitude");
        giem_list_project(listing, giem_node_number(giem_node_need(map, "latitude")),
                          giem_node_number(giem_node_need(map, "longitude")), map->place, point);
    } else {
        point[0] = giem_node_position(giem_node_need(map, "x"));
        point[1] = giem_node_position(giem_node_need(map, "y"));
    }
    giem_list_site(listing, name ? giem_node_text(name) : NULL, point, altitude_of(map), false);
}

static void read_sites(struct giem_reading *reading, struct giem_listing *listing, const struct giem_node *node)
{
    const struct giem_node *inner = giem_node_find(node, "profile|map|volume|csv|modem|edi|xml");
    if (inner) giem_node_keys(node, "profile|map|volume|csv|modem|edi|xml");
    if (node->type == GIEM_LIST)
        for (size_t i = 0; i < node->count; i++) read_sites(reading, listing, node->child[i]);
    if (node->type == GIEM_LIST) return;
    if (node->type == GIEM_SCALAR) giem_read_files(reading, listing, node);
    else if (!inner) read_one_site(listing, node);
    else if (giem_node_find(node, "profile")) read_profile(listing, inner);
    else if (giem_node_find(node, "map|volume")) read_lattice(listing, inner, giem_node_find(node, "volume"));
    else
        for (size_t i = 0; i < giem_node_length(inner, GIEM_MOST_SITES); i++)
            giem_read_files(reading, listing, giem_node_item(inner, i));
}

size_t giem_read_range(const struct giem_node *node, size_t most, double **values)
{
    giem_node_keys(node, "from|to|count|per_decade");
    const double from = giem_node_positive(giem_node_need(node, "from"), 1e-30, 1e30),
                 to = giem_node_positive(giem_node_need(node, "to"), 1e-30, 1e30);
    size_t count = giem_node_whole(giem_node_need(node, "count|per_decade"), most);
    if (giem_node_find(node, "per_decade")) count = 1 + (size_t)ceil((double)count * fabs(log10(to / from)) - 1e-6);
    *values = GIEM_NEW(double, count);
    for (size_t i = 0; i < count; i++) (*values)[i] = from * pow(to / from, (double)i / (double)giem_max(count - 1, 1));
    return count;
}

static void read_range(struct giem_listing *listing, const struct giem_node *node, bool frequencies)
{
    double *value = NULL;
    const size_t count = giem_read_range(node, GIEM_MOST_PERIODS, &value);
    for (size_t i = 0; i < count; i++) giem_list_period(listing, value[i], frequencies, node->place);
    free(value);
}

static void read_periods(struct giem_reading *reading, struct giem_listing *listing, const struct giem_node *node,
                         bool frequencies)
{
    for (size_t i = 0; i < giem_node_length(node, GIEM_MOST_PERIODS); i++) {
        const struct giem_node *item = giem_node_item(node, i);
        double value = 0;
        if (item->type == GIEM_MAP) read_range(listing, item, frequencies);
        else if (giem_parse_number(giem_node_text(item), &value) ||
                 (item != node && !strpbrk(item->text, "*/") && access(giem_tree_path(&reading->tree, item), F_OK)))
            giem_list_period(listing, giem_node_number(item), frequencies, item->place);
        else giem_read_files(reading, listing, item);
    }
}

static size_t base_site(const struct giem_sites *sites, const struct giem_node *node)
{
    char *name = giem_clean_name(giem_node_text(node), node->place);
    size_t n = 0;
    while (n < sites->count && strcmp(sites->name[n], name) != 0) n++;
    if (n == sites->count) giem_refuse(node->place, "tipper_base names '%s', which is no site", name);
    free(name);
    return n + 1;
}

void giem_read_frame(struct giem_reading *reading, const struct giem_node *root)
{
    struct giem_frame *frame = &reading->job->sites.frame;
    const struct giem_node *node = giem_node_find(root, "origin|crs");
    reading->has_origin = node;
    if (!node) return;
    reading->frame_place = node->place;
    if (giem_node_find(root, "origin")) {
        giem_node_positions(node, 2, frame->origin);
        giem_check_origin(frame->origin, node->place);
    } else {
        const char *text = giem_node_text(node), *authority = text[strspn(text, "0123456789")] ? "" : "EPSG:";
        if (snprintf(frame->crs, sizeof frame->crs, "%s%s", authority, text) > GIEM_LONGEST_CRS)
            giem_refuse(node->place, "crs is longer than the limit of %d bytes; give its code, such as EPSG:32610",
                        GIEM_LONGEST_CRS);
        const char *fault = giem_fault_of_crs(frame->crs);
        if (fault) giem_refuse(node->place, "the crs '%.60s' %s; give one such as EPSG:32610", frame->crs, fault);
    }
}

/* giem takes the projection's metres for true ones. */
static void check_scale(const struct giem_sites *sites, struct giem_place place)
{
    const double worth_a_warning = 0.02, too_much = 0.05;
    struct giem_box box = giem_empty_box();
    for (size_t n = 0; n < sites->count; n++) giem_box_include(&box, sites->point[n]);
    const double scale = giem_worst_scale(
        &sites->frame, (const double[2]){(box.low[0] + box.high[0]) / 2, (box.low[1] + box.high[1]) / 2});
    if (scale < 0) giem_refuse(place, "the crs '%.60s' is mirrored, but x must be north and y east", sites->frame.crs);
    if (fabs(scale - 1) > too_much)
        giem_refuse(
            place,
            "the crs '%.60s' has a scale of %.3g at the sites, so its metres are not true ones; give an origin, "
            "or a crs such as their UTM zone",
            sites->frame.crs, scale);
    if (fabs(scale - 1) > worth_a_warning)
        giem_warn(place, "the crs '%.60s' has a scale of %.3f at the sites, and all lengths across are off by so much",
                  sites->frame.crs, scale);
}

/* A receiver whose name is taken gets its source's before it. */
static void list_receivers(const struct giem_reading *reading, struct giem_listing *listing)
{
    for (size_t n = 0; n < reading->receivers; n++) {
        const struct giem_receiver *r = &reading->receiver[n];
        char *longer = giem_format("%s-%s", reading->job->sources.source[r->source].name, r->name);
        giem_list_site(listing, giem_names_find(&listing->names, r->name) == SIZE_MAX ? r->name : longer, r->point,
                       r->altitude, false);
        free(longer);
    }
}

void giem_read_survey(struct giem_reading *reading, const struct giem_node *root)
{
    const struct giem_node *periods = giem_node_find(root, "periods|frequencies"),
                           *base = giem_node_find(root, "tipper_base");
    struct giem_listing listing = {.surface = reading->surface,
                                   .has_ground = reading->has_ground,
                                   .takes_modem_z = reading->names_staggered && reading->job->earth.cube.whole &&
                                                    reading->job->earth.ground.stepped,
                                   .has_origin = reading->has_origin,
                                   .origin_is_models = reading->has_origin && !giem_node_find(root, "origin|crs"),
                                   .sites.frame = reading->job->sites.frame,
                                   .wants_periods = true};
    if (periods) read_periods(reading, &listing, periods, giem_node_find(root, "frequencies"));
    const bool transient = giem_case_is_transient(reading->job);
    giem_speak_hertz(transient || giem_node_find(root, "frequencies"));
    listing.wants_periods = !periods && !transient;
    listing.wants_sites = true;
    const struct giem_node *data = giem_node_find(root, "data"), *sites = data || reading->receivers
                                                                              ? giem_node_find(root, "sites")
                                                                              : giem_node_need(root, "sites");
    if (data) giem_read_data(reading, &listing, data);
    if (data) listing.wants_periods = false;
    if (sites) read_sites(reading, &listing, sites);
    list_receivers(reading, &listing);
    if (listing.sites.count == 0) giem_refuse(sites ? sites->place : root->place, "there are no sites");
    if (listing.periods == 0 && !transient)
        giem_refuse(periods ? periods->place : root->place,
                    "the case needs periods or frequencies; or times, for a transient");
    if (base) listing.sites.base = base_site(&listing.sites, base);
    giem_listing_finish(&listing);
    reading->job->inversion.elevation = GIEM_NEW(double, listing.sites.count);
    for (size_t n = 0; n < listing.sites.count; n++)
        reading->job->inversion.elevation[n] = listing.altitude[n].elevation;
    reading->altitude = listing.altitude;
    struct giem_frame *frame = &listing.sites.frame;
    if (*frame->crs) giem_unproject(frame, listing.sites.point[0], frame->origin);
    if (*frame->crs) check_scale(&listing.sites, reading->frame_place);
    reading->has_origin = reading->has_origin || giem_is_on_earth(frame);
    reading->job->sites = listing.sites;
    if (transient) return;
    reading->job->periods = listing.periods;
    reading->job->period = listing.period;
}
