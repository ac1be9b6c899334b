/* A site's place, periods and responses from a Z-file of EMTF (.zmm, .zrr or .zss). Its impedance is in mV/km/nT. */
#include <ctype.h>
#include <string.h>
#include <strings.h>

#include "formats/foreign/convention.h"
#include "formats/survey/readers.h"
#include "formats/survey/sensors.h"
#include "support/memory.h"

enum { INPUTS = 2, MOST_CHANNELS = 64, MOST_WORDS = 12 };
enum output { EX, EY, HZ, OUTPUTS };

struct zfile {
    struct giem_text *text;
    size_t channels, periods;
    size_t row[OUTPUTS]; /* one more than each output's place after the inputs; 0 where it is absent */
    struct giem_sensors sensors;
};

static char *next_filled_line(struct giem_text *text)
{
    char *line = giem_next_line(text);
    while (line && !*line) line = giem_next_line(text);
    return line;
}

static char *need_line(struct giem_text *text, const char *words)
{
    char *line = next_filled_line(text);
    if (!line) giem_refuse(text->place, "this Z-file is cut short before '%s'", *words ? words : "a channel");
    if (!strcasestr(line, words)) giem_refuse(text->place, "a Z-file has '%s' here, not '%.40s'", words, line);
    return line;
}

/* The numbers that follow the words on a line. */
static void read_after(const char *line, const char *words, size_t count, double *values, struct giem_place place)
{
    const char *found = strcasestr(line, words), *rest = found ? found + strlen(words) : "";
    for (size_t i = 0; i < count; i++) {
        char *end = NULL;
        rest += strspn(rest, " \t:s");
        values[i] = strtod(rest, &end);
        if (end == rest || !isfinite(values[i]))
            giem_refuse(place, "a Z-file has %zu number(s) after '%s' here", count, words);
        rest = end;
    }
}

/* Returns the declination. The line before the coordinates has the name, with or without "station :". */
static double read_site(struct giem_text *text, struct giem_sounding_site *site)
{
    char *line = next_filled_line(text);
    for (; line && strncasecmp(line, "coordinate", strlen("coordinate")) != 0; line = next_filled_line(text)) {
        const bool labelled = strncasecmp(line, "station", strlen("station")) == 0 && strchr(line, ':');
        if (labelled) site->name = giem_trim(strchr(line, ':') + 1);
        else site->name = strchr(line, '*') || strcasestr(line, "TRANSFER FUNCTIONS") ? "" : line;
    }
    if (!line) giem_refuse(GIEM_IN(text->place.file), "is a Z-file of EMTF, but has no line of coordinates");
    double declination = 0;
    site->place = text->place;
    read_after(line, "coordinate", 2, site->geographic, text->place);
    read_after(line, "declination", 1, &declination, text->place);
    return declination;
}

/* A line has a number, the azimuth from magnetic north, the tilt, the station and the channel's name. */
static void read_channel(struct zfile *file, size_t number, double declination)
{
    static const char *const inputs[INPUTS] = {"Hx", "Hy"}, *const outputs[OUTPUTS] = {"Ex", "Ey", "Hz"};
    char *word[MOST_WORDS];
    const size_t words = giem_split(need_line(file->text, ""), word, MOST_WORDS);
    const struct giem_place place = file->text->place;
    if (words < 4 || words > MOST_WORDS)
        giem_refuse(place, "a Z-file's channel has a number, an azimuth, a tilt and a name");
    const double azimuth = declination + giem_number(word[1], "an azimuth", place);
    const char *name = word[words - 1];
    if (giem_number(word[2], "a tilt", place) != 0 && strncasecmp(name, "Hz", 2) != 0)
        giem_warn(place, "the tilt of %.8s is not applied; giem takes the sensors as level", name);
    if (number < INPUTS) {
        if (strncasecmp(name, inputs[number], 2) != 0)
            giem_refuse(place, "a Z-file's first two channels must be Hx and Hy, not '%.20s'", name);
        file->sensors.magnetic[number] = azimuth;
        return;
    }
    size_t output = 0;
    while (output < OUTPUTS && strncasecmp(name, outputs[output], 2) != 0) output++;
    if (output == OUTPUTS || file->row[output]) {
        giem_warn(place, "the channel %.20s is left out; giem reads one each of Ex, Ey and Hz", name);
        return;
    }
    file->row[output] = number - INPUTS + 1;
    if (output != HZ) file->sensors.electric[output] = azimuth;
}

