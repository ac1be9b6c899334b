#include "formats/survey/listing.h"

#include <string.h>
#include <strings.h>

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

bool giem_is_within_reach(const double origin[2], const double geographic[2])
{
    return fabs(geographic[0] - origin[0]) <= 30 && fabs(remainder(geographic[1] - origin[1], 360)) <= 30;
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
        listing->has_origin = listing->origin_is_first_site = true;
    }
    if (!listing->has_origin)
        giem_refuse(
            place,
            "latitude and longitude need the place of x = y = 0 in the case, such as origin: [%.4f, %.4f]; or a crs",
            latitude, longitude);
    if (!*listing->sites.frame.crs && !giem_is_within_reach(origin, (const double[2]){latitude, longitude}))
        giem_refuse(place, "(%g, %g) is over 30 degrees from the case's origin (%g, %g), too far for a flat earth",
                    latitude, longitude, origin[0], origin[1]);
    giem_project(&listing->sites.frame, (const double[2]){latitude, longitude}, point);
    if (!isfinite(point[0] + point[1]))
        giem_refuse(place, "(%g, %g) lies outside what the case's crs covers", latitude, longitude);
}

bool giem_is_excluded(struct giem_listing *listing, const char *name, struct giem_place place)
{
    struct giem_sites *excluded = &listing->excluded;
    if (!listing->records || listing->records->choice.exclude.count == 0) return false;
    char *clean = giem_clean_name(name, place);
    const bool found = giem_excludes_site(&listing->records->choice, clean);
    bool known = false;
    if (found)
        for (size_t n = excluded->count; n-- > 0 && !known;) known = strcmp(excluded->name[n], clean) == 0;
    if (found && !known) giem_sites_add(excluded, clean, (const double[3]){NAN, NAN, 0});
    else free(clean);
    return found;
}

static void move_to_wgs84(const struct giem_sounding_site *site, double geographic[2])
{
    if (!*site->datum || strcasecmp(site->datum, "none") == 0 ||
        (strcasestr(site->datum, "W") == site->datum && strstr(site->datum, "84")))
        return;
    struct giem_system *system = giem_system_open(site->datum, NULL);
    double moved[2] = {NAN, NAN};
    if (system && giem_facts_of(system).geographic) giem_from_system(system, geographic, moved);
    if (isfinite(moved[0] + moved[1])) memcpy(geographic, moved, sizeof moved);
    else giem_warn(site->place, "the datum '%.40s' is not known, and the place is taken as on WGS 84", site->datum);
    giem_system_free(system);
}

static size_t list_named_sounding(struct giem_listing *listing, const struct giem_sounding_site *site, const char *name)
{
    double geographic[2] = {site->geographic[0], site->geographic[1]}, point[3] = {0, 0, 0};
    if (giem_is_excluded(listing, name, site->place)) {
        memcpy(listing->excluded.point[listing->excluded.count - 1], geographic, sizeof geographic);
        return GIEM_EXCLUDED;
    }
    if (!isnan(geographic[0] + geographic[1])) {
        move_to_wgs84(site, geographic);
        giem_list_project(listing, geographic[0], geographic[1], site->place, point);
    } else if (listing->records && listing->records->leniency == GIEM_SHOW_FAULTS) {
        giem_warn(GIEM_IN(site->place.file), "has no %s, and is put at x = y = 0; it cannot be inverted so",
                  site->keys);
    } else {
        giem_refuse(GIEM_IN(site->place.file), "has no %s", site->keys);
    }
    return giem_list_site(
        listing, name, point,
        (struct giem_altitude){.from_ground = true, .elevation = site->elevation, .place = site->place}, false);
}

size_t giem_list_sounding(struct giem_listing *listing, const struct giem_sounding_site *site)
{
    const char *slash = strrchr(site->place.file, '/'), *file = slash ? slash + 1 : site->place.file;
    char *stem = giem_format("%.*s", (int)strcspn(file, "."), file),
         *name = giem_clean_name(*site->name ? site->name : stem, site->place);
    const size_t number = list_named_sounding(listing, site, name);
    free(stem);
    free(name);
    return number;
}

void giem_listing_finish(struct giem_listing *listing)
{
    giem_names_free(&listing->names);
    giem_sites_free(&listing->excluded);
}
