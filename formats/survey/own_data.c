/* The sites, the periods and the responses of a file that giem-data wrote. */
#include <string.h>

#include "formats/netcdf/data_file.h"
#include "formats/survey/readers.h"
#include "support/memory.h"

/* Into the case's frame, if the file has another. Returns by how many degrees the site's angles change. */
static double move_site(const struct giem_listing *listing, const struct giem_frame *own, double point[2])
{
    const struct giem_frame *frame = &listing->sites.frame;
    if (!listing->has_origin || !giem_is_on_earth(own) || giem_same_frame(own, frame)) return 0;
    const double north = giem_true_north(own, point);
    double place[2];
    giem_unproject(own, point, place);
    giem_project(frame, place, point);
    return giem_true_north(frame, point) - north;
}

/* A datum that the file lacks was masked or excluded, and must not come back by interpolation. A file of every period
 * has many periods that a site never had, so there only the missing parts of a site's own periods count. */
static void mask_gaps(struct giem_records *records, const struct giem_measured *measured, const size_t *number)
{
    const size_t sites = measured->sites.count, masked = records->masked;
    uint32_t *of_site = GIEM_NEW(uint32_t, sites), *present = GIEM_NEW(uint32_t, sites * measured->periods);
    for (const struct giem_observation *d = measured->data.datum; d < measured->data.datum + measured->data.count;
         d++) {
        of_site[d->site] |= UINT32_C(1) << d->measure;
        present[d->period * sites + d->site] |= UINT32_C(1) << d->measure;
    }
    for (size_t p = 0; p < measured->periods; p++)
        for (size_t n = 0; n < sites; n++) {
            const uint32_t own = present[p * sites + n];
            if (number[n] == GIEM_EXCLUDED || (measured->every_period && own == 0)) continue;
            for (size_t measure = 0; measure < GIEM_FIELD; measure++)
                if ((of_site[n] & ~own) >> measure & 1U)
                    giem_record(records,
                                (struct giem_record){
                                    .site = number[n], .measure = measure, .period = measured->period[p], .value = NAN},
                                GIEM_NOWHERE);
        }
    records->masked = masked;
    free(of_site);
    free(present);
}

void giem_list_own_data(struct giem_listing *listing, const char *path)
{
    struct giem_file file = giem_file_open(path, "data");
    struct giem_measured measured = giem_read_measured(&file);
    const struct giem_sites *sites = &measured.sites;
    size_t *number = GIEM_NEW(size_t, sites->count);
    double *turn = GIEM_NEW(double, sites->count);
    giem_file_close(&file);
    if (listing->wants_sites && !listing->has_origin && listing->sites.count == 0) {
        listing->sites.frame = sites->frame;
        listing->has_origin = giem_is_on_earth(&sites->frame);
    }
    for (size_t n = 0; n < sites->count; n++) {
        double *point = sites->point[n];
        const struct giem_altitude altitude = {
            .from_ground = true, .elevation = measured.elevation[n], .place = GIEM_IN(path)};
        turn[n] = move_site(listing, &sites->frame, point);
        if (sites->ground) point[2] -= sites->ground[n];
        number[n] = giem_is_excluded(listing, sites->name[n], altitude.place)
                        ? GIEM_EXCLUDED
                        : giem_list_site(listing, sites->name[n], point, altitude, false);
    }
    for (size_t p = 0; p < measured.periods; p++) giem_list_period(listing, measured.period[p], false, GIEM_IN(path));
    if (listing->records) {
        for (const struct giem_observation *d = measured.data.datum; d < measured.data.datum + measured.data.count; d++)
            if (number[d->site] != GIEM_EXCLUDED)
                giem_record(listing->records,
                            (struct giem_record){.site = number[d->site],
                                                 .measure = d->measure,
                                                 .period = measured.period[d->period],
                                                 .rotation = d->rotation + turn[d->site],
                                                 .value = d->value,
                                                 .error = d->error},
                            GIEM_IN(path));
        mask_gaps(listing->records, &measured, number);
        listing->records->raw_files += measured.every_period;
    }
    free(number);
    free(turn);
    giem_measured_free(&measured);
}
