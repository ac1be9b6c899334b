/* An ESRI ASCII grid. It may be far larger than memory should be, so it is read as a stream of words. */
#include <errno.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "formats/terrain/readers.h"
#include "formats/text/text.h"
#include "support/memory.h"

enum { LONGEST_WORD = 63 };

struct words {
    FILE *file;
    struct giem_place place; /* of the word */
    size_t next_line;
    int last; /* the character before */
    char word[LONGEST_WORD + 1];
};

static bool next_word(struct words *words)
{
    size_t length = 0;
    for (;;) {
        const int c = getc_unlocked(words->file);
        const bool separates = c == EOF || c == ' ' || c == '\t' || c == '\r' || c == '\n' || c == '\x1a';
        if (!separates && length == 0) words->place.line = words->next_line;
        words->next_line += c == '\r' || (c == '\n' && words->last != '\r');
        words->last = c;
        if (!separates && length == LONGEST_WORD)
            giem_refuse(words->place, "a word is longer than the limit of %d characters", LONGEST_WORD);
        if (!separates) words->word[length++] = (char)c;
        if (c == EOF || (separates && length > 0)) break;
    }
    words->word[length] = '\0';
    return length > 0;
}

/* Programs in some languages write a decimal comma. */
static double number_of(struct words *words, const char *what)
{
    char *comma = strchr(words->word, ',');
    if (comma && comma[1]) *comma = '.';
    return giem_number(words->word, what, words->place);
}

enum key { NCOLS, NROWS, XLLCORNER, YLLCORNER, XLLCENTER, YLLCENTER, CELLSIZE, DX, DY, NODATA, KEYS };

static bool is_nan_word(const char *word) { return strcasecmp(word + (*word == '-'), "nan") == 0; }

/* Leaves the first value as the current word. A key that is not given is nan. */
static void read_header(struct words *words, double value[KEYS])
{
    static const char *const names[KEYS] = {"ncols",     "nrows",    "xllcorner", "yllcorner", "xllcenter",
                                            "yllcenter", "cellsize", "dx",        "dy",        "nodata_value"};
    for (size_t key = 0; key < KEYS; key++) value[key] = NAN;
    while (next_word(words)) {
        const char *word = words->word + strspn(words->word, "\xef\xbb\xbf");
        size_t key = 0;
        while (key < KEYS && strcasecmp(word, names[key]) != 0) key++;
        if (key == KEYS && strcasecmp(word, "nodata") == 0) key = NODATA;
        if (key == KEYS) break;
        if (!isnan(value[key])) giem_refuse(words->place, "the header gives %s twice", names[key]);
        if (!next_word(words)) giem_refuse(words->place, "is cut short: %s has no value", names[key]);
        if (key != NODATA || !is_nan_word(words->word)) value[key] = number_of(words, names[key]);
    }
    for (size_t key = DX; key <= DY; key++)
        if (isnan(value[key])) value[key] = value[CELLSIZE];
    if (isnan(value[XLLCENTER])) value[XLLCENTER] = value[XLLCORNER] + value[DX] / 2;
    if (isnan(value[YLLCENTER])) value[YLLCENTER] = value[YLLCORNER] + value[DY] / 2;
    if (isnan(value[NCOLS] + value[NROWS] + value[XLLCENTER] + value[YLLCENTER] + value[DX] + value[DY]))
        giem_refuse(
            words->place,
            "the header of an ESRI grid needs ncols, nrows, xllcorner, yllcorner and cellsize, but ends before '%s'",
            words->word);
    if (value[DX] <= 0 || value[DY] <= 0) giem_refuse(words->place, "cellsize must be positive");
}

/* A row may be wrapped over several lines, but then it does not end inside one. */
static void require_row_start(const struct words *words, size_t line_before, size_t row, size_t columns)
{
    if (words->place.line == line_before)
        giem_refuse(words->place,
                    "is ragged: row %zu should end after ncols = %zu values, but that falls inside this line; this row "
                    "or the one before has too many or too few",
                    row, columns);
}

