#include "tests/unit/unit.h"
#include "transient/decays.h"

/* All times are whole numbers of ticks. */
enum {
    HALF = 200,
    PERIODS = 12,
    SUBSTEPS = 40,
    STEPS = 2 * HALF * PERIODS * SUBSTEPS,
    START = HALF * (2 * PERIODS - 4)
};
#define TICK 1e-5

static double current_at(const struct giem_instrument *instrument, double time)
{
    const struct giem_current_knot *knot = instrument->knot;
    const double halves = instrument->base_frequency > 0 ? floor((time - knot->time) / (HALF * TICK)) : 0;
    const double sign = fmod(halves, 2) == 0 ? 1 : -1;
    time -= halves * HALF * TICK;
    if (time <= knot->time) return sign * knot->current;
    for (size_t k = 1; k < instrument->knots; k++)
        if (time <= knot[k].time)
            return sign * (knot[k].current + (knot[k - 1].current - knot[k].current) * (knot[k].time - time) /
                                                 (knot[k].time - knot[k - 1].time));
    return sign * knot[instrument->knots - 1].current;
}

/* In place: dy/dt = rate (x - y), by the trapezoid rule. */
static void smooth(double *value, double rate)
{
    const double h = rate * TICK / SUBSTEPS / 2;
    double before = value[0];
    for (size_t n = 1; n < STEPS; n++) {
        const double own = value[n];
        value[n] = ((1 - h) * value[n - 1] + h * (own + before)) / (1 + h);
        before = own;
    }
}

static struct giem_instrument random_instrument(bool repeated)
{
    struct giem_instrument instrument = {.base_frequency = repeated ? 0.5 / (HALF * TICK) : 0};
    const double first = repeated ? 0 : uniform(-1, 1);
    for (size_t k = 0, tick = START; k < 5; k++, tick += pick(5, 40))
        giem_add_knot(&instrument,
                      (struct giem_current_knot){(double)tick * TICK, k == 0 ? first : (k == 4 ? 0 : uniform(-1, 1))});
    for (size_t f = pick(0, 2); f > 0; f--)
        giem_add_filter(&instrument, (struct giem_low_pass){f == 1 ? 3e3 : uniform(1e3, 5e3), (double)pick(1, 3), 0});
    for (size_t g = 0; g < 8; g++) {
        const double open = (double)(START + pick(0, 2 * HALF)) * TICK, length = (double)pick(1, HALF) * TICK;
        giem_add_gate(&instrument, (struct giem_gate){open, open + length, 0});
    }
    return instrument;
}

void test_gating(void)
{
    double *value = GIEM_NEW(double, 2 * (size_t)STEPS), *slow = value + STEPS;
    for (size_t trial = 0; trial < 24; trial++) {
        struct giem_instrument instrument = random_instrument(trial % 2);
        struct giem_gate_weights *weights = giem_weigh_gates(&instrument);
        const size_t rate = trial % 3 ? giem_rate_index(pow(10, uniform(2.7, 4.3))) : GIEM_STEADY;
        for (size_t n = 0; n < STEPS; n++) value[n] = slow[n] = current_at(&instrument, (double)n * TICK / SUBSTEPS);
        if (rate != GIEM_STEADY) {
            smooth(slow, giem_rate(rate));
            for (size_t n = 0; n < STEPS; n++) value[n] -= slow[n];
        }
        for (size_t f = 0; f < instrument.filters; f++)
            for (size_t n = 0; n < (size_t)instrument.filter[f].order; n++)
                smooth(value, 2 * GIEM_PI * instrument.filter[f].cutoff);
        for (size_t g = 0; g < instrument.gates; g++) {
            const struct giem_gate *gate = &instrument.gate[g];
            const size_t open = (size_t)round(gate->open / TICK) * SUBSTEPS,
                         close = (size_t)round(gate->close / TICK) * SUBSTEPS;
            double mean = 0;
            for (size_t n = open; n < close; n++) mean += (value[n] + value[n + 1]) / 2 / (double)(close - open);
            CHECK_BELOW(fabs(weights[g].of[0][rate] - mean), 2e-5);
            CHECK_BELOW(fabs(weights[g].of[1][rate] * (gate->close - gate->open) - (value[close] - value[open])), 2e-5);
        }
        free(weights);
        giem_instrument_free(&instrument);
    }
    free(value);
}

void test_decays(void)
{
    enum { COUNT = 32, GATES = 5 };
    struct giem_instrument step_off = {0};
    giem_add_knot(&step_off, (struct giem_current_knot){0, 1});
    giem_add_knot(&step_off, (struct giem_current_knot){0, 0});
    for (size_t g = 0; g < GATES; g++) {
        const double time = 1e-4 * pow(10, (double)g / 2);
        giem_add_gate(&step_off, (struct giem_gate){time, time, 0});
    }
    struct giem_gate_weights *weights = giem_weigh_gates(&step_off);
    for (size_t trial = 0; trial < 20; trial++) {
        double omega[COUNT] = {1e-9}, rate[3], size[3];
        giem_complex value[COUNT][3] = {{1, 1, 1}};
        for (size_t axis = 0; axis < 3; axis++) {
            rate[axis] = pow(10, uniform(2, 4));
            size[axis] = uniform(-1, 1);
        }
        for (size_t f = 1; f < COUNT; f++) {
            omega[f] = 3 * pow(10, (double)f / 6);
            for (size_t axis = 0; axis < 3; axis++)
                value[f][axis] = 1 + size[axis] * GIEM_I * omega[f] / (GIEM_I * omega[f] + rate[axis]);
        }
        struct giem_decays decays;
        giem_fit_decays(&(struct giem_sampled_field){COUNT, 1, omega, value, 1e-7, 0}, 0, &decays);
        for (size_t g = 0; g < GATES; g++) {
            double reading[3];
            giem_read_decays(&decays, &weights[g], 0, reading);
            for (size_t axis = 0; axis < 3; axis++)
                CHECK_BELOW(fabs(reading[axis] + size[axis] * exp(-rate[axis] * step_off.gate[g].open)), 1e-4);
        }
    }
    free(weights);
    giem_instrument_free(&step_off);
}
