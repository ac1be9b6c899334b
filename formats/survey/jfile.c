/* A site's place, periods and responses from a file in Jones's J-format, which BIRRP writes. */
#include <ctype.h>
#include <string.h>
#include <strings.h>

#include "formats/foreign/convention.h"
#include "formats/survey/readers.h"
#include "formats/survey/sensors.h"
#include "formats/text/text.h"
#include "support/memory.h"

/* The format's mark of a missing number. */
#define MISSING (-999.0)
/* The impedance gives the file's own resistivity within this factor, in the right units. */
#define SAME_RESISTIVITY 1.1

/* The columns of a complex block, and of one of resistivity and phase. */
enum { PERIOD, REAL, IMAGINARY, ERROR, WEIGHT };
enum { RHO = 1, PHASE, RHO_HIGH, RHO_LOW, PHASE_HIGH, PHASE_LOW, RHO_WEIGHT, PHASE_WEIGHT, MOST_COLUMNS };
/* The blocks that are read: the six elements, and the resistivities of two. */
enum { RXY = GIEM_ELEMENTS, RYX, BLOCKS };

struct row {
    double value[MOST_COLUMNS]; /* nan where it is missing; the period is in seconds */
    size_t line;
};

struct block {
    size_t count;
    struct row *row;
    enum giem_units units;
    struct giem_place place;
};

struct jfile {
    struct giem_text *text;
    struct giem_sounding_site site;
    double azimuth;
    struct block block[BLOCKS];
};

static void read_key(struct jfile *file, char *line)
{
    const struct giem_place place = file->text->place;
    char *equals = strchr(line, '=');
    if (!equals) return;
    *equals = '\0';
    const char *key = giem_trim(line + 1), *value = giem_trim(equals + 1);
    const bool is_longitude = giem_is_among(key, "|LONGITUDE|LONG|LON|");
    if (!*value) return;
    if (giem_is_among(key, "|STATION|")) file->site.name = value;
    if (giem_is_among(key, "|AZIMUTH|")) file->azimuth = giem_number(value, "the azimuth", place);
    if (giem_is_among(key, "|ELEVATION|") && !giem_parse_number(value, &file->site.elevation)) file->site.elevation = 0;
    if (!is_longitude && !giem_is_among(key, "|LATITUDE|LAT|")) return;
    if (!giem_parse_angle(value, &file->site.geographic[is_longitude]))
        giem_refuse(place, "a latitude or longitude must be in degrees, not '%.40s'", value);
    file->site.place = place;
}

static char *next_filled_line(struct giem_text *text)
{
    char *line = giem_next_line(text);
    while (line && (!*line || *line == '#')) line = giem_next_line(text);
    return line;
}

/* A negative period is a frequency. */
static struct row read_row(struct giem_text *text, size_t fewest)
{
    char *line = next_filled_line(text), *word[MOST_COLUMNS];
    if (!line) giem_refuse(text->place, "this J-file is cut short: a block has fewer rows than it states");
    const size_t words = giem_min(giem_split(line, word, MOST_COLUMNS), MOST_COLUMNS);
    struct row row = {.line = text->place.line};
    if (words < fewest) giem_refuse(text->place, "this row of a J-file needs %zu numbers, and has %zu", fewest, words);
    for (size_t c = 0; c < MOST_COLUMNS; c++) {
        const bool is_number =
            c < words && !strcasestr(word[c], "nan") && !strcasestr(word[c], "inf") && *word[c] != '*';
        row.value[c] = is_number ? giem_number(word[c], "a value", text->place) : NAN;
        if (row.value[c] == MISSING) row.value[c] = NAN;
    }
    const double period = row.value[PERIOD];
    if (!isnan(period)) row.value[PERIOD] = giem_checked_period(fabs(period), period < 0, text->place);
    return row;
}

/* Such as ZXY, RTE or TZX. */
static bool is_title(const char *line)
{
    if (strlen(line) < 3 || (line[3] && !isspace((unsigned char)line[3]))) return false;
    return strchr("RSZQCT", toupper((unsigned char)*line)) &&
           giem_is_among((const char[]){line[1], line[2], '\0'}, "|XX|XY|YX|YY|TE|TM|AV|DE|ZX|ZY|");
}

