#include "formats/plot/axis.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistr.h>

#include "support/report.h"

/* Of the data's range, at each end. */
#define MARGIN_OF_AXIS 0.04
/* A logarithmic axis spans no more than this factor, which is the precision of a double. */
#define WIDEST_FACTOR 1e16
/* In decades: over a shorter range, a logarithmic axis gets the ticks of a linear one. */
#define NEARLY_LINEAR 0.7
/* In pixels: the least room between two labels, and between two minor ticks. */
#define GAP_BESIDE 22.0
#define GAP_ABOVE 14.0
#define GAP_OF_MINOR 2.5
/* A value this near to the end of an axis is on it, as a part of the axis. */
#define ON_END 1e-9

/* Labels from 0.0001 to 10000 are written out, and others as powers. A linear axis has at most so many. */
enum { MOST_ZEROS = 4, MOST_STEPS = 12 };

void giem_span_include(struct giem_span *span, double value)
{
    if (!isfinite(value)) return;
    span->low = fmin(span->low, value);
    span->high = fmax(span->high, value);
}

static struct giem_span widened(struct giem_span span, double least, bool tight)
{
    const double length = span.high - span.low,
                 margin = fmax(tight ? 0 : MARGIN_OF_AXIS * length, (least - length) / 2);
    return (struct giem_span){span.low - margin, span.high + margin};
}

struct giem_span giem_axis_range(const struct giem_axis *axis)
{
    if (giem_has_length(axis->given)) {
        if (axis->logarithmic && axis->given.low <= 0)
            giem_refuse(GIEM_NOWHERE, "the range %g:%g is of a logarithmic axis, so it must be positive",
                        axis->given.low, axis->given.high);
        return axis->given;
    }
    struct giem_span span = axis->data;
    if (!(span.low <= span.high) || (axis->logarithmic && span.high <= 0)) span = (struct giem_span){1, 1};
    if (!axis->logarithmic) return widened(span, axis->least, axis->tight);
    span = (struct giem_span){log10(fmax(span.low, span.high / WIDEST_FACTOR)), log10(span.high)};
    span = widened(span, log10(fmax(axis->least, 1)), axis->tight);
    return (struct giem_span){pow(10, span.low), pow(10, span.high)};
}

struct ruler {
    struct giem_span range;
    bool logarithmic, horizontal, counts;
    double pixels;
};

/* From 0 at the low end to 1 at the high one. */
static double part_of(const struct ruler *ruler, double value)
{
    const struct giem_span range = ruler->range;
    if (ruler->logarithmic) return log(value / range.low) / log(range.high / range.low);
    return (value - range.low) / (range.high - range.low);
}

static void add_tick(struct giem_ticks *ticks, const struct ruler *ruler, struct giem_tick tick)
{
    const double part = part_of(ruler, tick.value);
    if (!(part >= -ON_END && part <= 1 + ON_END) || ticks->count == GIEM_MOST_TICKS) return;
    ticks->tick[ticks->count++] = tick;
    ticks->longest = giem_max(ticks->longest, u8_mbsnlen((const uint8_t *)tick.label, strlen(tick.label)));
}

static bool have_room(const struct giem_ticks *ticks, const struct ruler *ruler)
{
    const double needed =
        ruler->horizontal ? (double)ticks->longest * GIEM_LETTER_WIDTH + GAP_BESIDE : GIEM_LINE_HEIGHT + GAP_ABOVE;
    double last = -HUGE_VAL;
    for (const struct giem_tick *tick = ticks->tick; tick < ticks->tick + ticks->count; tick++) {
        if (!*tick->label) continue;
        const double position = ruler->pixels * part_of(ruler, tick->value);
        if (position - last < needed) return false;
        last = position;
    }
    return true;
}

static struct giem_ticks ticks_in_steps(const struct ruler *ruler, double step)
{
    struct giem_ticks ticks = {0};
    const double first = floor(ruler->range.low / step);
    for (size_t n = 0; n <= MOST_STEPS + 1; n++) {
        /* Adding 0 turns -0 into 0. */
        struct giem_tick tick = {.value = (first + (double)n) * step + 0.0};
        snprintf(tick.label, sizeof tick.label, "%.9g", tick.value);
        add_tick(&ticks, ruler, tick);
    }
    return ticks;
}

