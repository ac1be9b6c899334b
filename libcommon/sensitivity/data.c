#include "sensitivity/data.h"

#include "support/memory.h"

const char *const giem_measure_names[GIEM_MEASURES] = {
    "zxx_re", "zxx_im", "zxy_re",   "zxy_im", "zyx_re",   "zyx_im", "zyy_re", "zyy_im", "tx_re", "tx_im", "ty_re",
    "ty_im",  "rho_xy", "phase_xy", "rho_yx", "phase_yx", "ptxx",   "ptxy",   "ptyx",   "ptyy",  "ex_re", "ex_im",
    "ey_re",  "ey_im",  "ez_re",    "ez_im",  "hx_re",    "hx_im",  "hy_re",  "hy_im",  "hz_re", "hz_im"};

struct giem_data giem_data_of_period(const struct giem_data *data, size_t period)
{
    size_t first = 0, count = 0;
    for (size_t d = 0; d < data->count; d++) {
        first += data->datum[d].period < period;
        count += data->datum[d].period == period;
    }
    return (struct giem_data){count, data->datum + first};
}

/* Re(slope z) is the real or the imaginary part of z. */
static giem_complex slope_of_part(size_t measure) { return measure % 2 ? -GIEM_I : 1; }

/* With Z = X + iY and P = inverse(X) Y, dP = inverse(X) (dY - dX P). */
static double measure_phase_tensor(size_t row, size_t column, const struct giem_transfer *transfer,
                                   struct giem_transfer *slope)
{
    const giem_complex(*z)[2] = transfer->impedance;
    const double determinant = creal(z[0][0]) * creal(z[1][1]) - creal(z[0][1]) * creal(z[1][0]);
    double tensor[2][2];
    giem_phase_tensor(transfer, tensor);
    for (size_t i = 0; i < 2; i++) {
        const double inverse = (i == row ? creal(z[1 - i][1 - i]) : -creal(z[row][i])) / determinant;
        for (size_t j = 0; j < 2; j++) slope->impedance[i][j] = -inverse * tensor[j][column];
        slope->impedance[i][column] -= GIEM_I * inverse;
    }
    return tensor[row][column];
}

static double measure_unrotated(size_t measure, const struct giem_transfer *transfer, double period,
                                struct giem_transfer *slope)
{
    if (measure < GIEM_TIPPER) {
        slope->impedance[measure / 4][measure / 2 % 2] = slope_of_part(measure);
        return creal(slope_of_part(measure) * transfer->impedance[measure / 4][measure / 2 % 2]);
    }
    if (measure < GIEM_RHO_AND_PHASE) {
        slope->tipper[measure / 2 % 2] = slope_of_part(measure);
        return creal(slope_of_part(measure) * transfer->tipper[measure / 2 % 2]);
    }
    const size_t row = measure / 2 % 2;
    if (measure >= GIEM_TENSOR_OF_PHASE) return measure_phase_tensor(row, measure % 2, transfer, slope);
    const giem_complex z = transfer->impedance[row][1 - row];
    const double resistivity = giem_apparent_resistivity(z, period);
    slope->impedance[row][1 - row] = giem_is_phase(measure) ? -GIEM_I / (GIEM_DEGREE * z) : 2 * resistivity / z;
    return giem_is_phase(measure) ? giem_phase(z) : resistivity;
}

double giem_measure_transfer(const struct giem_observation *datum, const struct giem_transfer *transfer, double period,
                             struct giem_transfer *slope)
{
    const struct giem_transfer rotated = giem_transfer_rotated(*transfer, datum->rotation);
    *slope = (struct giem_transfer){{{0}}, {0}};
    const double value = measure_unrotated(datum->measure, &rotated, period, slope);
    /* The transpose of a rotation is the rotation back. */
    *slope = giem_transfer_rotated(*slope, -datum->rotation);
    return value;
}

static size_t base_of(const struct giem_layout *layout, size_t site) { return layout->base ? layout->base - 1 : site; }

struct giem_transfer giem_transfer_at(const struct giem_layout *layout, const giem_complex *fields, size_t period,
                                      size_t site)
{
    const giem_complex *here[2], *base[2];
    for (size_t s = 0; s < 2; s++) {
        here[s] = fields + giem_field_index(layout, period, s, site);
        base[s] = fields + giem_field_index(layout, period, s, base_of(layout, site));
    }
    return giem_transfer_of(here, base);
}

struct giem_transfer *giem_transfers_of(const struct giem_layout *layout, const giem_complex *fields)
{
    struct giem_transfer *transfer = GIEM_NEW(struct giem_transfer, layout->periods * layout->sites);
    for (size_t p = 0; p < layout->periods; p++)
        for (size_t n = 0; n < layout->sites; n++)
            transfer[p * layout->sites + n] = giem_transfer_at(layout, fields, p, n);
    return transfer;
}

static void add_weight(struct giem_linear_datum *linear, size_t index, giem_complex weight)
{
    if (weight == 0) return;
    size_t i = 0;
    while (i < linear->count && linear->index[i] != index) i++;
    linear->count = giem_max(linear->count, i + 1);
    linear->index[i] = index;
    linear->weight[i] += weight;
}

