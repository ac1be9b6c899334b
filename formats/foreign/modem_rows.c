#include "formats/foreign/modem_rows.h"

#include <string.h>
#include <strings.h>

#include "formats/foreign/listing.h"
#include "support/memory.h"

enum { TYPE, SIGN, UNITS, ORIENTATION, ORIGIN, COUNTS, HEADER_LINES };

const struct giem_modem_kind giem_modem_kinds[GIEM_MODEM_TYPES] = {
    {"Full_Impedance", "impedance", true, {"ZXX", "ZXY", "ZYX", "ZYY"}},
    {"Off_Diagonal_Impedance", "off-diagonal", true, {NULL, "ZXY", "ZYX", NULL}},
    {"Full_Vertical_Components", "tipper", true, {"TX", "TY", NULL, NULL}},
    {"Off_Diagonal_Rho_Phase", "rho-phase", false, {"RHOXY", "PHSXY", "RHOYX", "PHSYX"}},
    {"Phase_Tensor", "phase-tensor", false, {"PTXX", "PTXY", "PTYX", "PTYY"}},
};

static void read_units(struct giem_modem_reader *reader, const char *text)
{
    if (strcasestr(text, "[mV/km]/[nT]")) reader->units = GIEM_FIELD_UNITS;
    else if (strcasestr(text, "[V/m]/[T]")) reader->units = GIEM_VOLT_PER_TESLA;
    else if (strcasestr(text, "ohm") || strcasestr(text, "[V/m]/[A/m]") || reader->type > GIEM_OFF_DIAGONAL)
        reader->units = GIEM_OHM;
    else
        giem_refuse(reader->text->place,
                    "the impedance's units '%.40s' are none of Ohm, [V/m]/[A/m], [mV/km]/[nT] and [V/m]/[T]", text);
}

/* Fortran's fixed widths may run the two together, as 45.276-119.634. */
static void read_origin(struct giem_modem_reader *reader, const char *text)
{
    for (size_t i = 0; i < 2; i++) {
        char *end = NULL;
        text += strspn(text, " \t,");
        reader->origin[i] = strtod(text, &end);
        if (*text && (end == text || !isfinite(reader->origin[i])))
            giem_refuse(reader->text->place, "the origin must be a latitude and a longitude, not '%.40s'", text);
        text = end;
    }
}

static bool is_component(const struct giem_modem_kind *kind, const char *word)
{
    for (size_t c = 0; c < GIEM_COUNT(kind->component); c++)
        if (kind->component[c] && strcasecmp(kind->component[c], word) == 0) return true;
    return false;
}

/* A site's code may hold blanks. Then the component stands further along the row than it should. */
static void join_code(struct giem_modem_reader *reader)
{
    const size_t usual = GIEM_MODEM_VALUE - 1, stored = giem_min(reader->words, GIEM_MODEM_WORDS);
    size_t component = usual;
    while (component < stored && !is_component(&giem_modem_kinds[reader->type], reader->word[component])) component++;
    if (component >= stored || component == usual) return;
    const size_t extra = component - usual;
    for (size_t w = 1; w <= extra; w++) reader->word[w][strlen(reader->word[w])] = ' ';
    memmove(reader->word + 2, reader->word + 2 + extra, (stored - 2 - extra) * sizeof *reader->word);
    reader->words -= extra;
}

static void read_header(struct giem_modem_reader *reader, char *text)
{
    const struct giem_place place = reader->text->place;
    const size_t line = reader->header_lines % HEADER_LINES;
    char *word[2] = {text, text};
    reader->header_lines = line + 1;
    if (line == SIGN) reader->minus = strchr(text, '-');
    if (line == UNITS) read_units(reader, text);
    if (line == ORIGIN) read_origin(reader, text);
    const size_t words = giem_split(text, word, 2);
    if (line == ORIENTATION) reader->orientation = giem_number(word[0], "the orientation", place);
    for (size_t i = 0; line == COUNTS && i < 2; i++)
        if (i >= words || !giem_parse_number(word[i], &reader->stated[i]))
            giem_refuse(place, "a block's sixth line must be its counts of periods and sites");
    if (line == COUNTS) reader->counts_place = place;
    if (line != TYPE) return;
    for (reader->type = GIEM_FULL_IMPEDANCE; reader->type < GIEM_MODEM_TYPES; reader->type++)
        if (strcasecmp(word[0], giem_modem_kinds[reader->type].name) == 0) return;
    giem_refuse(place, "the block type '%.40s' is not one of the five of single-station 3-D MT, such as Full_Impedance",
                word[0]);
}

