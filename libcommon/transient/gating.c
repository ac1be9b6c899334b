#include "transient/gating.h"

#include "support/memory.h"

/* It is no round number, so that no rate equals a filter's own. */
#define SLOWEST_RATE 1.113e-13
/* A pole of order n is replaced by n poles on a small circle. The error is the radius to the power n, which is this. */
#define ERROR_OF_SPREAD 1e-7
/* Poles this near, as a part of their size, are taken as one of a higher order. */
#define SAME_POLE 1e-3
/* Of a gate's largest weight: where the slow and the fast rate of struct giem_rates_seen lie. */
#define SHARE_AT_SLOW 0.9
#define SHARE_AT_FAST 0.1

enum { TERMS_OF_SERIES = 12, NODES_OF_TAPER = 12 };

double giem_rate(size_t index) { return SLOWEST_RATE * pow(10, (double)index / GIEM_RATES_IN_DECADE); }

size_t giem_rate_index(double rate)
{
    return giem_clamp_index(GIEM_RATES_IN_DECADE * log10(rate / SLOWEST_RATE) + 0.5, GIEM_RATES - 1);
}

/* One term's u over the whole waveform. A repeated one has knots up to the start of its next half-period. */
struct course {
    size_t knots;
    double *time, *current;
    double half_period;
    giem_complex rate, *state; /* u at each knot */
};

/* Over a time with one slope: u at its end, and the integrals of u and of du/dt. */
struct passage {
    giem_complex end, integral[2];
};

/* With z = -p t: (e^z - 1) / z and (e^z - 1 - z) / z^2 do not cancel, however small z is. */
static struct passage pass(giem_complex rate, giem_complex start, double slope, double duration)
{
    const giem_complex z = -rate * duration, decay = cexp(z);
    giem_complex first = 0, second = 0;
    if (giem_norm2(z) < 0.1) {
        for (int n = TERMS_OF_SERIES; n >= 2; n--) second = (1 + z * second) / n;
        first = 1 + z * second;
    } else {
        first = (decay - 1) / z;
        second = (first - 1) / z;
    }
    return (struct passage){
        start * decay + slope * duration * first,
        {duration * (start * first + slope * duration * second), (slope - rate * start) * duration * first}};
}

/* From a knot to the next; 0 after the last, and at a step. */
static double slope_after(const struct course *c, size_t k)
{
    if (k + 1 == c->knots || c->time[k + 1] == c->time[k]) return 0;
    return (c->current[k + 1] - c->current[k]) / (c->time[k + 1] - c->time[k]);
}

static void follow_from(const struct course *c, giem_complex start)
{
    c->state[0] = start;
    for (size_t k = 0; k + 1 < c->knots; k++) {
        const double duration = c->time[k + 1] - c->time[k];
        c->state[k + 1] = duration > 0 ? pass(c->rate, c->state[k], slope_after(c, k), duration).end
                                       : c->state[k] + (c->current[k + 1] - c->current[k]);
    }
}

/* A rate of 0 gives the current itself. A repeated u ends its half-period on minus its start. */
static void follow(struct course *c, giem_complex rate)
{
    c->rate = rate;
    follow_from(c, rate == 0 ? c->current[0] : 0);
    if (rate != 0 && isfinite(c->half_period))
        follow_from(c, -c->state[c->knots - 1] / (1 + cexp(-rate * c->half_period)));
}

/* A time within the knots' own half-period, and the piece that leads up to it. */
struct moment {
    double time, sign, slope;
    size_t next; /* the first knot at or after it */
    giem_complex state;
};

