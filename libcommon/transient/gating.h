/* What each gate reads of each decay.
 *
 * A field is a steady part, and a sum of terms a s / (s + p), with s = i omega and fixed rates p. Under a current I(t),
 * such a term gives a u(t), where du/dt = dI/dt - p u. For a current that is piecewise linear that has a closed form,
 * and so have its repeats, the filters and the means over gates. */
#ifndef GIEM_TRANSIENT_GATING_H
#define GIEM_TRANSIENT_GATING_H

#include "transient/instrument.h"

enum { GIEM_RATES_IN_DECADE = 8, GIEM_RATES = 28 * GIEM_RATES_IN_DECADE, GIEM_STEADY = GIEM_RATES };

/* 1/s; they rise with the index. */
double giem_rate(size_t index);
/* Of the nearest rate. */
size_t giem_rate_index(double rate);

struct giem_gate_weights {
    double of[2][GIEM_RATES + 1]; /* [the field, its derivative in time][rate, and then the steady part] */
};

/* For each gate. */
struct giem_gate_weights *giem_weigh_gates(const struct giem_instrument *instrument);

/* The rates that gates are most sensitive to. After a step they are 1.5 and 5 over a gate's time. */
struct giem_rates_seen {
    double slow, fast; /* infinite and 0 where no gate follows a change of the current */
};

struct giem_rates_seen giem_rates_seen_by(const struct giem_gate_weights *weights, size_t gates);

#endif
