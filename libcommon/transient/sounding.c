#include "transient/sounding.h"

#include <string.h>

#include "fields/estimate.h"
#include "support/memory.h"

/* The background's frequencies reach from this part of the slow rate to this multiple of the fast one. */
#define BACKGROUND_OF_SLOW 3e-3
#define BACKGROUND_OF_FAST 30.0
#define LAYERED_IN_DECADE 7.0
/* Of a layered field: relative to its change with frequency, and to the whole of it. */
#define LAYERED_PRECISION 1e-9
#define LAYERED_NOISE 1e-13
/* s: so long that polarisable rock has settled too. */
#define LAYERED_STEADY_PERIOD 1e20
/* Of the solver's tolerance times the steady anomalous field: the noise of the real parts. */
#define NOISE_OF_TOLERANCE 0.1

/* A fit's error is estimated in two ways. Its penalty is raised by the first factor, which changes the gates by about
 * the second times the penalty's own error. And each frequency is left out, which doubles a gap; that changes them by
 * about the third times the error that the gaps leave. The figures are from spheres, bricks and layers. */
#define STIFFER 10.0
#define GAIN_OF_STIFFER 3.0
#define GAIN_OF_GAP 4.0

/* A value counts for at least this part of the largest later one, which keeps a field that has not yet arrived from
 * ruling the estimate. E counts for at least this part of dB/dt times the offset, as it may vanish by symmetry. */
#define LEAST_OF_LATER 1e-3
/* Beside a change of sign, a gate counts as the largest of so many to each side. */
enum { NEIGHBOURS = 1 };

struct giem_timing giem_timing_of(const struct giem_instrument *instrument)
{
    struct giem_timing timing = {.instrument = instrument, .weights = giem_weigh_gates(instrument)};
    const struct giem_rates_seen seen = giem_rates_seen_by(timing.weights, instrument->gates);
    const double lowest = BACKGROUND_OF_SLOW * seen.slow;
    timing.layered = 2 + (size_t)ceil(LAYERED_IN_DECADE * log10(BACKGROUND_OF_FAST * seen.fast / lowest));
    timing.layered_omega = GIEM_NEW(double, timing.layered);
    timing.layered_omega[0] = giem_omega(LAYERED_STEADY_PERIOD);
    for (size_t f = 1; f < timing.layered; f++)
        timing.layered_omega[f] = lowest * pow(10, (double)(f - 1) / LAYERED_IN_DECADE);
    return timing;
}

void giem_timing_free(struct giem_timing *timing)
{
    free(timing->weights);
    free(timing->layered_omega);
    free(timing->solved_omega);
}

/* The fields of the background or of the bodies, as E and B. Without electrodes E grows with the frequency, so E over
 * i omega is fitted, and the gates take its derivative. */
struct part {
    const struct giem_timing *timing;
    bool inductive;
    struct giem_sampled_field spectrum[2];
};

static struct part part_of(const struct giem_timing *timing, const struct giem_source *source,
                           struct giem_sampled_field spectrum, giem_complex (*fields)[GIEM_FIELDS])
{
    struct part part = {timing, !giem_is_grounded(source), {spectrum, spectrum}};
    const double gain = giem_gain_of(timing->instrument, source);
    for (size_t magnetic = 0; magnetic < 2; magnetic++) {
        giem_complex(*value)[3] = giem_allocate(spectrum.vectors * spectrum.count, sizeof *value);
        for (size_t n = 0; n < spectrum.vectors * spectrum.count; n++) {
            giem_complex factor = magnetic ? gain * GIEM_MU0 : gain;
            if (part.inductive && !magnetic) factor *= -GIEM_I / spectrum.omega[n % spectrum.count];
            for (size_t axis = 0; axis < 3; axis++) value[n][axis] = factor * fields[n][3 * magnetic + axis];
        }
        part.spectrum[magnetic].value = value;
    }
    return part;
}

static double steady_size(const struct giem_sampled_field *spectrum)
{
    return giem_measured_length(spectrum->value[0], (const double[3]){0, 0, 0});
}

/* How a fit differs from the usual one. */
struct variant {
    size_t vectors, left_out;
    double stiffness;
    bool only_measured;
};

