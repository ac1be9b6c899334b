#include "inverse/misfit.h"

#include <string.h>

#include "support/memory.h"

/* In errors: where Huber's function turns into a line (Huber 1964). */
#define HUBER_CORNER 2.0
/* An outlier lies this many deviations off. Of normal noise, the deviation is 1.48 times the median size. */
#define OUTLIER_DEVIATIONS 4.0
#define DEVIATION_OF_MEDIAN 1.4826

struct matrix {
    giem_complex at[2][2];
};

static struct matrix matrix_of(const struct giem_transfer *transfer)
{
    struct matrix z;
    memcpy(z.at, transfer->impedance, sizeof z.at);
    return z;
}

static struct matrix product(struct matrix a, struct matrix b)
{
    struct matrix c;
    for (size_t i = 0; i < 2; i++)
        for (size_t j = 0; j < 2; j++) c.at[i][j] = a.at[i][0] * b.at[0][j] + a.at[i][1] * b.at[1][j];
    return c;
}

static struct matrix transposed(struct matrix a)
{
    return (struct matrix){{{a.at[0][0], a.at[1][0]}, {a.at[0][1], a.at[1][1]}}};
}

static void set_impedance(struct giem_transfer *transfer, struct matrix z)
{
    memcpy(transfer->impedance, z.at, sizeof z.at);
}

struct giem_misfit giem_misfit_for(const struct giem_data *data, struct giem_layout layout, const double *seconds,
                                   bool robust)
{
    const size_t responses = layout.periods * layout.sites;
    return (struct giem_misfit){.data = data,
                                .layout = layout,
                                .seconds = seconds,
                                .robust = robust,
                                .far = HUGE_VAL,
                                .distortion = giem_allocate(layout.sites, sizeof(double[2][2])),
                                .transfer = GIEM_NEW(struct giem_transfer, responses),
                                .predicted = GIEM_NEW(double, data->count),
                                .residual = GIEM_NEW(double, data->count)};
}

void giem_misfit_free(struct giem_misfit *misfit)
{
    void *const arrays[] = {misfit->distortion, misfit->transfer, misfit->predicted, misfit->residual};
    for (size_t i = 0; i < GIEM_COUNT(arrays); i++) free(arrays[i]);
}

static struct matrix distortion_at(const struct giem_misfit *misfit, size_t site)
{
    double(*d)[2] = misfit->distortion[site];
    return (struct matrix){{{1 + d[0][0], d[0][1]}, {d[1][0], 1 + d[1][1]}}};
}

static struct giem_transfer distorted(const struct giem_misfit *misfit, size_t site, struct giem_transfer transfer)
{
    set_impedance(&transfer, product(distortion_at(misfit, site), matrix_of(&transfer)));
    return transfer;
}

/* Also sets its derivative by the prediction. Resistivities are compared in the logarithm, as ModEM does. Phases are
 * compared up to half a turn, because files put that of Zyx in either quadrant. */
static double residual_of(const struct giem_observation *datum, double predicted, double *derivative)
{
    *derivative = 1 / datum->error;
    if (giem_is_phase(datum->measure)) return remainder(predicted - datum->value, 180) / datum->error;
    if (!giem_is_resistivity(datum->measure)) return (predicted - datum->value) / datum->error;
    *derivative = datum->value / (datum->error * predicted);
    return log(predicted / datum->value) * datum->value / datum->error;
}

/* Also sets its derivative. */
static double penalty_of(const struct giem_misfit *misfit, double residual, double *pull)
{
    const double size = fabs(residual), corner = misfit->robust ? fmin(size, HUBER_CORNER) : size;
    if (size <= misfit->far) {
        *pull = copysign(2 * corner, residual);
        return corner * (2 * size - corner);
    }
    *pull = 2 * corner * misfit->far / residual;
    return corner * (2 * misfit->far * (1 + log(size / misfit->far)) - corner);
}

