/* Aarhus's geometry files. [General] has the waveform of each moment, the gates and the coils' filters. Each [ChannelN]
 * chooses among them, and adds its shifts and its own filter. */
#include <string.h>
#include <strings.h>

#include "formats/system/readers.h"
#include "support/memory.h"

struct gex {
    struct giem_setting_list list;
    struct giem_place end;
    char channel[32];
    const char *moment; /* such as LM; empty where there is only one */
};

/* Returns the number of channels. */
static size_t parse(struct giem_setting_list *list, struct giem_text *text)
{
    const char *section = NULL;
    size_t channels = 0;
    for (char *line = NULL; (line = giem_next_line(text));) {
        char *equals = strchr(line, '='), *close = strchr(line, ']');
        if (!*line || *line == '/') continue;
        if (*line == '[' && close) {
            *close = '\0';
            section = giem_trim(line + 1);
            channels += strncasecmp(section, "Channel", strlen("Channel")) == 0;
        } else if (section && equals) {
            *equals = '\0';
            giem_add_setting(list, (struct giem_setting){section, giem_trim(line), giem_trim(equals + 1), text->place});
        } else if (section) {
            giem_refuse(text->place, "expected 'Key=value' or '[Section]', and not '%.60s'", line);
        }
    }
    return channels;
}

/* Of a key in [General] that is the stem and a number; else 0. */
static size_t number_in_key(const struct giem_setting *setting, const char *stem)
{
    const size_t length = strlen(stem);
    if (strcasecmp(setting->section, "General") != 0 || strncasecmp(setting->key, stem, length) != 0) return 0;
    const char *digits = setting->key + length;
    return digits[strspn(digits, "0123456789")] ? 0 : strtoul(digits, NULL, 10);
}

/* Those keys, which must be numbered from 1 in turn. */
static struct giem_setting_list numbered(const struct gex *gex, const char *before, const char *moment,
                                         const char *after)
{
    struct giem_setting_list found = {0};
    char *stem = giem_format("%s%s%s", before, moment, after);
    for (size_t n = 0; n < gex->list.count; n++) {
        const struct giem_setting *s = &gex->list.setting[n];
        const size_t number = number_in_key(s, stem);
        if (number && number != found.count + 1)
            giem_refuse(s->place, "expected %.40s%02zu here, and not %.60s", stem, found.count + 1, s->key);
        if (number) giem_add_setting(&found, *s);
    }
    free(stem);
    return found;
}

static double of_channel(const struct gex *gex, const char *key, double otherwise)
{
    return giem_number_or(giem_find_setting(&gex->list, gex->channel, key), otherwise);
}

static void read_waveform(struct giem_instrument *instrument, const struct gex *gex)
{
    const struct giem_setting *base = giem_need_setting(&gex->list, gex->channel, "RepFreq", gex->end);
    struct giem_setting_list points = numbered(gex, "Waveform", gex->moment, "Point");
    if (points.count == 0) points = numbered(gex, "Waveform", "", "Point");
    if (points.count == 0)
        giem_refuse(base->place, "[General] has no Waveform%.20sPoint01 for this channel", gex->moment);
    for (size_t n = 0; n < points.count; n++) {
        double value[2];
        giem_numbers_of(&points.setting[n], 2, 2, value);
        giem_list_knot(instrument, (struct giem_current_knot){value[0], value[1]}, points.setting[n].place);
    }
    giem_require_waveform(instrument, points.setting->place);
    giem_repeat_waveform(instrument, giem_number_or(base, 0), base->place);
    free(points.setting);
}

/* Each is its centre, its opening and its closing. */
static void read_gates(struct giem_instrument *instrument, const struct gex *gex)
{
    const struct giem_setting *count = giem_need_setting(&gex->list, gex->channel, "NoGates", gex->end);
    struct giem_setting_list gates = numbered(gex, "GateTime", gex->moment, "");
    if (gates.count == 0) gates = numbered(gex, "GateTime", "", "");
    const size_t last = giem_whole_number(giem_number_or(count, 0), GIEM_MOST_GATES, "NoGates", count->place);
    const double removed = of_channel(gex, "RemoveInitialGates", 0),
                 shift = of_channel(gex, "GateTimeShift", 0) + of_channel(gex, "MeaTimeDelay", 0);
    if (last > gates.count) giem_refuse(count->place, "NoGates is %zu, but [General] has %zu", last, gates.count);
    for (size_t n = 0; n < last; n++) {
        double time[3];
        giem_numbers_of(&gates.setting[n], 3, 3, time);
        if ((double)n >= removed)
            giem_list_gate(instrument, (struct giem_gate){time[1] + shift, time[2] + shift, 0}, gates.setting[n].place);
    }
    free(gates.setting);
}

/* An order and a cutoff. An order under 1 is the damping of a filter of the second order, and one under 0 is none. */
static void read_filter(struct giem_instrument *instrument, const struct giem_setting *setting)
{
    double value[2];
    if (!setting) return;
    giem_numbers_of(setting, 2, 2, value);
    if (value[0] <= 0) return;
    const bool damped = value[0] < 1;
    giem_list_filter(instrument, (struct giem_low_pass){value[1], damped ? 2 : value[0], damped ? value[0] : 0},
                     setting->place);
}

void giem_read_gex(struct giem_instrument *instrument, struct giem_text *text, size_t channel)
{
    struct gex gex = {0};
    const size_t channels = parse(&gex.list, text);
    gex.end = text->place;
    snprintf(gex.channel, sizeof gex.channel, "Channel%zu", giem_choose_channel(channel, channels, text->place.file));
    const struct giem_setting *moment = giem_find_setting(&gex.list, gex.channel, "TransmitterMoment");
    gex.moment = moment ? moment->value : "";
    read_waveform(instrument, &gex);
    read_gates(instrument, &gex);
    char *coil = giem_format("RxCoilLPFilter%g", of_channel(&gex, "RxCoilNumber", 1));
    read_filter(instrument, giem_find_setting(&gex.list, "General", coil));
    read_filter(instrument, giem_find_setting(&gex.list, gex.channel, "TiBLowPassFilter"));
    free(coil);
    free(gex.list.setting);
}
