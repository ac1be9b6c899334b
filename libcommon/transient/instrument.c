#include "transient/instrument.h"

#include "support/memory.h"

/* Of the peak: a current under this counts as off, since measured waveforms never quite reach 0. */
#define OFF 0.02

void giem_add_knot(struct giem_instrument *instrument, struct giem_current_knot knot)
{
    instrument->knot = giem_grow(instrument->knot, instrument->knots, sizeof knot);
    instrument->knot[instrument->knots++] = knot;
}

void giem_add_gate(struct giem_instrument *instrument, struct giem_gate gate)
{
    instrument->gate = giem_grow(instrument->gate, instrument->gates, sizeof gate);
    instrument->gate[instrument->gates++] = gate;
}

void giem_add_filter(struct giem_instrument *instrument, struct giem_low_pass filter)
{
    instrument->filter = giem_grow(instrument->filter, instrument->filters, sizeof filter);
    instrument->filter[instrument->filters++] = filter;
}

void giem_instrument_free(struct giem_instrument *instrument)
{
    free(instrument->knot);
    free(instrument->gate);
    free(instrument->filter);
}

double giem_peak_current(const struct giem_instrument *instrument)
{
    double peak = 0;
    for (size_t k = 0; k < instrument->knots; k++) peak = fmax(peak, fabs(instrument->knot[k].current));
    return peak;
}

static bool is_same_moment(const struct giem_instrument *instrument, double a, double b)
{
    const double half = giem_half_period(instrument);
    return isinf(half) ? a == b : fabs(remainder(a - b, half)) < GIEM_NUDGE * half;
}

bool giem_is_on_step(const struct giem_instrument *instrument, double time)
{
    const struct giem_current_knot *first = instrument->knot, *last = first + instrument->knots - 1;
    for (const struct giem_current_knot *knot = first; knot < last; knot++)
        if (knot[0].time == knot[1].time && is_same_moment(instrument, time, knot->time)) return true;
    return instrument->base_frequency > 0 && last->current != -first->current &&
           is_same_moment(instrument, time, first->time);
}

double giem_time_since_switch_off(const struct giem_instrument *instrument, double time)
{
    const struct giem_current_knot *knot = instrument->knot;
    const double peak = giem_peak_current(instrument), half = giem_half_period(instrument);
    size_t off = instrument->knots, fall = instrument->knots;
    while (off > 0 && fabs(knot[off - 1].current) < OFF * peak) off--;
    while (fall > 0 && fabs(knot[fall - 1].current) < peak / 2) fall--;
    if (off == instrument->knots || fall == 0 || time <= knot[off].time || time >= knot->time + half) return NAN;
    const double before = fabs(knot[fall - 1].current),
                 part = (before - peak / 2) / (before - fabs(knot[fall].current));
    return time - knot[fall - 1].time - part * (knot[fall].time - knot[fall - 1].time);
}