/* Returns values[vector of the spectrum][gate]. */
static struct giem_gate_values *gates_of(const struct part *part, struct variant variant)
{
    const struct giem_timing *timing = part->timing;
    const struct giem_recording *recording = &timing->instrument->recording;
    const size_t gates = timing->instrument->gates;
    const bool wanted[2] = {giem_records(recording, GIEM_ELECTRIC),
                            giem_records(recording, GIEM_MAGNETIC) || giem_records(recording, GIEM_MAGNETIC_RATE)};
    struct giem_gate_values *values = GIEM_NEW(struct giem_gate_values, variant.vectors * gates);
    for (size_t magnetic = 0; magnetic < 2; magnetic++) {
        if (variant.only_measured && !wanted[magnetic]) continue;
        struct giem_sampled_field spectrum = part->spectrum[magnetic];
        struct giem_decays decays[1 + GIEM_KEPT_CHANGES];
        spectrum.vectors = variant.vectors;
        spectrum.precision *= variant.stiffness;
        giem_fit_decays(&spectrum, variant.left_out, decays);
        for (size_t v = 0; v < variant.vectors; v++)
            for (size_t g = 0; g < gates; g++) {
                double(*of)[3] = values[v * gates + g].of;
                if (!magnetic) giem_read_decays(&decays[v], &timing->weights[g], part->inductive, of[GIEM_ELECTRIC]);
                else
                    for (size_t d = 0; d < 2; d++)
                        giem_read_decays(&decays[v], &timing->weights[g], d, of[GIEM_MAGNETIC + d]);
            }
    }
    return values;
}

/* What each gate's errors are relative to; nan for a vector that is not measured. */
struct references {
    const struct giem_recording *recording;
    size_t gates;
    double (*length)[GIEM_VECTORS];
};

static void to_complex(const double vector[3], giem_complex copy[3])
{
    for (size_t axis = 0; axis < 3; axis++) copy[axis] = vector[axis];
}

static bool turns_over(const double a[3], const double b[3], const double ignored[3])
{
    double product = 0;
    for (size_t axis = 0; axis < 3; axis++) product += (1 - ignored[axis]) * a[axis] * b[axis];
    return product < 0;
}

/* Writes length[gate], of the total field or of the secondary one. */
static void find_lengths(const struct giem_timing *timing, const struct giem_spectra_of_pair *pair,
                         const struct giem_gate_values *total, enum giem_vector vector, double *length)
{
    const struct giem_instrument *instrument = timing->instrument;
    const double gain = giem_gain_of(instrument, pair->source);
    const struct giem_yardstick yardstick = {
        &instrument->recording, gain * giem_peak_current(instrument) * giem_source_moment(pair->source), NULL, true};
    for (size_t g = 0; g < instrument->gates; g++) {
        const double current = timing->weights[g].of[vector == GIEM_MAGNETIC_RATE][GIEM_STEADY];
        giem_complex value[3], primary[3];
        to_complex(total[g].of[vector], value);
        for (size_t axis = 0; axis < 3; axis++)
            primary[axis] = gain * GIEM_MU0 * current * pair->primary[(vector ? GIEM_HX : GIEM_EX) + axis];
        length[g] = giem_reference_length(&yardstick, vector, value, primary);
    }
}

static struct references references_of(const struct giem_timing *timing, const struct giem_spectra_of_pair *pair,
                                       const struct giem_gate_values *total)
{
    const size_t gates = timing->instrument->gates;
    const struct references r = {&timing->instrument->recording, gates, giem_allocate(gates, sizeof *r.length)};
    const double offset = giem_source_distance(pair->source, pair->point);
    double *own = GIEM_NEW(double, gates);
    for (enum giem_vector vector = GIEM_ELECTRIC; vector < GIEM_VECTORS; vector++) {
        double later = 0;
        find_lengths(timing, pair, total, vector, own);
        for (size_t g = gates; g-- > 0;) {
            const size_t first = g - giem_min(g, NEIGHBOURS), end = giem_min(g + NEIGHBOURS + 1, gates);
            double largest = own[first];
            bool beside_change = false;
            for (size_t n = first + 1; n < end; n++) {
                largest = fmax(largest, own[n]);
                beside_change |= turns_over(total[n - 1].of[vector], total[n].of[vector], r.recording->ignored[vector]);
            }
            later = fmax(later, own[g]);
            double least = LEAST_OF_LATER * later;
            if (vector == GIEM_ELECTRIC)
                least = fmax(least,
                             LEAST_OF_LATER * offset * giem_distance(total[g].of[GIEM_MAGNETIC_RATE], (double[3]){0}));
            r.length[g][vector] = isnan(own[g]) ? NAN : fmax(beside_change ? largest : own[g], least);
        }
    }
    free(own);
    return r;
}