static void read_channels(struct zfile *file, double declination)
{
    const char *line = need_line(file->text, "number of channels");
    const struct giem_place place = file->text->place;
    double count[2];
    read_after(line, "channels", 1, &count[0], place);
    read_after(line, "frequencies", 1, &count[1], place);
    file->channels = giem_whole_number(count[0], MOST_CHANNELS, "the number of channels", place);
    file->periods = giem_whole_number(count[1], GIEM_MOST_PERIODS, "the number of frequencies", place);
    if (file->channels <= INPUTS) giem_refuse(place, "a Z-file needs a channel beside Hx and Hy");
    need_line(file->text, "orientation");
    for (size_t c = 0; c < file->channels; c++) read_channel(file, c, declination);
    file->sensors = giem_settle_sensors(file->sensors, place);
}

/* Fortran's fixed widths may join two numbers at a minus sign, and fill one that is too large with stars. */
static char *read_number(char *text, double *value, struct giem_place place)
{
    char *end = text + strspn(text, "*");
    *value = end > text ? NAN : strtod(text, &end);
    if (end == text || (*end && !isspace((unsigned char)*end) && !strchr("-*", *end)))
        giem_refuse(place, "a value must be a number, not '%.20s'", text);
    if (!isfinite(*value)) *value = NAN;
    return end;
}

static void read_matrix(struct giem_text *text, const char *title, size_t count, giem_complex *matrix)
{
    char *rest = need_line(text, title);
    rest += strlen(rest);
    for (size_t n = 0; n < count; n++) {
        double part[2];
        for (size_t i = 0; i < 2; i++) {
            rest += strspn(rest, " \t");
            if (!*rest) rest = next_filled_line(text);
            if (!rest) giem_refuse(text->place, "this Z-file is cut short in '%s'", title);
            rest = read_number(rest, &part[i], text->place);
        }
        matrix[n] = part[0] + GIEM_I * part[1];
    }
    if (*rest) giem_refuse(text->place, "'%s' has more values than the channels call for", title);
}

/* The two covariances are lower triangles, by rows. An element's variance is the product of their diagonals. */
static void read_period(const struct zfile *file, struct giem_listing *listing, size_t site, const char *heading)
{
    const size_t outputs = file->channels - INPUTS;
    const struct giem_place place = file->text->place;
    giem_complex response[MOST_CHANNELS * INPUTS], signal[3], residual[MOST_CHANNELS * (MOST_CHANNELS + 1) / 2];
    struct giem_measured_element element[GIEM_ELEMENTS] = {0};
    double period = 0;
    read_after(heading, "period", 1, &period, place);
    need_line(file->text, "number of data");
    read_matrix(file->text, "Transfer Functions", outputs * INPUTS, response);
    read_matrix(file->text, "Inverse Coherent Signal Power", GIEM_COUNT(signal), signal);
    read_matrix(file->text, "Residual Covariance", outputs * (outputs + 1) / 2, residual);
    giem_list_period(listing, period, false, place);
    for (size_t e = 0; e < GIEM_ELEMENTS; e++) {
        const size_t row = file->row[e / 2], column = e % 2;
        const double unit = e < GIEM_OF_IMPEDANCE ? 1 / giem_per_ohm(GIEM_FIELD_UNITS) : 1;
        if (row == 0) continue;
        const double variance = creal(residual[row * (row + 1) / 2 - 1]) * creal(signal[2 * column]);
        element[e] = (struct giem_measured_element){true, unit * response[(row - 1) * INPUTS + column],
                                                    unit * giem_root_of_variance(variance), file->sensors, place};
    }
    if (listing->records)
        giem_record_elements(listing->records, site, giem_checked_period(period, false, place), element);
}

void giem_list_zfile(struct giem_listing *listing, struct giem_text *text)
{
    struct giem_sounding_site place = {"", {NAN, NAN}, "", 0, text->place, "coordinates"};
    struct zfile file = {.text = text, .sensors = {{NAN, NAN}, {NAN, NAN}}};
    const double declination = read_site(text, &place);
    const size_t site = listing->wants_sites ? giem_list_sounding(listing, &place) : 0;
    if (site == GIEM_EXCLUDED) return;
    read_channels(&file, declination);
    size_t found = 0;
    for (const char *line = NULL; (line = next_filled_line(text)); found++) read_period(&file, listing, site, line);
    if (found < file.periods)
        giem_refuse(text->place, "is cut short: it states a count of %zu frequencies, but has %zu", file.periods,
                    found);
    if (found > file.periods)
        giem_warn(text->place, "states a count of %zu frequencies, but has %zu; all are used", file.periods, found);
}
