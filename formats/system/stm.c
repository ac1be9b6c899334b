/* GA-AEM's system files: nested blocks from "Name Begin" to "Name End", with "Key = value" and rows of numbers. */
#include <string.h>
#include <strings.h>

#include "formats/system/readers.h"
#include "support/memory.h"

enum { DEEPEST_BLOCK = 16 };

static char *next_filled_line(struct giem_text *text)
{
    for (char *line = NULL; (line = giem_next_line(text));) {
        char *remark = strstr(line, "//");
        if (remark) *remark = '\0';
        line = giem_trim(line);
        if (*line) return line;
    }
    return NULL;
}

/* Cuts the word off a line that ends in it. */
static bool ends_in_word(char *line, const char *word)
{
    const size_t length = strlen(line), own = strlen(word);
    if (length <= own || strcasecmp(line + length - own, word) != 0 || !strchr(" \t", line[length - own - 1]))
        return false;
    line[length - own] = '\0';
    giem_trim(line);
    return true;
}

/* A setting's section is its innermost block. A row of numbers has an empty key. */
static struct giem_setting_list parse(struct giem_text *text)
{
    struct giem_setting_list list = {0};
    struct giem_setting open[DEEPEST_BLOCK];
    size_t depth = 0;
    for (char *line = NULL; (line = next_filled_line(text));) {
        char *equals = strchr(line, '=');
        if (!equals && ends_in_word(line, "Begin")) {
            if (depth == DEEPEST_BLOCK)
                giem_refuse(text->place, "the blocks are nested past the limit of %d", DEEPEST_BLOCK);
            open[depth++] = (struct giem_setting){.section = line, .place = text->place};
        } else if (!equals && ends_in_word(line, "End")) {
            if (depth == 0 || strcasecmp(open[--depth].section, line) != 0)
                giem_refuse(text->place, "'%.60s End' ends a block that is not the open one", line);
        } else if (depth == 0) {
            giem_refuse(text->place, "expected a block, such as 'System Begin', and not '%.60s'", line);
        } else {
            if (equals) *equals = '\0';
            giem_add_setting(&list, (struct giem_setting){open[depth - 1].section, equals ? giem_trim(line) : "",
                                                          equals ? giem_trim(equals + 1) : line, text->place});
        }
    }
    if (depth)
        giem_refuse(open[depth - 1].place, "the block %.60s has no End; is the file cut short?",
                    open[depth - 1].section);
    return list;
}

static bool is_row_of(const struct giem_setting *setting, const char *block)
{
    return !*setting->key && strcasecmp(setting->section, block) == 0;
}

static void list_knot(struct giem_instrument *instrument, const struct giem_setting *row, double factor)
{
    double value[2];
    giem_numbers_of(row, 2, 2, value);
    giem_list_knot(instrument, (struct giem_current_knot){value[0], factor * value[1]}, row->place);
}

/* It lies beside the system file. */
static void read_waveform_file(struct giem_instrument *instrument, const struct giem_setting *file, double factor)
{
    const char *own = file->place.file, *slash = strrchr(own, '/');
    if (!*file->value) giem_refuse(file->place, "File names no file");
    char *path = *file->value == '/'
                     ? giem_format("%s", file->value)
                     : giem_format("%.*s/%s", slash ? (int)(slash - own) : 1, slash ? own : ".", file->value);
    for (char *c = path + strlen(path) - strlen(file->value); (c = strchr(c, '\\'));) *c = '/';
    struct giem_text text = giem_text_read(path, GIEM_LARGEST_SYSTEM, file->place);
    for (char *line = NULL; (line = next_filled_line(&text));)
        list_knot(instrument, &(struct giem_setting){"a row of the waveform", "", line, text.place}, factor);
    giem_text_free(&text);
    free(path);
}

static double positive(const struct giem_setting *setting)
{
    const double most = 1e9, value = giem_number_or(setting, 1);
    if (setting && !(value > 0 && value < most))
        giem_refuse(setting->place, "%s must be positive and under %g, and not %g", setting->key, most, value);
    return value;
}

