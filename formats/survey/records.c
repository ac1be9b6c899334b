#include "formats/survey/records.h"

#include <string.h>

#include "support/memory.h"

/* No measured value or error comes near this, so files use such numbers as masks. */
#define LARGEST_VALUE 1e20

static void count_fault(struct giem_fault_count *faults, struct giem_place place)
{
    if (faults->count++ == 0) faults->first = place;
}

static _Noreturn void refuse_record(const struct giem_record *record, struct giem_place place)
{
    const char *name = giem_measure_names[record->measure];
    const int length = (int)(record->measure < GIEM_RHO_AND_PHASE ? strcspn(name, "_") : strlen(name));
    if (record->error < 0)
        giem_refuse(place, "the error of %.*s at %g s is negative; mend it, or exclude that datum", length, name,
                    record->period);
    if (giem_is_resistivity(record->measure) && !(record->value > 0))
        giem_refuse(place, "the apparent resistivity at %g s is %g, but must be positive, and no logarithm",
                    record->period, record->value);
    giem_refuse(place, "the error of %.*s at %g s is zero; mend it, or give the case inversion: {%s}", length, name,
                record->period, giem_is_tipper(record->measure) ? "tipper_floor: 0.03" : "error_floor: 0.05");
}

/* Returns whether the record has a value that counts. */
static bool screen(struct giem_records *records, struct giem_record *record, struct giem_place place)
{
    const struct giem_subject subject = {records->sites->name[record->site], record->period, record->measure};
    if (!(fabs(record->value) < LARGEST_VALUE) || record->error > LARGEST_VALUE) {
        records->masked++;
        return false;
    }
    if (giem_excludes(&records->choice, subject)) {
        records->excluded++;
        return false;
    }
    bool no_error = record->error < GIEM_LEAST_ERROR && !(giem_floor_for(&records->choice, subject) > 0);
    if (no_error && record->error >= 0 && records->leniency == GIEM_SHOW_FAULTS) {
        count_fault(&records->zero_errors, place);
        record->raw = true;
        no_error = false;
    }
    if (!(record->error < 0 || no_error || (giem_is_resistivity(record->measure) && !(record->value > 0)))) return true;
    if (records->leniency == GIEM_REFUSE_FAULTS) refuse_record(record, place);
    count_fault(&records->unusable, place);
    return false;
}

void giem_record(struct giem_records *records, struct giem_record record, struct giem_place place)
{
    if (!screen(records, &record, place)) record.value = NAN;
    if (records->count == GIEM_MOST_RECORDS)
        giem_refuse(place, "there are more data than the limit of %d", GIEM_MOST_RECORDS);
    record.number = records->count;
    records->record = giem_grow(records->record, records->count, sizeof record);
    records->record[records->count++] = record;
}

void giem_record_complex(struct giem_records *records, struct giem_record record, giem_complex value,
                         struct giem_place place)
{
    const bool masked = !(cabs(value) < LARGEST_VALUE) || (record.raw && value == 0);
    record.value = masked ? NAN : creal(value);
    giem_record(records, record, place);
    record.measure++;
    record.value = masked ? NAN : cimag(value);
    giem_record(records, record, place);
}

void giem_conjugate_records(const struct giem_records *records, size_t first)
{
    for (size_t r = first; r < records->count; r++) {
        struct giem_record *record = &records->record[r];
        if (record->measure % 2 || record->measure >= GIEM_TENSOR_OF_PHASE) record->value = -record->value;
    }
}

void giem_turn_to_frame(const struct giem_records *records, const struct giem_sites *sites)
{
    size_t site = SIZE_MAX;
    double north = 0;
    for (size_t r = 0; r < records->count; r++) {
        struct giem_record *record = &records->record[r];
        if (!record->from_north) continue;
        if (record->site != site) north = giem_true_north(&sites->frame, sites->point[record->site]);
        site = record->site;
        record->rotation += north;
        record->from_north = false;
    }
}
