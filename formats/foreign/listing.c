#include "formats/foreign/listing.h"

#include <string.h>

#include "support/memory.h"

size_t giem_list_site(struct giem_listing *listing, const char *name, const double point[3],
                      struct giem_altitude altitude, bool may_repeat)
{
    const struct giem_place place = altitude.place;
    struct giem_sites *sites = &listing->sites;
    if (!listing->wants_sites) return 0;
    char *clean = name ? giem_clean_name(name, place) : giem_format("S%zu", sites->count + 1);
    const size_t earlier = giem_names_add(&listing->names, clean, sites->count);
    if (earlier < sites->count) {
        if (!may_repeat || giem_distance(sites->point[earlier], point) > 1e-2)
            giem_refuse(place, "the site name '%s' is used twice; give each site its own", clean);
        free(clean);
        return earlier;
    }
    if (sites->count == GIEM_MOST_SITES)
        giem_refuse(place, "there are more sites than the limit of %d", GIEM_MOST_SITES);
    if (!(giem_distance(point, (const double[3]){0, 0, 0}) < 2e8))
        giem_refuse(place, "site %s lies past the limit of 1e8 m from the origin", clean);
    listing->altitude = giem_grow(listing->altitude, sites->count, sizeof altitude);
    listing->altitude[sites->count] = altitude;
    giem_sites_add(sites, clean, point);
    return sites->count - 1;
}

void giem_list_period(struct giem_listing *listing, double value, bool is_frequency, struct giem_place place)
{
    if (!listing->wants_periods) return;
    const double period = giem_checked_period(value, is_frequency, place);
    for (size_t p = listing->periods; p-- > 0;)
        if (fabs(listing->period[p] - period) < 2e-6 * period) return;
    if (listing->periods == GIEM_MOST_PERIODS)
        giem_refuse(place, "there are more periods than the limit of %d", GIEM_MOST_PERIODS);
    listing->period = giem_grow(listing->period, listing->periods, sizeof period);
    listing->period[listing->periods++] = period;
}

void giem_list_project(struct giem_listing *listing, double latitude, double longitude, struct giem_place place,
                       double point[2])
{
    double *origin = listing->sites.frame.origin;
    if (!listing->wants_sites) return;
    if (fabs(latitude) > 90 || fabs(longitude) > 360)
        giem_refuse(place, "(%g, %g) is no latitude and longitude", latitude, longitude);
    if (!listing->has_origin && listing->finds_origin && listing->sites.count == 0 && fabs(latitude) < 89) {
        origin[0] = latitude;
        origin[1] = longitude;
        listing->has_origin = true;
    }
    if (!listing->has_origin)
        giem_refuse(
            place,
            "latitude and longitude need the place of x = y = 0 in the case, such as origin: [%.4f, %.4f]; or a crs",
            latitude, longitude);
    if (!*listing->sites.frame.crs &&
        (fabs(latitude - origin[0]) > 30 || fabs(remainder(longitude - origin[1], 360)) > 30))
        giem_refuse(place, "(%g, %g) is over 30 degrees from the case's origin (%g, %g), too far for a flat earth",
                    latitude, longitude, origin[0], origin[1]);
    giem_project(&listing->sites.frame, (const double[2]){latitude, longitude}, point);
    if (!isfinite(point[0] + point[1]))
        giem_refuse(place, "(%g, %g) lies outside what the case's crs covers", latitude, longitude);
}

char *giem_stem_of(const char *path)
{
    const char *slash = strrchr(path, '/'), *file = slash ? slash + 1 : path;
    return giem_format("%.*s", (int)strcspn(file, "."), file);
}