static void read_transmitter(struct giem_instrument *instrument, const struct giem_setting_list *list,
                             struct giem_place end)
{
    const struct giem_setting *file = giem_find_setting(list, "WaveformCurrent", "File"),
                              *base = giem_need_setting(list, "Transmitter", "BaseFrequency", end);
    const double factor = positive(giem_find_setting(list, "Transmitter", "NumberOfTurns")) *
                          positive(giem_find_setting(list, "Transmitter", "PeakCurrent"));
    instrument->area = positive(giem_find_setting(list, "Transmitter", "LoopArea"));
    if (file) read_waveform_file(instrument, file, factor);
    for (size_t n = 0; n < list->count; n++)
        if (is_row_of(&list->setting[n], "WaveformCurrent")) list_knot(instrument, &list->setting[n], factor);
    if (instrument->knots == 0)
        giem_refuse(base->place,
                    "the Transmitter has no block WaveformCurrent; giem does not take a received waveform");
    giem_require_waveform(instrument, base->place);
    giem_repeat_waveform(instrument, giem_number_or(base, 0), base->place);
}

/* A tapered window's weight falls over one more of its widths to each side. */
static void read_windows(struct giem_instrument *instrument, const struct giem_setting_list *list)
{
    const struct giem_setting *scheme = giem_find_setting(list, "Receiver", "WindowWeightingScheme"),
                              *count = giem_find_setting(list, "Receiver", "NumberOfWindows");
    const bool tapered = scheme && strcasecmp(scheme->value, "LinearTaper") == 0;
    if (scheme && !tapered && strcasecmp(scheme->value, "Boxcar") != 0 &&
        strcasecmp(scheme->value, "AreaUnderCurve") != 0)
        giem_refuse(scheme->place, "the windows must be Boxcar, AreaUnderCurve or LinearTaper, and not '%.60s'",
                    scheme->value);
    for (size_t n = 0; n < list->count; n++) {
        double time[2];
        if (!is_row_of(&list->setting[n], "WindowTimes")) continue;
        giem_numbers_of(&list->setting[n], 2, 2, time);
        giem_list_gate(instrument, (struct giem_gate){time[0], time[1], tapered ? time[1] - time[0] : 0},
                       list->setting[n].place);
    }
    if (count && giem_number_or(count, 0) != (double)instrument->gates)
        giem_refuse(count->place, "NumberOfWindows is %.20s, but WindowTimes has %zu", count->value, instrument->gates);
}

static void read_filters(struct giem_instrument *instrument, const struct giem_setting_list *list)
{
    const struct giem_setting *cutoffs = giem_find_setting(list, "LowPassFilter", "CutOffFrequency"),
                              *orders = giem_find_setting(list, "LowPassFilter", "Order");
    if (!cutoffs && !orders) return;
    if (!cutoffs || !orders)
        giem_refuse((cutoffs ? cutoffs : orders)->place, "LowPassFilter needs both CutOffFrequency and Order");
    double cutoff[GIEM_MOST_POLES], order[GIEM_MOST_POLES];
    const size_t count = giem_numbers_of(cutoffs, 0, GIEM_MOST_POLES, cutoff);
    giem_numbers_of(orders, count, count, order);
    for (size_t f = 0; f < count; f++)
        giem_list_filter(instrument, (struct giem_low_pass){cutoff[f], order[f], 0}, cutoffs->place);
}

void giem_read_stm(struct giem_instrument *instrument, struct giem_text *text, size_t channel)
{
    const struct giem_setting_list list = parse(text);
    const struct giem_setting *type = giem_find_setting(&list, "System", "Type");
    if (type && !strcasestr(type->value, "time"))
        giem_refuse(type->place, "this system is of the type '%.60s', and not of the time domain", type->value);
    for (size_t n = 0; n < list.count; n++) {
        const struct giem_setting *s = &list.setting[n];
        if (is_row_of(s, "Transmitter") || is_row_of(s, "Receiver") || is_row_of(s, "LowPassFilter"))
            giem_refuse(s->place, "expected 'Key = value', and not '%.60s'", s->value);
    }
    giem_choose_channel(channel, 1, text->place.file);
    read_transmitter(instrument, &list, text->place);
    read_windows(instrument, &list);
    read_filters(instrument, &list);
    free(list.setting);
}
