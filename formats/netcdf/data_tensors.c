#include "formats/netcdf/data_tensors.h"

#include "support/memory.h"

/* Degrees: axes that are turned less than this are the same, for what cannot be turned. */
#define SAME_AXES 0.5

size_t giem_gather(const struct giem_measured *measured, size_t first, struct giem_gathered *gathered)
{
    const struct giem_observation *datum = measured->data.datum;
    size_t d = first;
    gathered->site = datum[first].site;
    gathered->period = datum[first].period;
    for (size_t measure = 0; measure < GIEM_FIELD; measure++)
        gathered->observed[measure] = gathered->error[measure] = gathered->predicted[measure] =
            gathered->rotation[measure] = NAN;
    for (; d < measured->data.count && datum[d].site == gathered->site && datum[d].period == gathered->period; d++) {
        gathered->observed[datum[d].measure] = datum[d].value;
        gathered->error[datum[d].measure] = datum[d].error;
        gathered->rotation[datum[d].measure] = datum[d].rotation;
        if (measured->predicted) gathered->predicted[datum[d].measure] = measured->predicted[d];
    }
    return d;
}

static bool is_off_diagonal(size_t element) { return element == 1 || element == 2; }

static size_t resistivity_of(size_t element) { return GIEM_RHO_AND_PHASE + 2 * (element - 1); }

/* Files give the phase of Zyx in either of two quadrants. */
giem_complex giem_element_of(const double value[GIEM_FIELD], size_t element, double period)
{
    const double *parts = value + GIEM_IMPEDANCE + 2 * element;
    if (!isnan(parts[0]) || !is_off_diagonal(element)) return parts[0] + GIEM_I * parts[1];
    parts = value + resistivity_of(element);
    const double phase = 45 + remainder(parts[1] - 45, 180) + (element == 2 ? 180 : 0);
    return sqrt(parts[0] * giem_omega(period) * GIEM_MU0) * cexp(GIEM_I * phase * GIEM_DEGREE);
}

double giem_relative_error(const struct giem_gathered *gathered, size_t element)
{
    const size_t real = GIEM_IMPEDANCE + 2 * element;
    if (!isnan(gathered->observed[real]) || !is_off_diagonal(element))
        return gathered->error[real] / hypot(gathered->observed[real], gathered->observed[real + 1]);
    return gathered->error[resistivity_of(element)] / gathered->observed[resistivity_of(element)] / 2;
}

bool giem_has_phase_tensors(const struct giem_measured *measured)
{
    for (size_t d = 0; d < measured->data.count;) {
        struct giem_gathered gathered;
        double sum[2] = {0, 0};
        d = giem_gather(measured, d, &gathered);
        for (size_t element = 0; element < 4; element++) {
            sum[0] += gathered.observed[GIEM_IMPEDANCE + 2 * element];
            sum[1] += gathered.observed[GIEM_TENSOR_OF_PHASE + element];
        }
        if (!isnan(sum[0]) || !isnan(sum[1])) return true;
    }
    return false;
}

double giem_rms_of(const struct giem_measured *measured, struct giem_subset subset)
{
    double sum = 0, count = 0;
    for (size_t d = 0; d < measured->data.count; d++) {
        const struct giem_observation *datum = &measured->data.datum[d];
        const double period = measured->period[datum->period];
        if ((subset.site != GIEM_ALL_SITES && datum->site != subset.site) || period < subset.period[0] ||
            period > subset.period[1])
            continue;
        if (datum->measure < subset.first || datum->measure >= subset.end ||
            fabs(measured->residual[d]) > measured->cutoff)
            continue;
        sum += measured->residual[d] * measured->residual[d];
        count++;
    }
    return count > 0 ? sqrt(sum / count) : NAN;
}

/* A phase tensor P is that of the impedance 1 + i P. */
static struct giem_transfer transfer_of(const struct giem_gathered *gathered, const double *value, double period,
                                        enum giem_axes_of_data axes)
{
    struct giem_transfer own;
    for (size_t i = 0; i < 2; i++) {
        own.tipper[i] = value[GIEM_TIPPER + 2 * i] + GIEM_I * value[GIEM_TIPPER + 2 * i + 1];
        for (size_t j = 0; j < 2; j++) own.impedance[i][j] = giem_element_of(value, 2 * i + j, period);
    }
    if (axes == GIEM_OWN_AXES) return own;
    const size_t first = isnan(value[GIEM_TENSOR_OF_PHASE]) ? GIEM_IMPEDANCE : GIEM_TENSOR_OF_PHASE;
    if (first == GIEM_TENSOR_OF_PHASE)
        for (size_t i = 0; i < 2; i++)
            for (size_t j = 0; j < 2; j++) own.impedance[i][j] = (i == j) + GIEM_I * value[first + 2 * i + j];
    struct giem_transfer turned = giem_transfer_rotated(own, -gathered->rotation[first]);
    own = giem_transfer_rotated(own, -gathered->rotation[GIEM_TIPPER]);
    for (size_t i = 0; i < 2; i++) turned.tipper[i] = own.tipper[i];
    return turned;
}