static enum giem_units units_of(const char *text, struct giem_place place)
{
    enum giem_units units = GIEM_OHM;
    if (strcasestr(text, "field")) return GIEM_FIELD_UNITS;
    if (*text && !strcasestr(text, "S.I") && strncasecmp(text, "SI", 2) != 0 && !giem_units_named(text, &units))
        giem_refuse(place, "the impedance's units '%.40s' are neither S.I. nor field", text);
    return units;
}

static void read_block(struct jfile *file, char *title)
{
    static const char *const titles[BLOCKS] = {"ZXX", "ZXY", "ZYX", "ZYY", "TZX", "TZY", "RXY", "RYX"};
    struct block block = {.place = file->text->place};
    size_t b = 0;
    while (b < BLOCKS && strncasecmp(title, titles[b], 3) != 0) b++;
    if (b < GIEM_OF_IMPEDANCE) block.units = units_of(giem_trim(title + 3), block.place);
    const char *line = next_filled_line(file->text);
    if (!line) giem_refuse(block.place, "this J-file is cut short after the title of a block");
    const double stated = giem_number(line, "a block's count of periods", file->text->place);
    const size_t rows =
        stated == 0 ? 0 : giem_whole_number(stated, GIEM_MOST_PERIODS, "a block's count of periods", file->text->place);
    block.row = GIEM_NEW(struct row, rows);
    for (size_t r = 0; r < rows; r++) {
        block.row[block.count] = read_row(file->text, b < GIEM_ELEMENTS ? ERROR + 1 : PHASE + 1);
        if (!isnan(block.row[block.count].value[PERIOD])) block.count++;
    }
    if (b < BLOCKS && !file->block[b].row) {
        file->block[b] = block;
        return;
    }
    /* The diagonal's resistivities only repeat its impedance. */
    if (strncasecmp(title, "RXX", 3) != 0 && strncasecmp(title, "RYY", 3) != 0)
        giem_warn(block.place, "the block %.3s is left out; giem reads one each of ZXX to ZYY, TZX, TZY, RXY and RYX",
                  title);
    free(block.row);
}

/* The station's name stands before the first block, and may do so before each. */
static void read_lines(struct jfile *file)
{
    const char *station = NULL;
    for (char *line = NULL; (line = next_filled_line(file->text));) {
        if (*line == '>') {
            read_key(file, line);
        } else if (is_title(line)) {
            read_block(file, line);
        } else {
            line[strcspn(line, " \t")] = '\0';
            if (station && strcmp(station, line) != 0)
                giem_refuse(file->text->place,
                            "expected a J-file's next block, such as ZXY, and not '%.40s'; does the last block have "
                            "more rows than it states?",
                            line);
            station = line;
        }
    }
    if (station && !*file->site.name) file->site.name = station;
}

static const struct row *row_at(const struct block *block, double period)
{
    for (size_t r = 0; r < block->count; r++)
        if (block->row[r].value[PERIOD] == period) return &block->row[r];
    return NULL;
}

/* BIRRP writes "S.I." over impedances in mV/km/nT. The file's resistivities tell which they are in. */
static void check_units(struct jfile *file)
{
    const struct block *impedance = &file->block[1];
    const enum giem_units other = impedance->units == GIEM_OHM ? GIEM_FIELD_UNITS : GIEM_OHM;
    size_t votes = 0;
    for (size_t r = 0; r < impedance->count; r++) {
        const double *z = impedance->row[r].value;
        const struct row *stated = row_at(&file->block[RXY], z[PERIOD]);
        const double implied =
            giem_apparent_resistivity((z[REAL] + GIEM_I * z[IMAGINARY]) / giem_per_ohm(other), z[PERIOD]);
        if (stated && fabs(log(implied / fabs(stated->value[RHO]))) < log(SAME_RESISTIVITY)) votes++;
    }
    if (votes == 0) return;
    giem_note("%s: by its own resistivities the impedance is in %s, and is taken so", impedance->place.file,
              other == GIEM_OHM ? "ohm" : "mV/km/nT");
    for (size_t b = 0; b < GIEM_OF_IMPEDANCE; b++) file->block[b].units = other;
}