static struct moment moment_at(const struct course *c, double time)
{
    struct moment m = {.time = time, .sign = 1, .state = c->state[0]};
    if (isfinite(c->half_period)) {
        const double halves = ceil((time - c->time[0]) / c->half_period) - 1;
        m.time = fmin(time - halves * c->half_period, c->time[c->knots - 1]);
        m.sign = fmod(halves, 2) == 0 ? 1 : -1;
    }
    m.next = giem_count_below(c->time, c->knots, nextafter(m.time, -HUGE_VAL));
    if (m.next == 0) return m;
    m.slope = slope_after(c, m.next - 1);
    m.state = pass(c->rate, c->state[m.next - 1], m.slope, m.time - c->time[m.next - 1]).end;
    return m;
}

/* Adds the means of u and of du/dt, times a weight. */
static void add_means(const struct course *c, double open, double length, double weight, giem_complex mean[2])
{
    struct moment m = moment_at(c, open);
    if (length == 0) {
        mean[0] += weight * m.sign * m.state;
        mean[1] += weight * m.sign * (m.slope - c->rate * m.state);
    }
    for (double left = length; left > 0;) {
        const double duration = m.next < c->knots ? fmin(left, c->time[m.next] - m.time) : left;
        struct passage passage = pass(c->rate, m.state, m.slope, duration);
        left -= duration;
        const size_t k = m.next;
        if (left > 0 && k > 0 && c->time[k] == c->time[k - 1]) passage.integral[1] += c->current[k] - c->current[k - 1];
        for (size_t d = 0; d < 2; d++) mean[d] += weight * m.sign * passage.integral[d] / length;
        if (left <= 0) break;
        if (k + 1 == c->knots && isfinite(c->half_period))
            m = (struct moment){c->time[0], -m.sign, slope_after(c, 0), 1, c->state[0]};
        else m = (struct moment){c->time[k], m.sign, slope_after(c, k), k + 1, c->state[k]};
    }
}

/* Writes reading[gate][2]. A tapered gate is the mean of plain ones that slide along. */
static void read_gates(struct course *c, const struct giem_instrument *instrument, giem_complex rate,
                       giem_complex (*reading)[2])
{
    double node[NODES_OF_TAPER], weight[NODES_OF_TAPER];
    giem_gauss_legendre(NODES_OF_TAPER, node, weight);
    follow(c, rate);
    for (size_t g = 0; g < instrument->gates; g++) {
        const struct giem_gate *gate = &instrument->gate[g];
        const double length = gate->close - gate->open + gate->taper;
        reading[g][0] = reading[g][1] = 0;
        if (gate->taper == 0) add_means(c, gate->open, length, 1, reading[g]);
        else
            for (size_t n = 0; n < NODES_OF_TAPER; n++)
                add_means(c, gate->open - node[n] * gate->taper, length, weight[n], reading[g]);
    }
}

static struct course course_of(const struct giem_instrument *instrument)
{
    const size_t knots = instrument->knots;
    struct course c = {
        knots, GIEM_NEW(double, knots + 2),      GIEM_NEW(double, knots + 2), giem_half_period(instrument),
        0,     GIEM_NEW(giem_complex, knots + 2)};
    for (size_t k = 0; k < knots; k++) {
        c.time[k] = instrument->knot[k].time;
        c.current[k] = instrument->knot[k].current;
    }
    if (isinf(c.half_period)) return c;
    c.time[knots] = c.time[knots + 1] = fmax(c.time[0] + c.half_period, c.time[knots - 1]);
    c.current[knots] = c.current[knots - 1];
    c.current[knots + 1] = -c.current[0];
    c.knots += 2;
    return c;
}

/* The filters together are the product of q / (s + q) over these, and so the sum of residue / (s + q). */
struct poles {
    size_t count;
    giem_complex rate[GIEM_MOST_POLES], residue[GIEM_MOST_POLES];
};

