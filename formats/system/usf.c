/* The Universal Sounding Format. Each sweep has lines of "/KEY: value" up to "/END", and then a table of its gates. A
 * key holds until a later sweep changes it. Sweeps that differ in their /CHANNEL or their /FREQUENCY are channels. */
#include <string.h>
#include <strings.h>

#include "formats/system/readers.h"
#include "support/memory.h"

enum { MOST_COLUMNS = 32, MOST_KEYS = 1000 };

/* For a value that is not known, where the file does not say. */
#define USUAL_DUMMY 99999.0

#define SECTION "the sweep"

struct usf {
    struct giem_text *text;
    struct giem_setting_list keys;
    size_t channels;
    double channel[GIEM_MOST_CHANNELS][2];
};

static void set_key(struct usf *usf, char *line)
{
    char *colon = strchr(line, ':');
    if (!colon && line[1] == '/') return;
    if (!colon) giem_refuse(usf->text->place, "expected '/KEY: value', and not '%.60s'", line);
    *colon = '\0';
    const struct giem_setting setting = {SECTION, giem_trim(line + strspn(line, "/")), giem_trim(colon + 1),
                                         usf->text->place};
    const struct giem_setting *before = giem_find_setting(&usf->keys, SECTION, setting.key);
    if (usf->keys.count == MOST_KEYS) giem_refuse(setting.place, "there are more keys than the limit of %d", MOST_KEYS);
    if (before) usf->keys.setting[before - usf->keys.setting] = setting;
    else giem_add_setting(&usf->keys, setting);
}

static const struct giem_setting *find(const struct usf *usf, const char *key)
{
    const struct giem_setting *setting = giem_find_setting(&usf->keys, SECTION, key),
                              *dummy = giem_find_setting(&usf->keys, SECTION, "DUMMY");
    double value = 0, unknown = USUAL_DUMMY;
    if (dummy) giem_parse_number(dummy->value, &unknown);
    return !setting || !*setting->value || (giem_parse_number(setting->value, &value) && value == unknown) ? NULL
                                                                                                           : setting;
}

static const struct giem_setting *need(const struct usf *usf, const char *key)
{
    const struct giem_setting *setting = find(usf, key);
    if (!setting) giem_refuse(usf->text->place, "the sweep of this table has no /%s", key);
    return setting;
}

/* Returns whether this sweep is the first of its channel. */
static bool opens_channel(struct usf *usf)
{
    const double own[2] = {giem_number_or(find(usf, "CHANNEL"), 0), giem_number_or(find(usf, "FREQUENCY"), 0)};
    if (giem_number_or(find(usf, "SWEEP_IS_NOISE"), 0) != 0) return false;
    for (size_t n = 0; n < usf->channels; n++)
        if (usf->channel[n][0] == own[0] && usf->channel[n][1] == own[1]) return false;
    if (usf->channels == GIEM_MOST_CHANNELS)
        giem_refuse(usf->text->place, "there are more channels than the limit of %d", GIEM_MOST_CHANNELS);
    memcpy(usf->channel[usf->channels++], own, sizeof own);
    return true;
}

/* Returns the numbers, and how many pairs they make. */
static double *pairs_of(const struct giem_setting *setting, size_t most, size_t *count)
{
    double *value = GIEM_NEW(double, 2 * most);
    const size_t numbers = giem_numbers_of(setting, 2, 2 * most, value);
    if (numbers % 2) giem_refuse(setting->place, "/%s needs pairs of numbers, and has %zu", setting->key, numbers);
    *count = numbers / 2;
    return value;
}

static double duration_of(const struct giem_setting *setting)
{
    const double duration = giem_number_or(setting, 0);
    if (setting && duration < 0) giem_refuse(setting->place, "/%s cannot be negative", setting->key);
    return duration;
}

/* A file that says when the current is switched on counts time from the start of the ramp. Any other counts from its
 * end, and its current flows for a quarter of the period. */
static void make_trapezoid(struct giem_instrument *instrument, const struct usf *usf, double base_frequency)
{
    const struct giem_setting *ramp = need(usf, "RAMP_TIME"), *on = find(usf, "TX_TURNONTIME"),
                              *rise = find(usf, "RAMP_TIME_ON");
    const double down = duration_of(ramp), up = duration_of(rise ? rise : find(usf, "RAMP_ON_TIME"));
    const double off = on ? 0 : -down, start = giem_number_or(on, off - 0.25 / base_frequency);
    if (!(start + up < off) || !(fabs(start) + down < GIEM_LATEST_TIME))
        giem_refuse(ramp->place, "the ramps do not fit in the time that the current flows; times are in seconds");
    const struct giem_current_knot knot[] = {{start, 0}, {start + up, 1}, {off, 1}, {off + down, 0}};
    for (size_t k = 0; k < GIEM_COUNT(knot); k++) giem_add_knot(instrument, knot[k]);
    giem_note("%s: its times are taken to count from the %s of the ramp, which lasts %g s", ramp->place.file,
              on ? "start" : "end", down);
}

