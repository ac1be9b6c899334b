/* A site's name, place and periods from an EDI file. */
#include <string.h>
#include <strings.h>

#include "formats/foreign/listing.h"
#include "support/memory.h"

/* The value after KEY= on a line, or NULL. The line is cut after it. */
static char *value_of(char *line, const char *key, bool to_end)
{
    for (char *found = line; (found = strcasestr(found, key)); found++) {
        char *rest = found + strlen(key) + strspn(found + strlen(key), " \t");
        if (*rest != '=' || (found > line && !strchr(" \t", found[-1]))) continue;
        rest = giem_trim(rest + 1);
        const bool quoted = *rest == '"';
        rest += quoted;
        if (quoted || !to_end || strchr(rest, '=')) rest[strcspn(rest, quoted ? "\"" : " \t")] = '\0';
        return rest;
    }
    return NULL;
}

static double number_of(char *text, const char *what, struct giem_place place)
{
    char *comma = strchr(text, ',');
    if (comma) *comma = '.';
    return giem_number(text, what, place);
}

/* Decimal degrees, or degrees:minutes:seconds. */
static double angle_of(char *text, struct giem_place place)
{
    const double sign = *text == '-' ? -1 : 1;
    double angle = 0, unit = 1;
    for (char *part = strsep(&text, ":"); part; part = strsep(&text, ":")) {
        angle += unit * fabs(number_of(part, "a latitude or longitude", place));
        unit /= 60;
    }
    return sign * angle;
}

struct header {
    char *name;
    double angle[2][2]; /* [the site's, the reference's][latitude, longitude] */
    bool found[2][2];
    double elevation;
    bool in_feet;
    struct giem_place place;
};

/* An elevation is only compared with the ground, so one that cannot be read is passed over. */
static void read_elevation(struct header *header, const char *line)
{
    static const char *const keys[] = {"ELEV", "REFELEV", "UNITS"};
    for (size_t k = 0; k < GIEM_COUNT(keys); k++) {
        char *copy = giem_format("%s", line);
        const char *value = value_of(copy, keys[k], false);
        if (value && k == 2) header->in_feet = header->in_feet || strcasecmp(value, "FT") == 0;
        else if (value && header->elevation == 0 && !giem_parse_number(value, &header->elevation))
            header->elevation = 0;
        free(copy);
    }
}

static void read_keys(struct header *header, const char *line, struct giem_place place)
{
    read_elevation(header, line);
    static const char *const keys[] = {"LAT", "LONG", "LON", "REFLAT", "REFLONG", "REFLON", "DATAID"};
    for (size_t k = 0; k < GIEM_COUNT(keys); k++) {
        char *copy = giem_format("%s", line), *value = value_of(copy, keys[k], k == 6);
        if (value && *value && k == 6 && !header->name) header->name = giem_format("%s", value);
        if (value && *value && k < 6) {
            header->angle[k / 3][k % 3 > 0] = angle_of(value, place);
            header->found[k / 3][k % 3 > 0] = true;
            if (!header->place.line) header->place = place;
        }
        free(copy);
    }
}

static void list_site(struct giem_listing *listing, const struct header *header, const char *path)
{
    const size_t which = header->found[0][0] && header->found[0][1] ? 0 : 1;
    const char *slash = strrchr(path, '/'), *file = slash ? slash + 1 : path;
    double point[3] = {0};
    if (!header->found[which][0] || !header->found[which][1]) giem_refuse(GIEM_IN(path), "has no LAT and LONG");
    giem_list_project(listing, header->angle[which][0], header->angle[which][1], header->place, point);
    char *stem = giem_format("%.*s", (int)strcspn(file, "."), file);
    giem_list_site(listing, header->name ? header->name : stem, point,
                   (struct giem_altitude){.from_ground = true,
                                          .elevation = header->elevation * (header->in_feet ? 0.3048 : 1),
                                          .place = header->place},
                   false);
    free(stem);
}

void giem_list_edi(struct giem_listing *listing, struct giem_text *text)
{
    enum { OTHER, KEYS, FREQUENCIES } section = OTHER;
    struct header header = {0};
    size_t frequencies = 0;
    for (char *line = NULL; (line = giem_next_line(text));) {
        if (*line == '>') {
            section = strncasecmp(line, ">HEAD", 5) == 0 || strncasecmp(line, ">=DEFINEMEAS", 12) == 0 ? KEYS : OTHER;
            if (strncasecmp(line, ">FREQ", 5) == 0) section = FREQUENCIES;
        }
        char *rest = NULL, *word = NULL;
        if (section == KEYS) read_keys(&header, line, text->place);
        else if (strncasecmp(line, ">SPECTRA", 8) == 0) word = value_of(line, "FREQ", false);
        else if (section == FREQUENCIES && *line != '>') word = strtok_r(line, " \t", &rest);
        for (; word; word = rest ? strtok_r(NULL, " \t", &rest) : NULL, frequencies++)
            giem_list_period(listing, number_of(word, "a frequency", text->place), true, text->place);
    }
    if (listing->wants_periods && frequencies == 0)
        giem_refuse(GIEM_IN(text->place.file), "has no >FREQ block to take the periods from");
    if (listing->wants_sites) list_site(listing, &header, text->place.file);
    free(header.name);
}