/* Steps of 1, 2 or 5 times a power of ten. A step past the whole range leaves one tick at most, which has room. */
static struct giem_ticks linear_ticks(const struct ruler *ruler)
{
    static const double digits[] = {1, 2, 5};
    const double shortest = (ruler->range.high - ruler->range.low) / MOST_STEPS;
    if (!(shortest > 0 && isfinite(shortest))) return (struct giem_ticks){0};
    for (int power = (int)floor(log10(shortest));; power++)
        for (size_t i = 0; i < GIEM_COUNT(digits); i++) {
            const double step = digits[i] * pow(10, power);
            if (step < shortest || (ruler->counts && step < 1)) continue;
            const struct giem_ticks ticks = ticks_in_steps(ruler, step);
            if (have_room(&ticks, ruler) || step > MOST_STEPS * shortest) return ticks;
        }
}

static void write_power(struct giem_tick *tick, int digit, int power)
{
    static const char *const raised[] = {"⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹"};
    char digits[16];
    snprintf(digits, sizeof digits, "%d", abs(power));
    const size_t room = sizeof tick->label;
    size_t length = digit > 1 ? (size_t)snprintf(tick->label, room, "%d×", digit) : 0;
    length += (size_t)snprintf(tick->label + length, room - length, "10%s", power < 0 ? "⁻" : "");
    for (const char *c = digits; *c; c++)
        length += (size_t)snprintf(tick->label + length, room - length, "%s", raised[*c - '0']);
}

/* Labels the given digits in every so many decades. */
static struct giem_ticks ticks_in_decades(const struct ruler *ruler, const char *labelled, int stride)
{
    const int first = (int)floor(log10(ruler->range.low)), last = (int)ceil(log10(ruler->range.high));
    const bool as_powers = first < -MOST_ZEROS - 1 || last > MOST_ZEROS + 1;
    /* The minor ticks are closest between 9 and 10. */
    const bool has_minor = ruler->pixels * (part_of(ruler, 10) - part_of(ruler, 9)) >= GAP_OF_MINOR &&
                           9 * (last - first + 1) <= GIEM_MOST_TICKS;
    struct giem_ticks ticks = {0};
    for (int power = first; power <= last; power++)
        for (int digit = 1; digit <= 9; digit++) {
            struct giem_tick tick = {.value = digit * pow(10, power)};
            const bool has_label = strchr(labelled, '0' + digit) && power % stride == 0;
            if (has_label && as_powers) write_power(&tick, digit, power);
            else if (has_label) snprintf(tick.label, sizeof tick.label, "%g", tick.value);
            if (has_label || has_minor) add_tick(&ticks, ruler, tick);
        }
    return ticks;
}

static struct giem_ticks logarithmic_ticks(const struct ruler *ruler)
{
    const double decades = log10(ruler->range.high) - log10(ruler->range.low), most_for_digits = 2.6;
    if (decades < NEARLY_LINEAR) return linear_ticks(ruler);
    if (decades < most_for_digits) {
        struct giem_ticks ticks = ticks_in_decades(ruler, "125", 1);
        if (have_room(&ticks, ruler)) return ticks;
        ticks = ticks_in_decades(ruler, "13", 1);
        if (have_room(&ticks, ruler)) return ticks;
    }
    for (int stride = 1 + (int)(decades / MOST_STEPS);; stride++) {
        const struct giem_ticks ticks = ticks_in_decades(ruler, "1", stride);
        if (have_room(&ticks, ruler) || stride > decades) return ticks;
    }
}

struct giem_ticks giem_ticks_for(const struct giem_axis *axis, double pixels, bool horizontal)
{
    const struct ruler ruler = {giem_axis_range(axis), axis->logarithmic, horizontal, axis->counts, pixels};
    return axis->logarithmic ? logarithmic_ticks(&ruler) : linear_ticks(&ruler);
}