/* Of one gate's values, less others unless those are NULL. */
static double relative_size(const struct references *r, size_t gate, const struct giem_gate_values *values,
                            const struct giem_gate_values *less)
{
    double largest = NAN;
    for (enum giem_vector vector = GIEM_ELECTRIC; vector < GIEM_VECTORS; vector++) {
        giem_complex difference[3];
        for (size_t axis = 0; axis < 3; axis++)
            difference[axis] = values[gate].of[vector][axis] - (less ? less[gate].of[vector][axis] : 0);
        const double size = giem_measured_length(difference, r->recording->ignored[vector]);
        largest = fmax(largest, size == 0 ? 0 * r->length[gate][vector] : size / r->length[gate][vector]);
    }
    return largest;
}

static void add_error_of_penalty(const struct part *part, const struct references *r,
                                 const struct giem_gate_values *usual, double *error)
{
    struct giem_gate_values *stiffer = gates_of(part, (struct variant){1, 0, STIFFER, true});
    for (size_t g = 0; g < r->gates; g++) error[g] += relative_size(r, g, stiffer, usual) / GAIN_OF_STIFFER;
    free(stiffer);
}

static void add_error_of_gaps(const struct part *part, const struct references *r, const struct giem_gate_values *usual,
                              const struct giem_transient *transient)
{
    double *largest = GIEM_NEW(double, r->gates);
    for (size_t f = 1; f < part->timing->solved; f++) {
        struct giem_gate_values *without = gates_of(part, (struct variant){1, f, 1, true});
        for (size_t g = 0; g < r->gates; g++) {
            const double error = relative_size(r, g, without, usual) / GAIN_OF_GAP;
            largest[g] = fmax(largest[g], error);
            transient->error_by_frequency[f] = fmax(transient->error_by_frequency[f], error);
        }
        free(without);
    }
    for (size_t g = 0; g < r->gates; g++) transient->error_of_fit[g] += largest[g];
    free(largest);
}

static void add_values(struct giem_gate_values *sum, double factor, const struct giem_gate_values *values, size_t gates)
{
    for (size_t g = 0; g < gates; g++)
        for (size_t vector = 0; vector < GIEM_VECTORS; vector++)
            for (size_t axis = 0; axis < 3; axis++) sum[g].of[vector][axis] += factor * values[g].of[vector][axis];
}

/* Returns, for each gate, the size of a sum of the changes. That passes through 0 at some time, though the error need
 * not, so each gate takes its neighbours' too. */
static double *size_of_changes(const struct references *r, const struct giem_gate_values *changes,
                               const double factor[GIEM_KEPT_CHANGES])
{
    const size_t gates = r->gates;
    struct giem_gate_values *sum = GIEM_NEW(struct giem_gate_values, gates);
    double *size = GIEM_NEW(double, gates);
    for (size_t level = 0; level < GIEM_KEPT_CHANGES; level++)
        if (factor[level] != 0) add_values(sum, factor[level], changes + level * gates, gates);
    for (size_t g = 0; g < gates; g++) {
        size[g] = relative_size(r, g, sum, NULL);
        for (size_t n = g - giem_min(g, 1); n < giem_min(g + 2, gates) && !isnan(size[g]); n++)
            size[g] = fmax(size[g], relative_size(r, n, sum, NULL));
    }
    free(sum);
    return size;
}

/* Oblique faces have an error of the first order, which a late gate magnifies. Two levels halve the cells, so the last
 * two changes together are what is still missing (Richardson 1911). */
