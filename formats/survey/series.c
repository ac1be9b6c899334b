#include "formats/survey/series.h"

#include <float.h>

#include "support/memory.h"

#define PERIODS_IN_DECADE 4.0
/* As fractions of a period: what the list of periods takes for the same one; and what needs no interpolation. */
#define SAME_PERIOD 2e-6
#define NEEDS_NO_INTERPOLATION 0.01
/* Two periods further apart than this factor have a gap between them. */
#define WIDEST_STEP 3.0
/* Where the axes turn by more degrees than this from one period to the next, the nearer is taken, if within a fraction.
 */
#define SAME_ROTATION 2.0
#define NEAREST_PERIOD 0.15

enum { FEW_PERIODS = 8 };

size_t giem_periods_with_data(const struct giem_records *records, double *period, size_t count)
{
    bool *has_data = GIEM_NEW(bool, count);
    size_t kept = 0;
    giem_sort_unique(period, count, -1);
    for (size_t r = 0; r < records->count; r++) {
        const size_t below = giem_count_below(period, count, records->record[r].period * (1 + SAME_PERIOD));
        if (below && !isnan(records->record[r].value)) has_data[below - 1] = true;
    }
    for (size_t p = 0; p < count; p++)
        if (has_data[p]) period[kept++] = period[p];
    free(has_data);
    return kept;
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

/* Among records of one period, the one with the least error comes first, and a masked one last. */
static double rank_of(const struct giem_record *record)
{
    if (isnan(record->value)) return HUGE_VAL;
    return isnan(record->error) ? DBL_MAX : record->error;
}

static int by_site_and_measure(const void *left, const void *right)
{
    const struct giem_record *a = left, *b = right;
    if (a->site != b->site) return compare((double)a->site, (double)b->site);
    if (a->measure != b->measure) return compare((double)a->measure, (double)b->measure);
    if (a->period != b->period) return compare(a->period, b->period);
    /* The sort may not be stable, so the order in the files decides between equals. */
    return rank_of(a) != rank_of(b) ? compare(rank_of(a), rank_of(b)) : compare((double)a->number, (double)b->number);
}

/* Returns how many of those that it drops had another value. */
static size_t sort_and_drop_repeats(struct giem_records *records)
{
    struct giem_record *all = records->record;
    size_t kept = 0, differing = 0;
    if (records->count) qsort(all, records->count, sizeof *all, by_site_and_measure);
    for (size_t r = 0; r < records->count; r++) {
        const struct giem_record *last = &all[kept ? kept - 1 : 0];
        if (kept && last->site == all[r].site && last->measure == all[r].measure && last->period == all[r].period)
            differing += !isnan(all[r].value) && all[r].value != last->value;
        else all[kept++] = all[r];
    }
    records->count = kept;
    return differing;
}

/* An impedance falls as the root of the period, which is taken out while it is moved to another. */
static struct giem_record moved(struct giem_record record, double period)
{
    const double factor = record.measure < GIEM_TIPPER ? sqrt(record.period / period) : 1;
    record.value *= factor;
    record.error *= factor;
    return record;
}

enum finding { ABSENT, MEASURED, INTERPOLATED };

/* The records are one measure of one site, by period. What is found is nan where a record that it needs is masked. */
static enum finding record_at(const struct giem_record *series, size_t count, double period, bool interpolate,
                              struct giem_record *found)
{
    size_t after = 0;
    while (after < count && series[after].period < period) after++;
    const struct giem_record *low = &series[after ? after - 1 : 0], *high = &series[giem_min(after, count - 1)];
    const struct giem_record *nearest = low->period * high->period < period * period ? high : low;
    const double distance = fabs(log(nearest->period / period));
    *found = interpolate ? moved(*nearest, period) : *nearest;
    if (distance < (interpolate ? NEEDS_NO_INTERPOLATION : SAME_PERIOD)) return MEASURED;
    if (!interpolate || low == high || high->period > WIDEST_STEP * low->period) return ABSENT;
    if (fabs(remainder(low->rotation - high->rotation, 360)) > SAME_ROTATION)
        return distance < NEAREST_PERIOD ? INTERPOLATED : ABSENT;
    const struct giem_record ends[2] = {moved(*low, period), moved(*high, period)};
    const double part = log(period / low->period) / log(high->period / low->period),
                 step = ends[1].value - ends[0].value;
    found->value = ends[0].value + part * (giem_is_phase(found->measure) ? remainder(step, 360) : step);
    found->error = ends[0].error + part * (ends[1].error - ends[0].error);
    return INTERPOLATED;
}

/* What is known of each datum while the list is made. */
struct origin {
    double floor;
    bool interpolated;
};

/* Raw errors take the usual floors where the case gives none. */
static double floor_of(const struct giem_records *records, const struct giem_record *record,
                       struct giem_subject subject)
{
    const struct giem_floors usual = giem_floors_or_usual((struct giem_floors){NAN, NAN});
    const double given = giem_floor_for(&records->choice, subject);
    if (!isnan(given)) return given;
    if (!record->raw) return 0;
    return giem_is_tipper(record->measure) ? usual.tipper : usual.impedance;
}

/* A value of 0 with no error of its own has no floor either, and is dropped. */
static void apply_floors(struct giem_taken_data *taken, const struct origin *origin)
{
    struct giem_data *data = &taken->data;
    double *for_floor_of_one = giem_least_errors(data, (struct giem_floors){1, 1});
    size_t kept = 0;
    for (size_t d = 0; d < data->count; d++) {
        data->datum[d].error = fmax(data->datum[d].error, origin[d].floor * for_floor_of_one[d]);
        if (data->datum[d].error < GIEM_LEAST_ERROR) continue;
        data->datum[kept++] = data->datum[d];
        taken->interpolated += origin[d].interpolated;
    }
    data->count = kept;
    free(for_floor_of_one);
}

struct giem_taken_data giem_data_at(struct giem_records *records, const double *period, size_t periods,
                                    bool interpolate)
{
    struct giem_taken_data taken = {.repeated = sort_and_drop_repeats(records)};
    struct giem_data *data = &taken.data;
    const struct giem_record *all = records->record;
    struct origin *origin = NULL;
    for (size_t p = 0; p < periods; p++)
        for (size_t first = 0, end = 0; first < records->count; first = end) {
            const struct giem_subject subject = {records->sites->name[all[first].site], period[p], all[first].measure};
            struct giem_record found;
            while (end < records->count && all[end].site == all[first].site && all[end].measure == all[first].measure)
                end++;
            const enum finding finding = record_at(all + first, end - first, period[p], interpolate, &found);
            if (finding == ABSENT || isnan(found.value) || giem_excludes(&records->choice, subject)) continue;
            data->datum = giem_grow(data->datum, data->count, sizeof *data->datum);
            origin = giem_grow(origin, data->count, sizeof *origin);
            origin[data->count] = (struct origin){floor_of(records, &found, subject), finding == INTERPOLATED};
            data->datum[data->count++] =
                (struct giem_observation){p, found.site, found.measure, 0, found.rotation, found.value, found.error};
        }
    if (origin) apply_floors(&taken, origin);
    free(origin);
    return taken;
}
