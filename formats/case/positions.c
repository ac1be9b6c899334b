/* The places of a source that moves: along a line, or from a table. */
#include "formats/case/sections.h"
#include "formats/text/table.h"
#include "support/memory.h"

static struct giem_position usual_position(const struct giem_node *source)
{
    return (struct giem_position){.point = {0, 0, giem_read_depth(source)},
                                  .altitude = {.from_ground = !giem_node_find(source, "z"), .place = source->place}};
}

static size_t read_line(const struct giem_node *source, const struct giem_node *line, struct giem_position **positions)
{
    double from[2], to[2];
    giem_node_keys(line, "from|to|count");
    giem_node_positions(giem_node_need(line, "from"), 2, from);
    giem_node_positions(giem_node_need(line, "to"), 2, to);
    const size_t count = giem_node_whole(giem_node_need(line, "count"), GIEM_MOST_SOURCES);
    if (count > 1 && from[0] == to[0] && from[1] == to[1]) giem_refuse(line->place, "this line ends where it begins");
    *positions = GIEM_NEW(struct giem_position, count);
    for (size_t n = 0; n < count; n++) {
        struct giem_position *position = *positions + n;
        *position = usual_position(source);
        position->heading = atan2(to[1] - from[1], to[0] - from[0]) / GIEM_DEGREE;
        for (size_t axis = 0; axis < 2; axis++)
            position->point[axis] = from[axis] + (to[axis] - from[axis]) * (double)n / (double)giem_max(count - 1, 1);
    }
    return count;
}

enum { NAME = GIEM_PLACE_COLUMNS, Z, HEIGHT, AZIMUTH, ELEVATION, COLUMNS };

static bool has_metres(const struct giem_table *table)
{
    return giem_table_has(table, GIEM_NORTHING) && giem_table_has(table, GIEM_EASTING);
}

static void check_columns(const struct giem_table *table, const struct giem_node *source)
{
    const struct giem_place place = table->text->place;
    const bool has_level = giem_table_has(table, Z) || giem_table_has(table, HEIGHT);
    if (!has_metres(table) && !(giem_table_has(table, GIEM_LATITUDE) && giem_table_has(table, GIEM_LONGITUDE)))
        giem_refuse(place, "the header needs the columns x and y, or latitude and longitude");
    if (giem_table_has(table, Z) && giem_table_has(table, HEIGHT))
        giem_refuse(place, "the columns z and height both place the sources; keep one");
    if (has_level && giem_node_find(source, "z|height"))
        giem_refuse(place, "the table gives each source's z or height, and the case gives one too; keep one");
    if (giem_table_has(table, ELEVATION) && !has_level && !giem_node_find(source, "z|height"))
        giem_refuse(place, "an altitude or an elevation may count from the ground or from the sea; name the column "
                           "height for the first, or give z, which is minus the elevation");
}

static struct giem_position read_row(struct giem_reading *reading, struct giem_table *table,
                                     const struct giem_node *source)
{
    struct giem_position position = usual_position(source);
    const struct giem_place place = position.altitude.place = table->text->place;
    if (has_metres(table)) {
        position.point[0] = giem_table_number(table, GIEM_NORTHING);
        position.point[1] = giem_table_number(table, GIEM_EASTING);
    } else {
        struct giem_listing frame = {
            .wants_sites = true, .has_origin = reading->has_origin, .sites.frame = reading->job->sites.frame};
        giem_list_project(&frame, giem_table_number(table, GIEM_LATITUDE), giem_table_number(table, GIEM_LONGITUDE),
                          place, position.point);
    }
    if (giem_table_has(table, HEIGHT)) position.point[2] = 0 - giem_table_number(table, HEIGHT);
    if (giem_table_has(table, Z)) {
        position.point[2] = giem_table_number(table, Z);
        position.altitude.from_ground = false;
    }
    if (!(giem_distance(position.point, (const double[3]){0, 0, 0}) < GIEM_FARTHEST))
        giem_refuse(place, "this source lies past the limit of %g m from the origin", GIEM_FARTHEST);
    if (giem_table_has(table, AZIMUTH)) position.heading = position.turn = giem_table_number(table, AZIMUTH);
    if (giem_table_has(table, NAME))
        position.name = giem_tree_own(&reading->tree, giem_clean_name(giem_table_text(table, NAME), place));
    return position;
}

static size_t read_table(struct giem_reading *reading, const struct giem_node *source, const struct giem_node *file,
                         struct giem_position **positions)
{
    struct giem_column columns[COLUMNS + 1] = {
        [NAME] = {"name source sounding station fiducial fid id", GIEM_LABEL, false, "no nr number tx"},
        [Z] = {"z depth", GIEM_LENGTH, false, "down tx"},
        [HEIGHT] = {"height agl", GIEM_LENGTH, false, "above ground flight tx"},
        [AZIMUTH] = {"azimuth heading bearing", GIEM_ANGLE, false, "tx"},
        [ELEVATION] = {"elevation elev altitude alt", GIEM_LENGTH, false, "z tx"},
    };
    giem_want_places(columns, true);
    struct giem_text text = giem_text_read(giem_tree_path(&reading->tree, file), GIEM_LARGEST_TABLE, file->place);
    struct giem_table table = giem_table_open(&text, columns);
    size_t count = 0;
    check_columns(&table, source);
    for (*positions = NULL; giem_table_next(&table); count++) {
        if (count == GIEM_MOST_SOURCES)
            giem_refuse(text.place, "there are more sources than the limit of %d", GIEM_MOST_SOURCES);
        *positions = giem_grow(*positions, count, sizeof **positions);
        (*positions)[count] = read_row(reading, &table, source);
    }
    if (count == 0) giem_refuse(text.place, "the table has no sources");
    giem_text_free(&text);
    return count;
}

size_t giem_read_positions(struct giem_reading *reading, const struct giem_node *source,
                           struct giem_position **positions)
{
    const struct giem_node *node = giem_node_need(source, "line|table");
    return giem_node_find(source, "line") ? read_line(source, node, positions)
                                          : read_table(reading, source, node, positions);
}