static void read_values(struct words *words, const size_t count[2], size_t *const place[2], double missing,
                        const struct giem_ground *lattice)
{
    bool more = words->word[0] != '\0', rows_start_lines = false;
    size_t line_before = 0;
    for (size_t row = 0; row < count[0]; row++)
        for (size_t column = 0; column < count[1]; column++) {
            if (!more)
                giem_refuse(words->place,
                            "is cut short or ragged: it ends in row %zu of %zu, after %zu of its %zu values", row + 1,
                            count[0], column, count[1]);
            if (column == 0 && row == 1) rows_start_lines = words->place.line > line_before;
            if (column == 0 && rows_start_lines) require_row_start(words, line_before, row, count[1]);
            if (place[0][row] != SIZE_MAX && place[1][column] != SIZE_MAX && !is_nan_word(words->word)) {
                const double value = number_of(words, "an elevation");
                if (!(fabs(value - missing) <= GIEM_ROUNDING * fabs(missing)))
                    lattice->depth[place[1][column] * lattice->count[0] + place[0][row]] =
                        giem_depth_of_elevation(value, words->place);
            }
            line_before = words->place.line;
            more = next_word(words);
        }
    if (more)
        giem_refuse(words->place, "is ragged or too long: it has more values than nrows x ncols = %zu x %zu", count[0],
                    count[1]);
}

/* The projection stands in a file of the same name that ends in .prj. Returns the metres in its unit. */
static double take_projection(struct giem_terrain_request *request)
{
    const char *dot = strrchr(request->path, '.');
    const size_t stem = dot && !strchr(dot, '/') ? (size_t)(dot - request->path) : strlen(request->path);
    char *path = giem_format("%.*s.prj", (int)stem, request->path);
    if (access(path, F_OK)) memcpy(path + stem, ".PRJ", sizeof ".PRJ");
    if (access(path, F_OK) == 0) {
        struct giem_text text = giem_text_read(path, GIEM_LARGEST_CASE, request->from);
        giem_take_system(request, giem_trim(text.data), NULL);
        giem_text_free(&text);
    }
    free(path);
    return request->system ? giem_facts_of(request->system).metres : 1;
}

struct giem_terrain giem_read_esri_grid(struct giem_terrain_request *request)
{
    struct words words = {.file = fopen(request->path, "rb"), .place = {request->path, 1}, .next_line = 1};
    if (!words.file) giem_refuse(request->from, "cannot read %s: %s", request->path, strerror(errno));
    double value[KEYS];
    read_header(&words, value);
    const size_t count[2] = {giem_whole_number(value[NROWS], GIEM_MOST_TERRAIN_POINTS, "nrows", words.place),
                             giem_whole_number(value[NCOLS], GIEM_MOST_TERRAIN_POINTS, "ncols", words.place)};
    /* The format's x is east. Rows run from the north, and columns from the west. */
    const struct giem_box range = {{value[YLLCENTER], value[XLLCENTER], 0},
                                   {value[YLLCENTER] + (double)(count[0] - 1) * value[DY],
                                    value[XLLCENTER] + (double)(count[1] - 1) * value[DX], 0}};
    const double metres = take_projection(request);
    const bool in_degrees = giem_looks_like_degrees(request, &range, value[DY]);
    struct giem_picks picks[2];
    size_t *place[2];
    for (size_t axis = 0; axis < 2; axis++) {
        double *position = GIEM_NEW(double, count[axis]);
        for (size_t n = 0; n < count[axis]; n++)
            position[n] =
                metres * (range.low[axis] + (axis ? (double)n * value[DX] : (double)(count[0] - 1 - n) * value[DY]));
        picks[axis] = giem_pick_points(request, axis, position, count[axis], in_degrees);
        place[axis] = giem_places_of_picks(&picks[axis], count[axis]);
        free(picks[axis].index);
        free(position);
    }
    const struct giem_terrain terrain = giem_terrain_on(picks, in_degrees);
    read_values(&words, count, place, value[NODATA], &terrain.lattice);
    fclose(words.file);
    free(place[0]);
    free(place[1]);
    return terrain;
}
