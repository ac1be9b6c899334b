#include "formats/plot/soundings.h"

#include "formats/survey/recognise.h"
#include "formats/text/table.h"
#include "support/memory.h"

/* Data with an error of zero are refused unless there is a floor. A picture needs none, so it gives this one. */
#define TOKEN_FLOOR 1e-9

const char *const giem_mode_names[2] = {"xy", "yx"};

static void add_reading(struct giem_mode_sounding *sounding, struct giem_reading_at reading)
{
    sounding->at = giem_grow(sounding->at, sounding->count, sizeof reading);
    sounding->at[sounding->count++] = reading;
}

static struct giem_reading_at reading_of(giem_complex impedance, size_t mode, double period, double absolute_error)
{
    return (struct giem_reading_at){period, giem_apparent_resistivity(impedance, period),
                                    giem_phase(mode ? -impedance : impedance), absolute_error / cabs(impedance)};
}

struct giem_reading_at giem_reading_of(const struct giem_gathered *gathered, const double *value, size_t element,
                                       double period)
{
    struct giem_reading_at reading = reading_of(giem_element_of(value, element, period), element == 2, period, NAN);
    reading.error = giem_relative_error(gathered, element);
    if (isnan(reading.resistivity) && (element == 1 || element == 2)) {
        reading.resistivity = value[GIEM_RHO_AND_PHASE + 2 * (element - 1)];
        reading.phase = giem_first_quadrant(value[GIEM_RHO_AND_PHASE + 2 * element - 1]);
    }
    return reading;
}

/* rho goes as |Z| squared, so its logarithm has twice the error of Z; the phase has that error in radians. */
struct giem_point giem_point_of(struct giem_reading_at reading, double x)
{
    return (struct giem_point){
        x, {reading.resistivity, reading.phase}, {2 * reading.error, reading.error / GIEM_DEGREE}};
}

static void read_reference(struct giem_soundings *soundings, const char *path, const struct giem_selection *selection)
{
    enum { SITE, PERIOD, VALUES };
    static const struct giem_column columns[] = {
        {"site name", GIEM_LABEL, true, NULL}, {"period", GIEM_TIME, true, NULL},
        {"rho_xy", GIEM_LABEL, false, NULL},   {"phase_xy", GIEM_LABEL, false, NULL},
        {"rho_yx", GIEM_LABEL, false, NULL},   {"phase_yx", GIEM_LABEL, false, NULL},
        {NULL, GIEM_LABEL, false, NULL}};
    struct giem_text text = giem_text_read(path, GIEM_LARGEST_TABLE, GIEM_NOWHERE);
    struct giem_table table = giem_table_open(&text, columns);
    if (!giem_table_has(&table, VALUES) && !giem_table_has(&table, VALUES + 2))
        giem_refuse(text.place, "a reference needs the columns site, period, and rho_xy or rho_yx");
    while (giem_table_next(&table)) {
        const size_t site = giem_names_find(&selection->names, giem_table_text(&table, SITE));
        const double period = giem_table_number(&table, PERIOD);
        if (site == SIZE_MAX) continue;
        double value[4];
        for (size_t v = 0; v < 4; v++)
            value[v] = *giem_table_text(&table, VALUES + v) ? giem_table_number(&table, VALUES + v) : NAN;
        for (size_t mode = 0; mode < 2; mode++)
            add_reading(
                &soundings->observed[site][mode],
                (struct giem_reading_at){period, value[2 * mode], giem_first_quadrant(value[2 * mode + 1]), NAN});
    }
    giem_text_free(&text);
}

