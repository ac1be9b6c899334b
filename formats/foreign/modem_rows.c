#include "formats/foreign/modem_rows.h"

#include <string.h>
#include <strings.h>

#include "support/memory.h"

enum { TYPE, SIGN, UNITS, ORIENTATION, ORIGIN, COUNTS, HEADER_LINES };

const struct giem_modem_kind giem_modem_kinds[GIEM_MODEM_TYPES] = {
    {"Full_Impedance", "Z", "impedance", true, {"ZXX", "ZXY", "ZYX", "ZYY"}},
    {"Off_Diagonal_Impedance", "ZOFFDIAG", "off-diagonal", true, {NULL, "ZXY", "ZYX", NULL}},
    {"Full_Vertical_Components", "T", "tipper", true, {"TX", "TY", NULL, NULL}},
    {"Off_Diagonal_Rho_Phase", "RP", "rho-phase", false, {"RHOXY", "PHSXY", "RHOYX", "PHSYX"}},
    {"Phase_Tensor", "PT", "phase-tensor", false, {"PTXX", "PTXY", "PTYX", "PTYY"}},
};

static void read_units(struct giem_modem_reader *reader, const char *text)
{
    reader->units = GIEM_OHM;
    if (!giem_units_named(text, &reader->units) && reader->type <= GIEM_OFF_DIAGONAL)
        giem_refuse(reader->text->place, "the impedance's units '%.40s' are none of " GIEM_IMPEDANCE_UNITS, text);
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
    if (line == COUNTS)
        for (size_t i = 0; i < 2; i++)
            if (i >= words || !giem_parse_number(word[i], &reader->stated[i]))
                giem_refuse(place, "a block's sixth line must be its counts of periods and sites");
    if (line == COUNTS) reader->counts_place = place;
    if (line != TYPE) return;
    for (reader->type = GIEM_FULL_IMPEDANCE; reader->type < GIEM_MODEM_TYPES; reader->type++)
        if (strcasecmp(word[0], giem_modem_kinds[reader->type].name) == 0 ||
            strcasecmp(word[0], giem_modem_kinds[reader->type].short_name) == 0)
            return;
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

size_t giem_modem_component(const struct giem_modem_reader *reader)
{
    const struct giem_modem_kind *kind = &giem_modem_kinds[reader->type];
    const char *word = reader->word[GIEM_MODEM_VALUE - 1];
    for (size_t c = 0; c < GIEM_COUNT(kind->component); c++)
        if (kind->component[c] && strcasecmp(kind->component[c], word) == 0) return c;
    giem_refuse(reader->text->place, "'%.20s' is no component of %s", word, kind->name);
}

/* Azimuths may follow the error, and are added to the block's orientation. They are those of Hx, Hy, Ex and Ey; but for
 * the real types ModEM writes them as 0 0 90 90. */
double giem_modem_orientation(const struct giem_modem_reader *reader)
{
    const size_t first = giem_modem_error_column(reader) + 1;
    static const double layouts[2][4] = {{0, 90, 0, 90}, {0, 0, 90, 90}};
    const struct giem_place place = reader->text->place;
    const double hx = first < reader->words ? giem_number(reader->word[first], "an azimuth", place) : 0;
    const size_t known_layouts = giem_modem_kinds[reader->type].is_complex ? 1 : 2;
    for (size_t layout = 0; layout < known_layouts; layout++) {
        bool fits = true;
        for (size_t w = first + 1; w < reader->words; w++)
            fits = fits &&
                   fabs(remainder(giem_number(reader->word[w], "an azimuth", place) - hx - layouts[layout][w - first],
                                  360)) <= 0.01;
        if (fits) return reader->orientation + hx;
    }
    giem_refuse(place,
                "the channels' azimuths are not one right-angled pair of axes, which is all that giem rotates to");
}