bool giem_modem_next(struct giem_modem_reader *reader)
{
    reader->line = giem_next_line(reader->text);
    reader->words = 0;
    if (!reader->line) return false;
    const struct giem_place place = reader->text->place;
    if (*reader->line == '>') {
        char *copy = giem_format("%s", reader->line + 1);
        read_header(reader, giem_trim(copy));
        free(copy);
    }
    if (strchr("#+>", *reader->line) || reader->header_lines == 0) return true;
    if (reader->header_lines != HEADER_LINES)
        giem_refuse(place, "a block needs six '>' lines before its rows, but this has %zu", reader->header_lines);
    const size_t fewest = GIEM_MODEM_VALUE + 2 + giem_modem_kinds[reader->type].is_complex;
    reader->words = giem_split(reader->line, reader->word, GIEM_MODEM_WORDS);
    if (reader->words <= GIEM_MODEM_WORDS) join_code(reader);
    if (reader->words < fewest || reader->words > fewest + 4)
        giem_refuse(place, "a row of %s has %zu columns and up to four azimuths, not %zu",
                    giem_modem_kinds[reader->type].name, fewest, reader->words);
    reader->period = giem_number(reader->word[0], "the period", place);
    for (size_t axis = 0; axis < 3; axis++)
        reader->point[axis] = giem_number(reader->word[4 + axis], "a coordinate", place);
    return true;
}

/* The periods and the sites of one block, by their words. */
struct tally {
    struct giem_names seen[2];
    double stated[2];
    struct giem_place place;
};

/* ModEM takes the counts for its arrays' sizes, so they may be more than a block of one type has. */
static void settle(struct tally *tally, bool is_last)
{
    const double found[2] = {(double)tally->seen[0].count, (double)tally->seen[1].count};
    const bool more = found[0] > tally->stated[0] || found[1] > tally->stated[1];
    if (found[0] > 0 && (more || (is_last && (found[0] < tally->stated[0] || found[1] < tally->stated[1]))))
        giem_warn(tally->place, "the block states counts of %g periods and %g sites, but has %g and %g%s",
                  tally->stated[0], tally->stated[1], found[0], found[1], more ? "" : "; is the file cut short?");
    for (size_t i = 0; i < 2; i++) giem_names_free(&tally->seen[i]);
    *tally = (struct tally){0};
}

static void count_row(struct tally *tally, const struct giem_modem_reader *reader)
{
    if (tally->place.line != reader->counts_place.line) settle(tally, false);
    tally->place = reader->counts_place;
    for (size_t i = 0; i < 2; i++) {
        tally->stated[i] = reader->stated[i];
        giem_names_add(&tally->seen[i], reader->word[i], tally->seen[i].count);
    }
}

void giem_list_modem_data(struct giem_listing *listing, struct giem_text *text)
{
    struct giem_modem_reader reader = {.text = text};
    struct tally tally = {0};
    size_t rows = 0, aloft = 0;
    while (giem_modem_next(&reader)) {
        if (reader.words == 0) continue;
        /* The two files round the surface differently. */
        reader.point[2] = fabs(reader.point[2] - listing->surface) < 2e-3 ? 0 : reader.point[2] - listing->surface;
        struct giem_altitude altitude = {.from_ground = listing->has_ground, .place = text->place};
        if (listing->has_ground) {
            altitude.elevation = -reader.point[2];
            reader.point[2] = 0;
        }
        if (reader.point[2] < 0 && !aloft) aloft = text->place.line;
        giem_list_site(listing, reader.word[1], reader.point, altitude, true);
        giem_list_period(listing, reader.period, false, text->place);
        count_row(&tally, &reader);
        rows++;
    }
    settle(&tally, true);
    if (rows == 0) giem_refuse(text->place, "has no rows of data");
    if (!listing->wants_sites) return;
    if (aloft)
        giem_warn((struct giem_place){text->place.file, aloft},
                  "sites with a negative Z lie in the air above the flat surface; if they stand on topography, give "
                  "the case that, or set Z to 0");
    if (!listing->has_origin && fabs(reader.origin[0]) < 89)
        memcpy(listing->sites.frame.origin, reader.origin, sizeof reader.origin);
}