/* The measured values, with each site numbered as in the selection, or SIZE_MAX. */
static struct giem_records read_records(const char *path, const struct giem_selection *selection,
                                        const struct giem_sites *sites)
{
    struct giem_records records = {.choice.usual = {TOKEN_FLOOR, TOKEN_FLOOR}};
    struct giem_listing listing = {.wants_sites = true,
                                   .has_ground = true,
                                   .has_origin = giem_is_on_earth(&sites->frame),
                                   .sites.frame = sites->frame,
                                   .finds_origin = true,
                                   .records = &records};
    size_t count = 0;
    char **file = giem_survey_files(path, GIEM_NOWHERE, &count);
    for (size_t i = 0; i < count; i++) giem_list_file(&listing, file[i], GIEM_NOWHERE);
    if (!file) giem_list_file(&listing, path, GIEM_NOWHERE);
    giem_turn_to_frame(&records, &listing.sites);
    for (struct giem_record *record = records.record; record < records.record + records.count; record++)
        record->site = giem_names_find(&selection->names, listing.sites.name[record->site]);
    giem_listing_finish(&listing);
    giem_sites_free(&listing.sites);
    free(listing.altitude);
    giem_free_strings(file, count);
    return records;
}

/* A file may give the resistivity and the phase in rows of their own. */
static struct giem_reading_at *reading_at(struct giem_mode_sounding *sounding, double period)
{
    for (size_t i = sounding->count; i-- > 0;)
        if (sounding->at[i].period == period) return &sounding->at[i];
    add_reading(sounding, (struct giem_reading_at){period, NAN, NAN, NAN});
    return &sounding->at[sounding->count - 1];
}

/* The imaginary part of an element is the record after its real part. */
static void take_record(struct giem_mode_sounding observed[2], const struct giem_record *record)
{
    static const size_t real_part[2] = {GIEM_IMPEDANCE + 2, GIEM_IMPEDANCE + 4};
    for (size_t mode = 0; mode < 2; mode++) {
        const size_t resistivity = GIEM_RHO_AND_PHASE + 2 * mode;
        if (record->measure == real_part[mode]) {
            *reading_at(&observed[mode], record->period) =
                reading_of(record[0].value + GIEM_I * record[1].value, mode, record->period, record->error);
        } else if (record->measure == resistivity) {
            struct giem_reading_at *reading = reading_at(&observed[mode], record->period);
            reading->resistivity = record->value;
            reading->error = record->error / record->value / 2;
        } else if (record->measure == resistivity + 1) {
            reading_at(&observed[mode], record->period)->phase = giem_first_quadrant(record->value);
        }
    }
}

/* The degrees by which the data's axes are turned, and how far their period is from the predicted one. */
struct turn {
    double degrees, nearness;
};

static void read_data(struct giem_soundings *soundings, struct giem_records records, const struct giem_mt *mt,
                      struct turn *turn)
{
    for (const struct giem_record *record = records.record; record < records.record + records.count; record++) {
        if (record->site == SIZE_MAX || giem_is_tipper(record->measure) || isnan(record->value)) continue;
        take_record(soundings->observed[record->site], record);
        if (record->rotation != 0) soundings->rotated = true;
        for (size_t p = 0; p < mt->periods; p++) {
            const double nearness = fmin(record->period / mt->period[p], mt->period[p] / record->period);
            struct turn *own = &turn[record->site * mt->periods + p];
            if (nearness > own->nearness) *own = (struct turn){record->rotation, nearness};
        }
    }
    free(records.record);
}

/* The estimate is of the whole tensor, and all of it may fall on one element. */
static void predict(struct giem_mode_sounding predicted[2], const struct giem_mt *mt, size_t site,
                    const struct turn *turn)
{
    for (size_t p = 0; p < mt->periods; p++) {
        const size_t row = p * mt->sites.count + site;
        const struct giem_transfer transfer =
            turn[p].degrees == 0 ? mt->transfer[row] : giem_transfer_rotated(mt->transfer[row], turn[p].degrees);
        double squares = 0;
        for (size_t i = 0; i < 2; i++)
            squares += giem_norm2(transfer.impedance[i][0]) + giem_norm2(transfer.impedance[i][1]);
        const double error = mt->error ? mt->error[row] * sqrt(squares) : NAN;
        for (size_t mode = 0; mode < 2; mode++)
            add_reading(&predicted[mode], reading_of(transfer.impedance[mode][1 - mode], mode, mt->period[p], error));
    }
}

static int by_period(const void *left, const void *right)
{
    const double a = ((const struct giem_reading_at *)left)->period,
                 b = ((const struct giem_reading_at *)right)->period;
    return (a > b) - (a < b);
}

