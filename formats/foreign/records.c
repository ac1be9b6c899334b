#include "formats/foreign/records.h"

#include <string.h>

#include "support/memory.h"

#define PERIODS_IN_DECADE 4.0
/* As fractions of a period: what the list of periods takes for the same one; and what needs no interpolation. */
#define SAME_PERIOD 2e-6
#define NEAR_PERIOD 0.01
/* Two periods further apart than this factor have a gap between them. */
#define WIDEST_STEP 3.0
/* Where the axes turn by more degrees than this from one period to the next, the nearer is taken, if within a fraction.
 */
#define SAME_ROTATION 2.0
#define NEAREST_PERIOD 0.15

/* No measured value or error comes near these. */
#define LARGEST_VALUE 1e20
#define LEAST_ERROR 1e-30

enum { FEW_PERIODS = 8 };

void giem_record(struct giem_records *records, struct giem_record record, struct giem_place place)
{
    const bool is_tipper = record.measure >= GIEM_TIPPER && record.measure < GIEM_RHO_AND_PHASE;
    const char *name = giem_measure_names[record.measure];
    const int length = (int)(record.measure < GIEM_RHO_AND_PHASE ? strcspn(name, "_") : strlen(name));
    const bool no_error =
        record.error < LEAST_ERROR && !((is_tipper ? records->floors.tipper : records->floors.impedance) > 0);
    const bool no_value = giem_is_resistivity(record.measure) && !(record.value > 0);
    if (records->lenient && (record.error < 0 || no_error || no_value)) {
        records->unusable++;
        return;
    }
    if (record.error < 0)
        giem_refuse(place, "the error of %.*s at %g s is negative; mend it, or take that datum out", length, name,
                    record.period);
    if (no_error)
        giem_refuse(place, "the error of %.*s at %g s is zero; mend it, or give the case inversion: {%s}", length, name,
                    record.period, is_tipper ? "tipper_floor: 0.03" : "error_floor: 0.05");
    if (no_value)
        giem_refuse(place, "the apparent resistivity at %g s is %g, but must be positive, and no logarithm",
                    record.period, record.value);
    if (fabs(record.value) > LARGEST_VALUE || record.error > LARGEST_VALUE) return;
    if (records->count == GIEM_MOST_RECORDS)
        giem_refuse(place, "there are more data than the limit of %d", GIEM_MOST_RECORDS);
    records->record = giem_grow(records->record, records->count, sizeof record);
    records->record[records->count++] = record;
}

void giem_record_complex(struct giem_records *records, struct giem_record record, giem_complex value,
                         struct giem_place place)
{
    if (!(cabs(value) < LARGEST_VALUE) || (record.raw && value == 0)) return;
    record.value = creal(value);
    giem_record(records, record, place);
    record.measure++;
    record.value = cimag(value);
    giem_record(records, record, place);
}

size_t giem_thin_periods(double *period, size_t count)
{
    giem_sort_unique(period, count, -1);
    const double span = log(period[count - 1] / period[0]);
    const size_t wanted = giem_max(FEW_PERIODS, 1 + (size_t)ceil(PERIODS_IN_DECADE * span / M_LN10));
    if (count <= wanted + wanted / 4) return count;
    double *all = giem_duplicate(period, count, sizeof *period);
    for (size_t p = 0, nearest = 0; p < wanted; p++) {
        const double aim = all[0] * exp(span * (double)p / (double)(wanted - 1));
        while (nearest + 1 < count && all[nearest] * all[nearest + 1] < aim * aim) nearest++;
        period[p] = all[nearest];
    }
    free(all);
    return giem_sort_unique(period, wanted, 0);
}

static int compare(double a, double b) { return (a > b) - (a < b); }

static int by_site_and_measure(const void *left, const void *right)
{
    const struct giem_record *a = left, *b = right;
    if (a->site != b->site) return compare((double)a->site, (double)b->site);
    if (a->measure != b->measure) return compare((double)a->measure, (double)b->measure);
    return a->period != b->period ? compare(a->period, b->period) : compare(a->value, b->value);
}

/* An impedance falls as the root of the period, which is taken out while it is moved to another. */
static struct giem_record moved(struct giem_record record, double period)
{
    const double factor = record.measure < GIEM_TIPPER ? sqrt(record.period / period) : 1;
    record.value *= factor;
    record.error *= factor;
    return record;
}

/* The records are one measure of one site, by period. Returns whether they give it at this period. */
static bool record_at(const struct giem_record *series, size_t count, double period, bool interpolate,
                      struct giem_record *found)
{
    size_t after = 0;
    while (after < count && series[after].period < period) after++;
    const struct giem_record *low = &series[after ? after - 1 : 0], *high = &series[giem_min(after, count - 1)];
    const struct giem_record *nearest = low->period * high->period < period * period ? high : low;
    const double distance = fabs(log(nearest->period / period));
    *found = interpolate ? moved(*nearest, period) : *nearest;
    if (!interpolate || distance < NEAR_PERIOD) return distance < (interpolate ? NEAR_PERIOD : SAME_PERIOD);
    if (low == high || high->period > WIDEST_STEP * low->period) return false;
    if (fabs(low->rotation - high->rotation) > SAME_ROTATION) return distance < NEAREST_PERIOD;
    const struct giem_record ends[2] = {moved(*low, period), moved(*high, period)};
    const double part = log(period / low->period) / log(high->period / low->period),
                 step = ends[1].value - ends[0].value;
    found->value = ends[0].value + part * (giem_is_phase(found->measure) ? remainder(step, 360) : step);
    found->error = ends[0].error + part * (ends[1].error - ends[0].error);
    return true;
}

/* Raw errors take the usual floors where the case gives none. */
static void apply_floors(const struct giem_data *data, const bool *raw, struct giem_floors given)
{

    double *least[2] = {giem_least_errors(data, (struct giem_floors){fmax(given.impedance, 0), fmax(given.tipper, 0)}),
                        giem_least_errors(data, giem_floors_or_usual(given))};
    for (size_t d = 0; d < data->count; d++) data->datum[d].error = fmax(data->datum[d].error, least[raw[d]][d]);
    free(least[0]);
    free(least[1]);
}

struct giem_data giem_data_at(struct giem_records *records, const double *period, size_t periods, bool interpolate)
{
    const struct giem_record *all = records->record;
    struct giem_data data = {0};
    bool *raw = NULL;
    if (records->count) qsort(records->record, records->count, sizeof *all, by_site_and_measure);
    for (size_t p = 0; p < periods; p++)
        for (size_t first = 0, end = 0; first < records->count; first = end) {
            struct giem_record found;
            while (end < records->count && all[end].site == all[first].site && all[end].measure == all[first].measure)
                end++;
            if (!record_at(all + first, end - first, period[p], interpolate, &found)) continue;
            data.datum = giem_grow(data.datum, data.count, sizeof *data.datum);
            raw = giem_grow(raw, data.count, sizeof *raw);
            raw[data.count] = found.raw;
            data.datum[data.count++] =
                (struct giem_observation){p, found.site, found.measure, 0, found.rotation, found.value, found.error};
        }
    if (raw) apply_floors(&data, raw, records->floors);
    free(raw);
    /* A value of 0 with no error of its own has no floor either. */
    size_t kept = 0;
    for (size_t d = 0; d < data.count; d++)
        if (data.datum[d].error >= LEAST_ERROR) data.datum[kept++] = data.datum[d];
    data.count = kept;
    return data;
}
