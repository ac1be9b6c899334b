/* The sites, the periods and the responses of a ModEM data file. */
#include <string.h>

#include "formats/foreign/modem_rows.h"
#include "formats/survey/readers.h"

/* The periods and the sites of one block, by their words. */
struct tally {
    struct giem_names seen[2];
    double stated[2];
    struct giem_place place;
};

/* ModEM takes the counts for its arrays' sizes, so they may be more than a block of one type has. */
static void settle(struct tally *tally, bool is_last)
{
    const double found[2] = {(double)tally->seen[0].count, (double)tally->seen[1].count};
    const bool more = found[0] > tally->stated[0] || found[1] > tally->stated[1];
    if (found[0] > 0 && (more || (is_last && (found[0] < tally->stated[0] || found[1] < tally->stated[1]))))
        giem_warn(tally->place, "the block states counts of %g periods and %g sites, but has %g and %g%s",
                  tally->stated[0], tally->stated[1], found[0], found[1], more ? "" : "; is the file cut short?");
    for (size_t i = 0; i < 2; i++) giem_names_free(&tally->seen[i]);
    *tally = (struct tally){0};
}

static void count_row(struct tally *tally, const struct giem_modem_reader *reader)
{
    if (tally->place.line != reader->counts_place.line) settle(tally, false);
    tally->place = reader->counts_place;
    for (size_t i = 0; i < 2; i++) {
        tally->stated[i] = reader->stated[i];
        giem_names_add(&tally->seen[i], reader->word[i], tally->seen[i].count);
    }
}

static void record_row(struct giem_records *records, const struct giem_modem_reader *reader, size_t site)
{
    const struct giem_place place = reader->text->place;
    const size_t c = giem_modem_component(reader);
    struct giem_record record = {.site = site,
                                 .period = giem_checked_period(reader->period, false, place),
                                 .rotation = giem_modem_orientation(reader)};
    record.error = giem_number(reader->word[giem_modem_error_column(reader)], "the error", place);
    const bool masked = record.error >= GIEM_MODEM_NO_ERROR / 10;
    record.value = masked ? NAN : giem_number(reader->word[GIEM_MODEM_VALUE], "the value", place);
    if (!giem_modem_kinds[reader->type].is_complex) {
        record.measure = giem_first_measure(reader->type) + c;
        if (giem_is_phase(record.measure) && reader->minus) record.value = -record.value;
        giem_record(records, record, place);
        return;
    }
    const double imaginary =
        masked ? NAN : giem_number(reader->word[GIEM_MODEM_VALUE + 1], "the imaginary part", place);
    const double unit = reader->type == GIEM_VERTICAL ? 1 : 1 / giem_per_ohm(reader->units);
    record.measure = giem_first_measure(reader->type) + 2 * c;
    record.error *= unit;
    giem_record_complex(records, record, unit * (record.value + GIEM_I * (reader->minus ? -imaginary : imaginary)),
                        place);
}

/* X and Y place the sites, so they must count from the model's own origin. Headers round theirs. */
static void compare_origins(const struct giem_frame *model, const double origin[2], const char *path)
{
    const double same_degrees = 0.002;
    if (*model->crs || (origin[0] == 0 && origin[1] == 0)) return;
    if (fmax(fabs(origin[0] - model->origin[0]), fabs(remainder(origin[1] - model->origin[1], 360))) > same_degrees)
        giem_warn(GIEM_IN(path),
                  "has the origin (%g, %g), and the model (%g, %g); giem takes X and Y as they are, in the model's",
                  origin[0], origin[1], model->origin[0], model->origin[1]);
}

void giem_list_modem_data(struct giem_listing *listing, struct giem_text *text)
{
    struct giem_modem_reader reader = {.text = text};
    struct tally tally = {0};
    size_t rows = 0, aloft = 0;
    while (giem_modem_next(&reader)) {
        if (reader.words == 0) continue;
        count_row(&tally, &reader);
        rows++;
        if (giem_is_excluded(listing, reader.word[1], text->place)) continue;
        /* The two files round the surface differently. */
        reader.point[2] = fabs(reader.point[2] - listing->surface) < 2e-3 ? 0 : reader.point[2] - listing->surface;
        struct giem_altitude altitude = {.from_ground = listing->has_ground && !listing->takes_modem_z,
                                         .place = text->place};
        if (altitude.from_ground) {
            altitude.elevation = -reader.point[2];
            reader.point[2] = 0;
        }
        if (reader.point[2] < 0 && !listing->has_ground && !aloft) aloft = text->place.line;
        const size_t site = giem_list_site(listing, reader.word[1], reader.point, altitude, true);
        if (listing->records) record_row(listing->records, &reader, site);
        giem_list_period(listing, reader.period, false, text->place);
    }
    settle(&tally, true);
    if (rows == 0) giem_refuse(text->place, "has no rows of data");
    if (!listing->wants_sites) return;
    if (aloft)
        giem_warn((struct giem_place){text->place.file, aloft},
                  "sites with a negative Z lie in the air above the flat surface; if they stand on topography, give "
                  "the case that, or set Z to 0");
    if (listing->origin_is_models) compare_origins(&listing->sites.frame, reader.origin, text->place.file);
    if (!listing->has_origin && fabs(reader.origin[0]) < 89)
        memcpy(listing->sites.frame.origin, reader.origin, sizeof reader.origin);
}