static bool extrapolates(const struct giem_timing *timing)
{
    return timing->oblique && timing->changes == GIEM_KEPT_CHANGES;
}

static void find_error_of_grid(const struct giem_timing *timing, const struct references *r,
                               const struct giem_gate_values *changes, double *error)
{
    /* An extrapolation is compared with that of the level before, and with one from the last change alone. */
    static const double last[2][GIEM_KEPT_CHANGES] = {{1, 0, 0}, {2, 0, -1}},
                        before[2][GIEM_KEPT_CHANGES] = {{0, 1, 0}, {GIEM_LEVEL_RATIO, -1, 0}};
    double *first = size_of_changes(r, changes, last[extrapolates(timing)]);
    double *second = timing->changes > 1 ? size_of_changes(r, changes, before[extrapolates(timing)]) : NULL;
    if (second && extrapolates(timing))
        for (size_t g = 0; g < r->gates; g++) error[g] = GIEM_SAFETY * fmax(first[g], second[g]);
    else giem_estimate_errors(first, second, r->gates, timing->oblique, error);
    free(first);
    free(second);
}

void giem_find_transient(const struct giem_timing *timing, const struct giem_spectra_of_pair *pair,
                         const struct giem_transient *transient)
{
    const size_t gates = timing->instrument->gates;
    struct part layers =
        part_of(timing, pair->source,
                (struct giem_sampled_field){timing->layered, 1, timing->layered_omega, NULL, LAYERED_PRECISION, 0},
                pair->layered);
    struct part bodies = part_of(timing, pair->source,
                                 (struct giem_sampled_field){timing->solved, 1 + timing->changes, timing->solved_omega,
                                                             NULL, timing->tolerance, 0},
                                 pair->solved);
    for (size_t magnetic = 0; magnetic < 2; magnetic++) {
        struct giem_sampled_field *own = &bodies.spectrum[magnetic];
        layers.spectrum[magnetic].noise = LAYERED_NOISE * steady_size(&layers.spectrum[magnetic]);
        if (timing->solved)
            own->noise = layers.spectrum[magnetic].noise + NOISE_OF_TOLERANCE * timing->tolerance * steady_size(own);
    }
    struct giem_gate_values *normal = gates_of(&layers, (struct variant){1, 0, 1, false});
    struct giem_gate_values *anomalous =
        timing->solved ? gates_of(&bodies, (struct variant){1 + timing->changes, 0, 1, false}) : NULL;
    memcpy(transient->normal, normal, gates * sizeof *normal);
    memcpy(transient->total, normal, gates * sizeof *normal);
    for (size_t n = 0; anomalous && n < (extrapolates(timing) ? 3 : 1); n++)
        add_values(transient->total, 1, anomalous + n * gates, gates);

    const struct references references = references_of(timing, pair, transient->total);
    for (size_t g = 0; g < gates; g++) {
        transient->error_of_fit[g] = 0;
        transient->error_of_grid[g] = anomalous ? NAN : 0;
    }
    add_error_of_penalty(&layers, &references, normal, transient->error_of_fit);
    if (anomalous) {
        add_error_of_penalty(&bodies, &references, anomalous, transient->error_of_fit);
        add_error_of_gaps(&bodies, &references, anomalous, transient);
        if (timing->changes) find_error_of_grid(timing, &references, anomalous + gates, transient->error_of_grid);
    }
    void *const arrays[] = {normal,
                            anomalous,
                            references.length,
                            layers.spectrum[0].value,
                            layers.spectrum[1].value,
                            bodies.spectrum[0].value,
                            bodies.spectrum[1].value};
    for (size_t i = 0; i < GIEM_COUNT(arrays); i++) free(arrays[i]);
}

/* From dB/dt = m mu^(5/2) sigma^(3/2) / (20 pi^(3/2) t^(5/2)), which holds on a half-space. */
double giem_late_time_resistivity(double moment, double delay, double rate_of_b)
{
    return GIEM_MU0 / (GIEM_PI * delay) * pow(GIEM_MU0 * moment / (20 * delay * fabs(rate_of_b)), 2.0 / 3);
}