static void measure_rms(struct giem_misfit *misfit)
{
    const size_t count = misfit->data->count;
    double *size = GIEM_NEW(double, count), sum = 0;
    for (size_t d = 0; d < count; d++) size[d] = fabs(misfit->residual[d]);
    misfit->cutoff = HUGE_VAL;
    misfit->outliers = 0;
    if (misfit->robust) {
        giem_sort_unique(size, count, -1);
        misfit->cutoff = OUTLIER_DEVIATIONS * fmax(1, DEVIATION_OF_MEDIAN * size[count / 2]);
    }
    for (size_t d = 0; d < count; d++) {
        if (size[d] > misfit->cutoff) misfit->outliers++;
        else sum += size[d] * size[d];
    }
    misfit->rms = sqrt(sum / (double)(count - misfit->outliers));
    free(size);
}

/* One datum's part of the misfit. */
struct term {
    double predicted, residual, value;
    struct giem_transfer slope; /* of the value, by the distorted transfer function */
};

static struct term term_of(const struct giem_misfit *misfit, const struct giem_observation *datum,
                           struct giem_transfer own)
{
    const struct giem_transfer seen = distorted(misfit, datum->site, own);
    const double count = (double)misfit->data->count;
    struct term term;
    double derivative = 0, pull = 0;
    term.predicted = giem_measure_transfer(datum, &seen, misfit->seconds[datum->period], &term.slope);
    term.residual = residual_of(datum, term.predicted, &derivative);
    term.value = penalty_of(misfit, term.residual, &pull) / count;
    for (size_t i = 0; i < 2; i++) {
        term.slope.tipper[i] *= pull * derivative / count;
        for (size_t j = 0; j < 2; j++) term.slope.impedance[i][j] *= pull * derivative / count;
    }
    return term;
}

double giem_misfit_of(struct giem_misfit *misfit, const struct giem_transfer *transfer, double (*by_distortion)[2][2])
{
    const size_t sites = misfit->layout.sites;
    double sum = 0;
    if (by_distortion) memset(by_distortion, 0, sites * sizeof *by_distortion);
    for (size_t p = 0; p < misfit->layout.periods; p++)
        for (size_t n = 0; n < sites; n++)
            misfit->transfer[p * sites + n] = distorted(misfit, n, transfer[p * sites + n]);
    for (size_t d = 0; d < misfit->data->count; d++) {
        const struct giem_observation *datum = &misfit->data->datum[d];
        const struct giem_transfer *own = &transfer[datum->period * sites + datum->site];
        const struct term term = term_of(misfit, datum, *own);
        misfit->predicted[d] = term.predicted;
        misfit->residual[d] = term.residual;
        sum += term.value;
        if (!by_distortion) continue;
        const struct matrix slope = product(matrix_of(&term.slope), transposed(matrix_of(own)));
        for (size_t i = 0; i < 2; i++)
            for (size_t j = 0; j < 2; j++) by_distortion[datum->site][i][j] += creal(slope.at[i][j]);
    }
    measure_rms(misfit);
    return sum;
}

double giem_misfit_of_fields(struct giem_misfit *misfit, const giem_complex *fields, double (*by_distortion)[2][2])
{
    struct giem_transfer *transfer = giem_transfers_of(&misfit->layout, fields);
    const double value = giem_misfit_of(misfit, transfer, by_distortion);
    free(transfer);
    return value;
}

giem_complex *giem_misfit_weights(const struct giem_misfit *misfit, const giem_complex *fields, size_t period)
{
    const struct giem_layout *layout = &misfit->layout;
    const struct giem_data data = giem_data_of_period(misfit->data, period);
    const size_t first = giem_field_index(layout, period, 0, 0);
    giem_complex *weights = GIEM_NEW(giem_complex, giem_field_index(layout, 1, 0, 0));
    for (const struct giem_observation *datum = data.datum; datum < data.datum + data.count; datum++) {
        struct giem_transfer slope =
            term_of(misfit, datum, giem_transfer_at(layout, fields, period, datum->site)).slope;
        set_impedance(&slope, product(transposed(distortion_at(misfit, datum->site)), matrix_of(&slope)));
        const struct giem_linear_datum linear = giem_through_transfer(layout, fields, datum, &slope);
        for (size_t i = 0; i < linear.count; i++) weights[linear.index[i] - first] += linear.weight[i];
    }
    return weights;
}