static void spread_equal_poles(struct poles *poles)
{
    bool done[GIEM_MOST_POLES] = {false};
    for (size_t j = 0; j < poles->count; j++) {
        size_t equal[GIEM_MOST_POLES], count = 0;
        giem_complex sum = 0;
        for (size_t i = j; i < poles->count; i++) {
            if (done[i] || cabs(poles->rate[i] / poles->rate[j] - 1) > SAME_POLE) continue;
            equal[count++] = i;
            sum += poles->rate[i];
        }
        for (size_t n = 0; n < count && count > 1; n++) {
            const giem_complex turn = cexp(GIEM_I * GIEM_PI * (double)(2 * n + 1) / (double)count);
            poles->rate[equal[n]] = sum / (double)count * (1 + pow(ERROR_OF_SPREAD, 1 / (double)count) * turn);
            done[equal[n]] = true;
        }
    }
}

static struct poles poles_of(const struct giem_instrument *instrument)
{
    struct poles poles = {0};
    for (size_t index = 0; index < instrument->filters; index++) {
        const struct giem_low_pass *f = &instrument->filter[index];
        const giem_complex root = csqrt(f->damping * f->damping - 1);
        for (size_t n = 0; n < (size_t)f->order; n++)
            poles.rate[poles.count++] =
                2 * GIEM_PI * f->cutoff * (f->damping > 0 ? f->damping + (n ? root : -root) : 1);
    }
    spread_equal_poles(&poles);
    for (size_t j = 0; j < poles.count; j++) {
        poles.residue[j] = poles.rate[j];
        for (size_t i = 0; i < poles.count; i++)
            if (i != j) poles.residue[j] *= poles.rate[i] / (poles.rate[i] - poles.rate[j]);
    }
    return poles;
}

/* By partial fractions, a filtered term of rate p is F(-p) times itself, and residue / (p - q) times the term of each
 * pole q. The steady part is the term of rate 0. */
struct giem_gate_weights *giem_weigh_gates(const struct giem_instrument *instrument)
{
    const size_t gates = instrument->gates;
    const struct poles poles = poles_of(instrument);
    struct course course = course_of(instrument);
    struct giem_gate_weights *weights = GIEM_NEW(struct giem_gate_weights, gates);
    giem_complex(*own)[2] = giem_allocate((poles.count + 1) * gates, sizeof *own), (*of_poles)[2] = own + gates;
    for (size_t j = 0; j < poles.count; j++) read_gates(&course, instrument, poles.rate[j], of_poles + j * gates);
    for (size_t k = 0; k <= GIEM_STEADY; k++) {
        const double rate = k == GIEM_STEADY ? 0 : giem_rate(k);
        giem_complex passed = 1;
        read_gates(&course, instrument, rate, own);
        for (size_t j = 0; j < poles.count; j++) passed *= poles.rate[j] / (poles.rate[j] - rate);
        for (size_t g = 0; g < gates; g++)
            for (size_t d = 0; d < 2; d++) {
                giem_complex sum = passed * own[g][d];
                for (size_t j = 0; j < poles.count; j++)
                    sum += poles.residue[j] / (rate - poles.rate[j]) * of_poles[j * gates + g][d];
                weights[g].of[d][k] = creal(sum);
            }
    }
    void *const arrays[] = {own, course.time, course.current, course.state};
    for (size_t i = 0; i < GIEM_COUNT(arrays); i++) free(arrays[i]);
    return weights;
}

static double fastest_over(const double *weight, double least)
{
    size_t k = GIEM_RATES - 1;
    while (k > 0 && fabs(weight[k]) < least) k--;
    return giem_rate(k);
}

struct giem_rates_seen giem_rates_seen_by(const struct giem_gate_weights *weights, size_t gates)
{
    struct giem_rates_seen seen = {HUGE_VAL, 0};
    for (size_t g = 0; g < gates; g++) {
        const double *weight = weights[g].of[1];
        double largest = 0;
        for (size_t k = 0; k < GIEM_RATES; k++) largest = fmax(largest, fabs(weight[k]));
        if (largest == 0) continue;
        seen.slow = fmin(seen.slow, fastest_over(weight, SHARE_AT_SLOW * largest));
        seen.fast = fmax(seen.fast, fastest_over(weight, SHARE_AT_FAST * largest));
    }
    return seen;
}