/* One row of the impedance, or the tipper, and where its fields are for each source. */
struct row {
    const giem_complex *value, *slope;
    size_t output[2], magnetic[2];
};

/* From row H = F follows d(row) = (dF - row dH) inverse(H). */
static void add_row(struct giem_linear_datum *linear, const giem_complex *fields, struct row row)
{
    const giem_complex *h[2] = {fields + row.magnetic[0], fields + row.magnetic[1]};
    const giem_complex determinant = h[0][0] * h[1][1] - h[1][0] * h[0][1];
    const giem_complex weight[2] = {(row.slope[0] * h[1][1] - row.slope[1] * h[1][0]) / determinant,
                                    (row.slope[1] * h[0][0] - row.slope[0] * h[0][1]) / determinant};
    for (size_t s = 0; s < 2; s++) {
        add_weight(linear, row.output[s], weight[s]);
        for (size_t axis = 0; axis < 2; axis++)
            add_weight(linear, row.magnetic[s] + axis, -weight[s] * row.value[axis]);
    }
}

struct giem_linear_datum giem_through_transfer(const struct giem_layout *layout, const giem_complex *fields,
                                               const struct giem_observation *datum, const struct giem_transfer *slope)
{
    const struct giem_transfer transfer = giem_transfer_at(layout, fields, datum->period, datum->site);
    struct giem_linear_datum linear = {0};
    struct row rows[3] = {{.value = transfer.impedance[0], .slope = slope->impedance[0]},
                          {.value = transfer.impedance[1], .slope = slope->impedance[1]},
                          {.value = transfer.tipper, .slope = slope->tipper}};
    for (size_t s = 0; s < 2; s++) {
        const size_t here = giem_field_index(layout, datum->period, s, datum->site);
        rows[0].output[s] = here + GIEM_EX;
        rows[1].output[s] = here + GIEM_EY;
        rows[2].output[s] = here + GIEM_HZ;
        rows[0].magnetic[s] = rows[1].magnetic[s] = here + GIEM_HX;
        rows[2].magnetic[s] = giem_field_index(layout, datum->period, s, base_of(layout, datum->site)) + GIEM_HX;
    }
    for (size_t r = 0; r < GIEM_COUNT(rows); r++) add_row(&linear, fields, rows[r]);
    return linear;
}

double giem_measure_fields(const struct giem_layout *layout, const giem_complex *fields,
                           const struct giem_observation *datum, double period, struct giem_linear_datum *linear)
{
    if (datum->measure >= GIEM_FIELD) {
        const size_t index =
            giem_field_index(layout, datum->period, datum->source, datum->site) + (datum->measure - GIEM_FIELD) / 2;
        *linear = (struct giem_linear_datum){1, {index}, {slope_of_part(datum->measure)}};
        return creal(linear->weight[0] * fields[index]);
    }
    const struct giem_transfer transfer = giem_transfer_at(layout, fields, datum->period, datum->site);
    struct giem_transfer slope;
    const double value = giem_measure_transfer(datum, &transfer, period, &slope);
    *linear = giem_through_transfer(layout, fields, datum, &slope);
    return value;
}

/* The data are those of one site, period and source. */
static void set_least_errors(const struct giem_observation *datum, size_t count, struct giem_floors floors,
                             double *least)
{
    enum { XY = 1, YX = 2 };
    double squared[GIEM_MEASURES / 2] = {0}, vector[2] = {0, 0}; /* of each complex element; of E and of H */
    bool seen[GIEM_MEASURES] = {false};
    for (size_t d = 0; d < count; d++) {
        const size_t measure = datum[d].measure;
        if (seen[measure]) continue;
        seen[measure] = true;
        squared[measure / 2] += datum[d].value * datum[d].value;
        if (measure >= GIEM_FIELD) vector[(measure - GIEM_FIELD) / 2 >= GIEM_HX] += datum[d].value * datum[d].value;
    }
    const double size =
        squared[XY] * squared[YX] > 0 ? pow(squared[XY] * squared[YX], 0.25) : sqrt(fmax(squared[XY], squared[YX]));
    for (size_t d = 0; d < count; d++) {
        const size_t measure = datum[d].measure;
        if (measure < GIEM_TIPPER) least[d] = floors.impedance * (size > 0 ? size : sqrt(squared[measure / 2]));
        else if (measure < GIEM_RHO_AND_PHASE) least[d] = floors.tipper;
        else if (giem_is_phase(measure)) least[d] = floors.impedance / GIEM_DEGREE;
        else if (giem_is_resistivity(measure)) least[d] = 2 * floors.impedance * datum[d].value;
        else if (measure < GIEM_FIELD) least[d] = 2 * floors.impedance;
        else least[d] = floors.impedance * sqrt(vector[(measure - GIEM_FIELD) / 2 >= GIEM_HX]);
    }
}

double *giem_least_errors(const struct giem_data *data, struct giem_floors floors)
{
    const struct giem_observation *datum = data->datum;
    double *least = GIEM_NEW(double, data->count);
    for (size_t first = 0, end = 0; first < data->count; first = end) {
        while (end < data->count && datum[end].period == datum[first].period && datum[end].site == datum[first].site &&
               datum[end].source == datum[first].source)
            end++;
        set_least_errors(datum + first, end - first, floors, least + first);
    }
    return least;
}
