#include <string.h>

#include "formats/system/readers.h"

#define MOST_CURRENT 1e12
/* Hz */
#define LEAST_FREQUENCY 1e-6
#define MOST_FREQUENCY 1e10

static void require_time(double time, struct giem_place place)
{
    if (!(fabs(time) <= GIEM_LATEST_TIME))
        giem_refuse(place, "a time of %g s is past the limit of %g s", time, GIEM_LATEST_TIME);
}

static void require_frequency(double frequency, const char *what, struct giem_place place)
{
    if (!(frequency >= LEAST_FREQUENCY && frequency <= MOST_FREQUENCY))
        giem_refuse(place, "%s must be from %g to %g Hz, and not %g", what, LEAST_FREQUENCY, MOST_FREQUENCY, frequency);
}

void giem_list_knot(struct giem_instrument *instrument, struct giem_current_knot knot, struct giem_place place)
{
    /* s: no current changes faster, and a slope stays finite. */
    const double least_step = 1e-15;
    require_time(knot.time, place);
    if (!(fabs(knot.current) <= MOST_CURRENT))
        giem_refuse(place, "a current of %g is past the limit of %g", knot.current, MOST_CURRENT);
    if (instrument->knots == GIEM_MOST_KNOTS)
        giem_refuse(place, "the waveform has more points than the limit of %d", GIEM_MOST_KNOTS);
    if (instrument->knots && knot.time - instrument->knot[instrument->knots - 1].time < least_step)
        giem_refuse(place, "the waveform's times must rise, but %.9g s follows %.9g s", knot.time,
                    instrument->knot[instrument->knots - 1].time);
    giem_add_knot(instrument, knot);
}

void giem_list_gate(struct giem_instrument *instrument, struct giem_gate gate, struct giem_place place)
{
    require_time(gate.open, place);
    require_time(gate.close, place);
    if (gate.close < gate.open)
        giem_refuse(place, "this gate closes at %g s, before it opens at %g s", gate.close, gate.open);
    if (instrument->gates == GIEM_MOST_GATES)
        giem_refuse(place, "there are more times or gates than the limit of %d", GIEM_MOST_GATES);
    giem_add_gate(instrument, gate);
}

void giem_list_filter(struct giem_instrument *instrument, struct giem_low_pass filter, struct giem_place place)
{
    double poles = filter.order;
    for (size_t f = 0; f < instrument->filters; f++) poles += instrument->filter[f].order;
    require_frequency(filter.cutoff, "a filter's cutoff", place);
    if (filter.order < 1 || filter.order != floor(filter.order))
        giem_refuse(place, "a filter's order must be a whole number from 1, and not %g", filter.order);
    if (poles > GIEM_MOST_POLES)
        giem_refuse(place, "the filters' orders add up to more than the limit of %d", GIEM_MOST_POLES);
    giem_add_filter(instrument, filter);
}

void giem_require_waveform(const struct giem_instrument *instrument, struct giem_place place)
{
    if (instrument->knots < 2) giem_refuse(place, "the waveform needs at least two times and currents");
    if (giem_peak_current(instrument) == 0) giem_refuse(place, "the waveform has no current");
}

/* The integral of the current, up to a time. */
static double charge_before(const struct giem_instrument *instrument, double time)
{
    double charge = 0;
    for (const struct giem_current_knot *knot = instrument->knot + 1;
         knot < instrument->knot + instrument->knots && knot->time <= time; knot++)
        charge += (knot->time - knot[-1].time) * (knot->current + knot[-1].current) / 2;
    return charge;
}

void giem_repeat_waveform(struct giem_instrument *instrument, double base_frequency, struct giem_place place)
{
    require_frequency(base_frequency, "the base frequency", place);
    instrument->base_frequency = base_frequency;
    struct giem_current_knot *knot = instrument->knot;
    const struct giem_current_knot last = knot[instrument->knots - 1];
    const double half = giem_half_period(instrument), start = last.time - half;
    if (knot->time > start) return;
    const double earlier = charge_before(instrument, start), later = charge_before(instrument, last.time) - earlier;
    if (last.time - knot->time > (2 + 10 * GIEM_ROUNDING_OF_PERIOD) * half ||
        (last.time - knot->time > (1 + GIEM_ROUNDING_OF_PERIOD) * half &&
         !(earlier * later < 0 && fabs(earlier) > fabs(later) / 2)))
        giem_refuse(
            place,
            "the waveform lasts %g s, but is not one or two pulses of opposite sign at the base frequency of %g Hz",
            last.time - knot->time, base_frequency);
    size_t first = 0;
    while (knot[first + 1].time <= start) first++;
    const double part = (start - knot[first].time) / (knot[first + 1].time - knot[first].time);
    knot[first] =
        (struct giem_current_knot){start, knot[first].current + part * (knot[first + 1].current - knot[first].current)};
    instrument->knots -= first;
    memmove(knot, knot + first, instrument->knots * sizeof *knot);
}

size_t giem_choose_channel(size_t wanted, size_t channels, const char *path)
{
    if (channels == 0) giem_refuse(GIEM_IN(path), "has no channel; is the file cut short?");
    if (wanted > channels) giem_refuse(GIEM_IN(path), "has %zu channel(s), and so no channel %zu", channels, wanted);
    if (wanted == 0 && channels > 1)
        giem_warn(GIEM_IN(path),
                  "has %zu channels, and giem takes the first; choose one with 'system: {file: FILE, channel: N}'",
                  channels);
    return giem_max(wanted, 1);
}

struct giem_instrument giem_read_system(const char *path, size_t channel, struct giem_place from)
{
    struct giem_instrument instrument = {.area = 1};
    struct giem_text text = giem_text_read(path, GIEM_LARGEST_SYSTEM, from);
    if (strcasestr(text.data, "[General]")) giem_read_gex(&instrument, &text, channel);
    else if (strcasestr(text.data, "/END")) giem_read_usf(&instrument, &text, channel);
    else if (strcasestr(text.data, "Begin")) giem_read_stm(&instrument, &text, channel);
    else
        giem_refuse((struct giem_place){path, 1},
                    "is no system file: it has neither the 'System Begin' of a .stm file, the '[General]' of a .gex "
                    "file, nor the '/END' of a .usf file");
    if (instrument.gates == 0) giem_refuse(text.place, "has no gates; is the file cut short?");
    giem_detail("%s: %zu gates, %zu points of the waveform, %zu filter(s), %g Hz", path, instrument.gates,
                instrument.knots, instrument.filters, instrument.base_frequency);
    giem_text_free(&text);
    return instrument;
}
