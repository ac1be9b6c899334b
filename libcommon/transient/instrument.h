/* A system that measures in time: its transmitter's current, and its receiver's filters and gates. Seconds. */
#ifndef GIEM_TRANSIENT_INSTRUMENT_H
#define GIEM_TRANSIENT_INSTRUMENT_H

#include "model/survey.h"

enum { GIEM_MOST_KNOTS = 20000, GIEM_MOST_GATES = 2000, GIEM_MOST_POLES = 8 };

#define GIEM_LATEST_TIME 1e6

/* The current is linear from one knot to the next, and two knots at one time are a step. */
struct giem_current_knot {
    double time, current;
};

/* The mean from open to close; or one instant, where they are equal. */
struct giem_gate {
    double open, close;
    double taper; /* the weight falls to 0 over this time beyond both ends, linearly; at most the gate's length */
};

/* With x = i f / cutoff, it is 1 / (1 + x)^order; or 1 / (1 + 2 damping x + x^2) where it has a damping. */
struct giem_low_pass {
    double cutoff, order, damping;
};

struct giem_instrument {
    size_t knots, gates, filters; /* a case in frequency has no gates */
    struct giem_current_knot *knot;
    struct giem_gate *gate;
    struct giem_low_pass *filter;
    /* Hz. The knots then lie within half a period, and repeat with alternating sign. If it is 0, the first current has
     * always flowed and the last one stays. */
    double base_frequency;
    double area; /* m^2; it multiplies a magnetic dipole's moment, as a loop has its own */
    struct giem_recording recording;
};

void giem_add_knot(struct giem_instrument *instrument, struct giem_current_knot knot);
void giem_add_gate(struct giem_instrument *instrument, struct giem_gate gate);
void giem_add_filter(struct giem_instrument *instrument, struct giem_low_pass filter);
void giem_instrument_free(struct giem_instrument *instrument);

static inline double giem_gate_time(const struct giem_gate *gate) { return (gate->open + gate->close) / 2; }

static inline double giem_half_period(const struct giem_instrument *instrument)
{
    return instrument->base_frequency > 0 ? 0.5 / instrument->base_frequency : HUGE_VAL;
}

double giem_peak_current(const struct giem_instrument *instrument);

/* What a source's own strength is multiplied by, beside the current. */
static inline double giem_gain_of(const struct giem_instrument *instrument, const struct giem_source *source)
{
    return source->type == GIEM_MAGNETIC_DIPOLE ? instrument->area : 1;
}

/* Whether the current jumps at that time. */
bool giem_is_on_step(const struct giem_instrument *instrument, double time);

/* The time since the middle of the current's last fall to 0; nan while it flows. */
double giem_time_since_switch_off(const struct giem_instrument *instrument, double time);

#endif
