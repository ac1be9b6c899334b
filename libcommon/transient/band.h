/* The frequencies at which a transient is solved in 3-D.
 *
 * They lie on fixed steps, so that other gates mostly find theirs solved. All share one grid: its error is then smooth
 * in frequency, as the fit of decays.h needs. */
#ifndef GIEM_TRANSIENT_BAND_H
#define GIEM_TRANSIENT_BAND_H

#include "transient/gating.h"

enum { GIEM_STEPS_IN_DECADE = 6, GIEM_STEPS = 18 * GIEM_STEPS_IN_DECADE + 1 };

/* s: the longest that stands for direct current. */
#define GIEM_STEADY_PERIOD 1e10

struct giem_time_band {
    size_t first, last; /* the steps that the grid is made for; the frequency rises with the step */
    bool solved[GIEM_STEPS];
};

/* Every second step, over the rates that the gates see. */
struct giem_time_band giem_band_for(struct giem_rates_seen seen);

/* Whether such rates lie within the steps. */
bool giem_band_is_possible(struct giem_rates_seen seen);

/* Adds what the gates of another band need, if the grid serves for that. Returns whether it does. */
bool giem_band_take_in(struct giem_time_band *band, const struct giem_time_band *other);

/* Adds the steps beside a period that was solved in `before`. Returns whether any was new. */
bool giem_band_add_beside(struct giem_time_band *band, const struct giem_time_band *before, double period);

/* Writes at most GIEM_STEPS + 1 falling periods, and returns their number. The first stands for direct current. It is
 * no longer than it must be, since a staggered grid takes H from curl E over omega, and rounding then grows with the
 * period. Polarisable rock nears direct current slowly, and needs the longest. */
size_t giem_band_periods(const struct giem_time_band *band, bool polarisable, double *period);

/* The grid's cells follow the skin depth at the first period, and reach as far as the field does at the second. */
double giem_band_shortest(const struct giem_time_band *band);
double giem_band_longest(const struct giem_time_band *band);

#endif