static void record_period(const struct jfile *file, struct giem_records *records, size_t site, double period)
{
    struct giem_measured_element element[GIEM_ELEMENTS] = {0};
    for (size_t e = 0; e < GIEM_ELEMENTS; e++) {
        const struct row *row = row_at(&file->block[e], period);
        if (!row) continue;
        /* A negative weight or resistivity marks a rejected estimate. */
        const struct row *resistivity = e == 1 || e == 2 ? row_at(&file->block[RXY + e - 1], period) : NULL;
        const bool rejected = row->value[WEIGHT] < 0 || (resistivity && resistivity->value[RHO] < 0);
        const double unit = 1 / giem_per_ohm(file->block[e].units);
        element[e] =
            (struct giem_measured_element){true,
                                           rejected ? NAN : unit * (row->value[REAL] + GIEM_I * row->value[IMAGINARY]),
                                           unit * row->value[ERROR],
                                           giem_sensors_along(file->azimuth),
                                           {file->text->place.file, row->line}};
    }
    giem_record_elements(records, site, period, element);
}

/* Its bounds are one standard error to each side. */
static void record_resistivity(const struct jfile *file, struct giem_records *records, size_t site, size_t mode)
{
    const struct block *block = &file->block[RXY + mode];
    for (size_t r = 0; r < block->count; r++)
        for (size_t part = 0; part < 2; part++) {
            const double *value = block->row[r].value, *bounds = value + RHO_HIGH + 2 * part;
            const bool rejected = !(value[RHO] > 0) || value[RHO_WEIGHT + part] < 0;
            giem_record(records,
                        (struct giem_record){.site = site,
                                             .measure = GIEM_RHO_AND_PHASE + 2 * mode + part,
                                             .period = value[PERIOD],
                                             .rotation = file->azimuth,
                                             .value = rejected ? NAN : value[RHO + part],
                                             .error = fabs(bounds[0] - bounds[1]) / 2,
                                             .raw = true,
                                             .from_north = true},
                        (struct giem_place){block->place.file, block->row[r].line});
        }
}

static void list_responses(struct jfile *file, struct giem_listing *listing, size_t site)
{
    double *period = NULL;
    size_t count = 0;
    for (const struct block *block = file->block; block < file->block + BLOCKS; block++)
        for (size_t r = 0; r < block->count; r++) {
            period = giem_grow(period, count, sizeof *period);
            period[count++] = block->row[r].value[PERIOD];
            giem_list_period(listing, period[count - 1], false,
                             (struct giem_place){block->place.file, block->row[r].line});
        }
    if (listing->records) {
        check_units(file);
        count = giem_sort_unique(period, count, 0);
        for (size_t p = 0; p < count; p++) record_period(file, listing->records, site, period[p]);
        for (size_t mode = 0; mode < 2; mode++)
            if (file->block[1 + mode].count == 0) record_resistivity(file, listing->records, site, mode);
    }
    free(period);
}

void giem_list_jfile(struct giem_listing *listing, struct giem_text *text)
{
    struct jfile file = {.text = text,
                         .site = {"", {NAN, NAN}, "", 0, GIEM_IN(text->place.file), ">LATITUDE and >LONGITUDE"}};
    size_t rows = 0;
    read_lines(&file);
    for (size_t b = 0; b < BLOCKS; b++) rows += file.block[b].count;
    if (rows == 0)
        giem_refuse(GIEM_IN(text->place.file), "is a J-file, but has no block of impedance, resistivity or tipper");
    const size_t site = listing->wants_sites ? giem_list_sounding(listing, &file.site) : 0;
    if (site != GIEM_EXCLUDED) list_responses(&file, listing, site);
    for (size_t b = 0; b < BLOCKS; b++) free(file.block[b].row);
}
