#include "transient/band.h"

#include <stdio.h>
#include <stdlib.h>

/* s, of the first step. */
#define LONGEST_PERIOD 1e9
/* The first band's angular frequencies reach from this part of the slow rate to this multiple of the fast one. */
#define OF_SLOW 0.4
#define OF_FAST 1.5
/* From the first band's longest period to the one that stands for direct current. */
#define DECADES_TO_STEADY 7

/* In steps: how far frequencies may be added past those that the grid is made for; and how far under the highest of
 * those the earliest gate takes most of its signal. */
enum { MOST_BELOW = 6, MOST_ABOVE = 10, UNDER_LAST = 4 };

/* With the twelve digits that a period's folder has in its name. */
static double period_of(size_t step)
{
    char decimal[32];
    snprintf(decimal, sizeof decimal, "%.12g", LONGEST_PERIOD * pow(10, -(double)step / GIEM_STEPS_IN_DECADE));
    return strtod(decimal, NULL);
}

static double step_of(double period) { return GIEM_STEPS_IN_DECADE * log10(LONGEST_PERIOD / period); }

static double first_step(struct giem_rates_seen seen)
{
    return 2 * round(step_of(2 * GIEM_PI / (OF_SLOW * seen.slow)) / 2);
}

static double last_step(struct giem_rates_seen seen)
{
    return 2 * round(step_of(2 * GIEM_PI / (OF_FAST * seen.fast)) / 2);
}

bool giem_band_is_possible(struct giem_rates_seen seen)
{
    return first_step(seen) >= MOST_BELOW && last_step(seen) < GIEM_STEPS;
}

struct giem_time_band giem_band_for(struct giem_rates_seen seen)
{
    struct giem_time_band band = {.first = (size_t)first_step(seen), .last = (size_t)last_step(seen)};
    for (size_t step = band.first; step <= band.last; step += 2) band.solved[step] = true;
    return band;
}

static bool grid_serves(const struct giem_time_band *band, size_t step)
{
    return step + MOST_BELOW >= band->first && step <= band->last + MOST_ABOVE && step < GIEM_STEPS;
}

bool giem_band_take_in(struct giem_time_band *band, const struct giem_time_band *other)
{
    const bool has_all = band->solved[other->first] && band->solved[other->last];
    if (!has_all && (other->first + MOST_BELOW / 2 < band->first || other->last > band->last + MOST_ABOVE / 2))
        return false;
    for (size_t step = giem_min(band->first, other->first); step <= giem_max(band->last, other->last); step += 2)
        band->solved[step] = true;
    return true;
}

bool giem_band_add_beside(struct giem_time_band *band, const struct giem_time_band *before, double period)
{
    const size_t own = giem_clamp_index(step_of(period) + 0.5, GIEM_STEPS - 1);
    bool added = false;
    for (size_t above = 0; above < 2; above++) {
        /* Within the band the gap is halved, and at its end the band grows. */
        const size_t near = above ? own + 1 : own - 1, far = above ? own + 2 : own - 2;
        if (!grid_serves(band, far) || before->solved[near]) continue;
        const size_t step = before->solved[far] ? near : far;
        band->solved[step] = true;
        added = true;
    }
    return added;
}

size_t giem_band_periods(const struct giem_time_band *band, bool polarisable, double *period)
{
    const double enough = pow(10, ceil(log10(period_of(band->first))) + DECADES_TO_STEADY);
    size_t count = 0;
    period[count++] = polarisable ? GIEM_STEADY_PERIOD : fmin(enough, GIEM_STEADY_PERIOD);
    for (size_t step = 0; step < GIEM_STEPS; step++)
        if (band->solved[step]) period[count++] = period_of(step);
    return count;
}

double giem_band_shortest(const struct giem_time_band *band) { return period_of(band->last - UNDER_LAST); }

double giem_band_longest(const struct giem_time_band *band) { return period_of(band->first - MOST_BELOW / 2); }