struct giem_transfer *giem_transfers_of_data(const struct giem_measured *measured, bool predicted,
                                             enum giem_axes_of_data axes, double reach)
{
    const size_t sites = measured->sites.count, count = measured->periods * sites;
    const giem_complex none = NAN * (1 + GIEM_I);
    struct giem_transfer *transfer = GIEM_NEW(struct giem_transfer, count);
    double *apart = GIEM_NEW(double, count);
    for (size_t n = 0; n < count; n++) {
        transfer[n] = (struct giem_transfer){{{none, none}, {none, none}}, {none, none}};
        apart[n] = reach;
    }
    for (size_t d = 0; d < measured->data.count;) {
        struct giem_gathered gathered;
        d = giem_gather(measured, d, &gathered);
        const double period = measured->period[gathered.period];
        const struct giem_transfer own =
            transfer_of(&gathered, predicted ? gathered.predicted : gathered.observed, period, axes);
        for (size_t p = 0; p < measured->periods; p++) {
            const double factor = fmax(period / measured->period[p], measured->period[p] / period);
            if (factor > apart[p * sites + gathered.site]) continue;
            apart[p * sites + gathered.site] = factor;
            transfer[p * sites + gathered.site] = own;
        }
    }
    free(apart);
    return transfer;
}

/* The measures that turn into each other: rows x 2 elements, each of so many parts. */
struct tensor {
    size_t first, rows, parts;
};

static struct tensor tensor_of(size_t measure)
{
    if (measure < GIEM_TIPPER) return (struct tensor){GIEM_IMPEDANCE, 2, 2};
    if (measure < GIEM_RHO_AND_PHASE) return (struct tensor){GIEM_TIPPER, 1, 2};
    return (struct tensor){GIEM_TENSOR_OF_PHASE, 2, 1};
}

/* Gives nan where an element is missing. */
static void turn_datum(const struct giem_gathered *gathered, double degrees, struct giem_observation *datum)
{
    const double angle = remainder(degrees - datum->rotation, 360);
    const double c = cos(angle * GIEM_DEGREE), s = sin(angle * GIEM_DEGREE), turn[2][2] = {{c, s}, {-s, c}};
    double value = NAN, variance = 0;
    datum->rotation = degrees;
    if (angle == 0) return;
    if (datum->measure < GIEM_RHO_AND_PHASE || datum->measure >= GIEM_TENSOR_OF_PHASE) {
        const struct tensor tensor = tensor_of(datum->measure);
        const size_t element = (datum->measure - tensor.first) / tensor.parts;
        const size_t first = datum->measure - element * tensor.parts;
        value = 0;
        for (size_t k = 0; k < tensor.rows; k++)
            for (size_t l = 0; l < 2; l++) {
                const double weight = (tensor.rows == 2 ? turn[element / 2][k] : 1) * turn[element % 2][l];
                value += weight * gathered->observed[first + (2 * k + l) * tensor.parts];
                variance += pow(weight * gathered->error[first + (2 * k + l) * tensor.parts], 2);
            }
    }
    if (isnan(value) && fabs(angle) < SAME_AXES) return;
    datum->value = value;
    datum->error = sqrt(variance);
}

struct giem_data giem_data_in_axes(const struct giem_measured *measured, double degrees)
{
    struct giem_data data = {0, GIEM_NEW(struct giem_observation, measured->data.count)};
    for (size_t d = 0; d < measured->data.count;) {
        struct giem_gathered gathered;
        for (const size_t end = giem_gather(measured, d, &gathered); d < end; d++) {
            data.datum[data.count] = measured->data.datum[d];
            turn_datum(&gathered, degrees, &data.datum[data.count]);
            if (!isnan(data.datum[data.count].value)) data.count++;
        }
    }
    return data;
}
