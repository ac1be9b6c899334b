#include "formats/foreign/listing.h"

#include <string.h>
#include <strings.h>

#include "formats/text/table.h"
#include "support/memory.h"

void giem_list_site(struct giem_listing *listing, const char *name, const double point[3],
                    struct giem_altitude altitude, bool may_repeat)
{
    const struct giem_place place = altitude.place;
    struct giem_sites *sites = &listing->sites;
    if (!listing->wants_sites) return;
    char *clean = name ? giem_clean_name(name, place) : giem_format("S%zu", sites->count + 1);
    const size_t earlier = giem_names_add(&listing->names, clean, sites->count);
    if (earlier < sites->count) {
        if (!may_repeat || giem_distance(sites->point[earlier], point) > 1e-2)
            giem_refuse(place, "the site name '%s' is used twice; give each site its own", clean);
        free(clean);
        return;
    }
    if (sites->count == GIEM_MOST_SITES)
        giem_refuse(place, "there are more sites than the limit of %d", GIEM_MOST_SITES);
    if (!(giem_distance(point, (const double[3]){0, 0, 0}) < 2e8))
        giem_refuse(place, "site %s lies past the limit of 1e8 m from the origin", clean);
    listing->altitude = giem_grow(listing->altitude, sites->count, sizeof altitude);
    listing->altitude[sites->count] = altitude;
    giem_sites_add(sites, clean, point);
}

void giem_list_period(struct giem_listing *listing, double value, bool is_frequency, struct giem_place place)
{
    if (!listing->wants_periods) return;
    const double period = giem_checked_period(value, is_frequency, place);
    for (size_t p = listing->periods; p-- > 0;)
        if (fabs(listing->period[p] - period) < 2e-6 * period) return;
    if (listing->periods == GIEM_MOST_PERIODS)
        giem_refuse(place, "there are more periods than the limit of %d", GIEM_MOST_PERIODS);
    listing->period = giem_grow(listing->period, listing->periods, sizeof period);
    listing->period[listing->periods++] = period;
}

void giem_list_project(const struct giem_listing *listing, double latitude, double longitude, struct giem_place place,
                       double point[2])
{
    const double *origin = listing->sites.origin;
    if (!listing->wants_sites) return;
    if (fabs(latitude) > 90 || fabs(longitude) > 360)
        giem_refuse(place, "(%g, %g) is no latitude and longitude", latitude, longitude);
    if (!listing->has_origin)
        giem_refuse(place,
                    "latitude and longitude need the place of x = y = 0 in the case, such as origin: [%.4f, %.4f]",
                    latitude, longitude);
    if (fabs(latitude - origin[0]) > 30 || fabs(remainder(longitude - origin[1], 360)) > 30)
        giem_refuse(place, "(%g, %g) is over 30 degrees from the case's origin (%g, %g), too far for a flat earth",
                    latitude, longitude, origin[0], origin[1]);
    giem_project(origin, (const double[2]){latitude, longitude}, point);
}

enum { NAME, X, Y, Z, LATITUDE, LONGITUDE, PERIOD, FREQUENCY, ELEVATION, HEIGHT };

static void check_columns(const struct giem_listing *listing, const struct giem_table *table)
{
    const bool placed = (giem_table_has(table, X) && giem_table_has(table, Y)) ||
                        (giem_table_has(table, LATITUDE) && giem_table_has(table, LONGITUDE));
    if (!listing->wants_sites) return;
    if (!placed) giem_refuse(table->text->place, "the header needs the columns x and y, or latitude and longitude");
    size_t rows = 1;
    for (const char *c = table->text->cursor; !giem_table_has(table, PERIOD) && (c = strchr(c, '\n')); c++)
        rows += c[1] && c[1] != '\n';
    if (rows > GIEM_MOST_SITES)
        giem_refuse(table->text->place, "there are more sites than the limit of %d", GIEM_MOST_SITES);
    if (listing->has_ground && giem_table_has(table, HEIGHT) && giem_table_has(table, Z))
        giem_refuse(table->text->place, "the columns z and height both place the sites; keep one");
    if (!listing->has_ground && (giem_table_has(table, ELEVATION) || giem_table_has(table, HEIGHT)) &&
        !giem_table_has(table, Z))
        giem_warn(table->text->place, "elevations are not used, since the case has no topography, and the sites lie on "
                                      "the flat surface; a column z gives depth");
}

static void list_row(struct giem_listing *listing, struct giem_table *table, bool has_periods)
{
    const char *name = giem_table_has(table, NAME) ? giem_table_text(table, NAME) : NULL;
    double point[3] = {0, 0, giem_table_has(table, Z) ? giem_table_number(table, Z) : 0};
    for (size_t f = 0; f < table->fields; f++)
        if (strcasecmp(table->field[f], "total") == 0 || strcasecmp(table->field[f], "sum") == 0)
            giem_refuse(table->text->place, "this looks like a row of totals; delete it, or rename the site");
    if (giem_table_has(table, X) && giem_table_has(table, Y)) {
        point[0] = giem_table_number(table, X);
        point[1] = giem_table_number(table, Y);
    } else {
        giem_list_project(listing, giem_table_number(table, LATITUDE), giem_table_number(table, LONGITUDE),
                          table->text->place, point);
    }
    struct giem_altitude altitude = {.from_ground = !giem_table_has(table, Z), .place = table->text->place};
    if (listing->has_ground && *giem_table_text(table, HEIGHT)) point[2] = -giem_table_number(table, HEIGHT);
    if (listing->has_ground && *giem_table_text(table, ELEVATION))
        altitude.elevation = giem_table_number(table, ELEVATION);
    giem_list_site(listing, name, point, altitude, has_periods);
}

static void list_table(struct giem_listing *listing, struct giem_text *text)
{
    const bool sites = listing->wants_sites;
    const struct giem_column columns[] = {
        [NAME] = {"name site station id code", false, false},
        [X] = {"x northing north", true, sites},
        [Y] = {"y easting east", true, sites},
        [Z] = {"z depth", true, false},
        [LATITUDE] = {"latitude lat", false, sites},
        [LONGITUDE] = {"longitude lon long", false, sites},
        [PERIOD] = {"period periods period_s", false, !sites},
        [FREQUENCY] = {"frequency frequencies freq frequency_hz", false, !sites},
        [ELEVATION] = {"elevation elev altitude", listing->has_ground, false},
        [HEIGHT] = {"height", listing->has_ground, false},
        {NULL, false, false},
    };
    struct giem_table table = giem_table_open(text, columns);
    const size_t time = giem_table_has(&table, PERIOD) ? PERIOD : FREQUENCY;
    check_columns(listing, &table);
    while (giem_table_next(&table)) {
        if (sites) list_row(listing, &table, giem_table_has(&table, time));
        if (listing->wants_periods && giem_table_has(&table, time))
            giem_list_period(listing, giem_table_number(&table, time), time == FREQUENCY, text->place);
    }
}

void giem_list_file(struct giem_listing *listing, const char *path, struct giem_place from)
{
    struct giem_text text = giem_text_read(path, GIEM_LARGEST_TABLE, from);
    const char *line = text.data;
    for (size_t n = 0; n < 40 && *(line += strspn(line, " \t\n")) != '>'; n++) line += strcspn(line, "\n");
    if (*line != '>') list_table(listing, &text);
    else if (strcasestr(text.data, ">HEAD")) giem_list_edi(listing, &text);
    else giem_list_modem_data(listing, &text);
    giem_text_free(&text);
}