static void sort_by_period(const struct giem_mode_sounding *sounding)
{
    if (sounding->count) qsort(sounding->at, sounding->count, sizeof *sounding->at, by_period);
}

static struct giem_soundings soundings_of_data(const struct giem_measured *measured, struct giem_selection *selection)
{
    struct giem_soundings soundings = {.sites = selection->count, .observed_name = "data"};
    soundings.observed = giem_allocate(selection->count, sizeof *soundings.observed);
    if (measured->predicted) soundings.predicted = giem_allocate(selection->count, sizeof *soundings.predicted);
    giem_selection_index(selection, &measured->sites);
    for (size_t d = 0; d < measured->data.count;) {
        const bool rotated = fabs(measured->data.datum[d].rotation) >= 1;
        struct giem_gathered gathered;
        d = giem_gather(measured, d, &gathered);
        const size_t i = giem_names_find(&selection->names, measured->sites.name[gathered.site]);
        if (i == SIZE_MAX) continue;
        soundings.rotated = soundings.rotated || rotated;
        for (size_t mode = 0; mode < 2; mode++) {
            const double period = measured->period[gathered.period];
            add_reading(&soundings.observed[i][mode], giem_reading_of(&gathered, gathered.observed, 1 + mode, period));
            struct giem_reading_at predicted = giem_reading_of(&gathered, gathered.predicted, 1 + mode, period);
            predicted.error = NAN;
            if (soundings.predicted) add_reading(&soundings.predicted[i][mode], predicted);
        }
    }
    for (size_t i = 0; i < selection->count; i++)
        for (size_t mode = 0; mode < 2; mode++) {
            sort_by_period(&soundings.observed[i][mode]);
            if (soundings.predicted) sort_by_period(&soundings.predicted[i][mode]);
        }
    return soundings;
}

struct giem_soundings giem_soundings_of(const struct giem_plot_request *request, const struct giem_shown *shown,
                                        struct giem_selection *selection)
{
    if (shown->are_measured) return soundings_of_data(&shown->measured, selection);
    const struct giem_mt *mt = &shown->mt;
    const char *given = request->data ? request->data : request->reference;
    struct giem_soundings soundings = {.sites = selection->count,
                                       .observed_name = request->data ? "data" : "reference"};
    struct turn *turn = GIEM_NEW(struct turn, selection->count * mt->periods);
    soundings.predicted = giem_allocate(selection->count, sizeof *soundings.predicted);
    if (given) soundings.observed = giem_allocate(selection->count, sizeof *soundings.observed);
    giem_selection_index(selection, &mt->sites);
    if (request->data) read_data(&soundings, read_records(given, selection, &mt->sites), mt, turn);
    else if (given) read_reference(&soundings, given, selection);

    size_t observed = 0;
    for (size_t i = 0; i < selection->count; i++) {
        predict(soundings.predicted[i], mt, selection->site[i], turn + i * mt->periods);
        for (size_t p = 0; p < mt->periods; p++)
            if (soundings.predicted[i][0].at[p].error > 0) soundings.has_errors = true;
        for (size_t mode = 0; mode < 2; mode++) {
            sort_by_period(&soundings.predicted[i][mode]);
            if (!given) continue;
            sort_by_period(&soundings.observed[i][mode]);
            observed += soundings.observed[i][mode].count;
        }
    }
    if (given && observed == 0)
        giem_warn(GIEM_IN(given), "has no values for the sites that are drawn; their names must be the same");
    free(turn);
    return soundings;
}

void giem_soundings_free(struct giem_soundings *soundings)
{
    for (size_t i = 0; i < soundings->sites; i++)
        for (size_t mode = 0; mode < 2; mode++) {
            if (soundings->predicted) free(soundings->predicted[i][mode].at);
            if (soundings->observed) free(soundings->observed[i][mode].at);
        }
    free(soundings->predicted);
    free(soundings->observed);
}

const char *giem_soundings_remark(const struct giem_soundings *soundings)
{
    if (soundings->rotated && soundings->has_errors) return " (in the data's axes; bands: estimated error)";
    if (soundings->rotated) return " (in the data's axes)";
    return soundings->has_errors ? " (bands: estimated error)" : "";
}
