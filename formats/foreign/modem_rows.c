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

static void read_header(struct giem_modem_reader *reader, char *text)
{
    const struct giem_place place = reader->text->place;
    const size_t line = reader->header_lines % HEADER_LINES;
    char *word[2] = {text, text};
    reader->header_lines = line + 1;
    if (line == SIGN) reader->minus = strchr(text, '-');
    if (line == UNITS) read_units(reader, text);
    const size_t words = giem_split(text, word, 2);
    if (line == ORIENTATION) reader->orientation = giem_number(word[0], "the orientation", place);
    for (size_t i = 0; line == ORIGIN && i < 2; i++)
        reader->origin[i] = i < words ? giem_number(word[i], "the origin", place) : 0;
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
    if (reader->words < fewest || reader->words > fewest + 4)
        giem_refuse(place, "a row of %s has %zu columns and up to four azimuths, not %zu",
                    giem_modem_kinds[reader->type].name, fewest, reader->words);
    reader->period = giem_number(reader->word[0], "the period", place);
    for (size_t axis = 0; axis < 3; axis++)
        reader->point[axis] = giem_number(reader->word[4 + axis], "a coordinate", place);
    return true;
}

void giem_list_modem_data(struct giem_listing *listing, struct giem_text *text)
{
    struct giem_modem_reader reader = {.text = text};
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
        rows++;
    }
    if (rows == 0) giem_refuse(text->place, "has no rows of data");
    if (!listing->wants_sites) return;
    if (aloft)
        giem_warn((struct giem_place){text->place.file, aloft},
                  "sites with a negative Z lie in the air above the flat surface; if they stand on topography, give "
                  "the case that, or set Z to 0");
    if (!listing->has_origin && fabs(reader.origin[0]) < 89)
        memcpy(listing->sites.origin, reader.origin, sizeof reader.origin);
}