static void read_sweep(struct giem_instrument *instrument, const struct usf *usf)
{
    const struct giem_setting *base = need(usf, "FREQUENCY"), *shape = find(usf, "TX_RAMP"),
                              *filters = find(usf, "LOW_PASS"), *array = find(usf, "ARRAY");
    const double base_frequency = giem_number_or(base, 0);
    size_t count = 0;
    if (!(base_frequency > 0)) giem_refuse(base->place, "/FREQUENCY must be positive");
    if (shape) {
        double *value = pairs_of(shape, GIEM_MOST_KNOTS, &count);
        for (size_t k = 0; k < count; k++)
            giem_list_knot(instrument, (struct giem_current_knot){value[2 * k], value[2 * k + 1]}, shape->place);
        giem_require_waveform(instrument, shape->place);
        free(value);
    } else {
        make_trapezoid(instrument, usf, base_frequency);
    }
    giem_repeat_waveform(instrument, base_frequency, base->place);
    if (filters) {
        double *value = pairs_of(filters, GIEM_MOST_POLES, &count);
        for (size_t f = 0; f < count; f++)
            if (value[2 * f] != 0)
                giem_list_filter(instrument, (struct giem_low_pass){value[2 * f], value[2 * f + 1], 0}, filters->place);
        free(value);
    }
    if (array && (strcasestr(array->value, "COINCIDENT") || strcasestr(array->value, "SINGLE")))
        giem_warn(array->place, "the loop itself is the receiver here, but giem gives fields at points; take the mean "
                                "over sites that cover the loop");
}

/* The index of the heading among the names; the count where it has none of them. */
static size_t column_of(char *const *heading, size_t count, const char *names)
{
    size_t column = 0;
    while (column < count && !giem_is_among(heading[column], names)) column++;
    return column;
}

static bool is_end(const char *line) { return strcasecmp(line + strspn(line, "/"), "END") == 0; }

/* Reads up to the table's /END. An instrument of NULL takes nothing from it. */
static void read_table(struct giem_instrument *instrument, const struct usf *usf, char *header)
{
    char *heading[MOST_COLUMNS], *line = NULL;
    for (char *comma = header; (comma = strchr(comma, ','));) *comma = ' ';
    const size_t columns = giem_min(giem_split(header, heading, MOST_COLUMNS), MOST_COLUMNS),
                 time = column_of(heading, columns, "|TIME|"),
                 open = column_of(heading, columns, "|TIMEOPEN|TIME_OPEN|"),
                 close = column_of(heading, columns, "|TIMECLOSE|TIME_CLOSE|"),
                 width = column_of(heading, columns, "|WIDTH|");
    const struct giem_place start = usf->text->place;
    if (time == columns) giem_refuse(start, "expected '/KEY: value', or the heading of a table with the column TIME");
    const double delay = giem_number_or(find(usf, "TIME_DELAY"), 0);
    while ((line = giem_next_line(usf->text)) && *line != '/') {
        double value[MOST_COLUMNS + 1] = {0};
        if (!*line || !instrument) continue;
        giem_numbers_of(&(struct giem_setting){"a row of this table", "", line, usf->text->place}, columns, columns,
                        value);
        struct giem_gate gate = {value[time] - value[width] / 2 + delay, value[time] + value[width] / 2 + delay, 0};
        if (open < columns && close < columns) gate = (struct giem_gate){value[open] + delay, value[close] + delay, 0};
        giem_list_gate(instrument, gate, usf->text->place);
    }
    if (!line || !is_end(line)) giem_refuse(start, "this table has no /END; is the file cut short?");
}

void giem_read_usf(struct giem_instrument *instrument, struct giem_text *text, size_t channel)
{
    struct usf usf = {.text = text};
    for (char *line = NULL; (line = giem_next_line(text));) {
        if (!*line || *line == '!' || *line == '%' || is_end(line)) continue;
        if (*line == '/') {
            set_key(&usf, line);
            continue;
        }
        const bool wanted = opens_channel(&usf) && usf.channels == giem_max(channel, 1);
        if (wanted) read_sweep(instrument, &usf);
        read_table(wanted ? instrument : NULL, &usf, line);
    }
    giem_choose_channel(channel, usf.channels, text->place.file);
    free(usf.keys.setting);
}
