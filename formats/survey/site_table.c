/* Sites and periods from a table. */
#include <string.h>
#include <strings.h>

#include "formats/survey/readers.h"
#include "formats/text/table.h"

enum {
    X = GIEM_NORTHING,
    Y = GIEM_EASTING,
    LATITUDE = GIEM_LATITUDE,
    LONGITUDE = GIEM_LONGITUDE,
    NAME = GIEM_PLACE_COLUMNS,
    Z,
    PERIOD,
    FREQUENCY,
    ELEVATION,
    HEIGHT
};

static void check_columns(const struct giem_listing *listing, const struct giem_table *table)
{
    const bool placed = (giem_table_has(table, X) && giem_table_has(table, Y)) ||
                        (giem_table_has(table, LATITUDE) && giem_table_has(table, LONGITUDE));
    if (!listing->wants_sites) return;
    if (!placed) giem_refuse(table->text->place, "the header needs the columns x and y, or latitude and longitude");
    size_t rows = 1;
    if (!giem_table_has(table, PERIOD))
        for (const char *c = table->text->cursor; (c = strchr(c, '\n')); c++) rows += c[1] && c[1] != '\n';
    if (rows > GIEM_MOST_SITES)
        giem_refuse(table->text->place, "there are more sites than the limit of %d", GIEM_MOST_SITES);
    if (listing->has_ground && giem_table_has(table, HEIGHT) && giem_table_has(table, Z))
        giem_refuse(table->text->place, "the columns z and height both place the sites; keep one");
    if (!listing->has_ground && (giem_table_has(table, ELEVATION) || giem_table_has(table, HEIGHT)) &&
        !giem_table_has(table, Z))
        giem_warn(table->text->place,
                  "elevations above sea level are not used, since the case has no topography, and the sites lie on "
                  "the flat surface; a column z gives depth");
}

static void list_row(struct giem_listing *listing, struct giem_table *table, bool has_periods)
{
    const char *name = giem_table_has(table, NAME) ? giem_table_text(table, NAME) : NULL;
    double point[3] = {0, 0, giem_table_has(table, Z) ? giem_table_number(table, Z) : 0};
    if (table->rows > 1)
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

void giem_list_table(struct giem_listing *listing, struct giem_text *text)
{
    const bool sites = listing->wants_sites;
    struct giem_column columns[HEIGHT + 2] = {
        [NAME] = {"name sitename stationname site station receiver label code id siteid stationid dataid", GIEM_LABEL,
                  false, "no nr number mt rx"},
        [Z] = {"z depth", GIEM_LENGTH, false, "down below surface ground bgl"},
        [PERIOD] = {"period periods", GIEM_TIME, !sites, "t"},
        [FREQUENCY] = {"frequency frequencies freq", GIEM_FREQUENCY, !sites, "f"},
        [ELEVATION] = {"elevation elev altitude alt asl amsl masl msl sea", GIEM_LENGTH, false,
                       "z height above mean level up"},
        [HEIGHT] = {"height agl", GIEM_LENGTH, false, "above ground flight"},
    };
    giem_want_places(columns, sites);
    struct giem_table table = giem_table_open(text, columns);
    const size_t time = giem_table_has(&table, PERIOD) ? PERIOD : FREQUENCY;
    check_columns(listing, &table);
    while (giem_table_next(&table)) {
        if (sites) list_row(listing, &table, giem_table_has(&table, time));
        if (listing->wants_periods && giem_table_has(&table, time))
            giem_list_period(listing, giem_table_number(&table, time), time == FREQUENCY, text->place);
    }
}
