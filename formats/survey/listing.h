/* Gathers sites and periods from the case and from the files that list them. */
#ifndef GIEM_FORMATS_SURVEY_LISTING_H
#define GIEM_FORMATS_SURVEY_LISTING_H

#include "formats/survey/records.h"
#include "formats/text/names.h"
#include "formats/text/text.h"
#include "model/survey.h"

enum { GIEM_MOST_SITES = 1000000, GIEM_MOST_PERIODS = 2000 };

/* What a list says of a site's z, beyond the number. */
struct giem_altitude {
    bool from_ground; /* z counts from the ground, which is not known yet */
    bool anywhere;    /* it is part of a volume, and may well be in the air or buried */
    double elevation; /* as surveyed, to compare with the ground; 0 where none is given */
    bool carried;     /* the ground that z counts from is not that under it, but that under its carrier */
    double carrier[2];
    struct giem_place place;
};

struct giem_listing {
    bool wants_sites, wants_periods;
    bool has_ground;    /* the case has topography or a sea */
    bool takes_modem_z; /* a ModEM data file places its sites as in ModEM, and not on the ground */
    bool has_origin;    /* or a crs, in sites.frame */
    bool origin_is_models;
    double surface; /* its z in a ModEM data file's coordinates */
    struct giem_sites sites;
    struct giem_altitude *altitude; /* for each site */
    struct giem_names names;
    size_t periods;
    double *period;
    bool finds_origin;            /* where there is none, the first latitude and longitude become it */
    bool origin_is_first_site;    /* and so it has */
    struct giem_records *records; /* for the measured responses; NULL where they are not wanted */
    struct giem_sites excluded;   /* their points are latitudes and longitudes, or nan */
};

/* A name of NULL gives a number. A file with a row for each period may repeat a site, in the same place. Returns
 * the site's number. */
size_t giem_list_site(struct giem_listing *listing, const char *name, const double point[3],
                      struct giem_altitude altitude, bool may_repeat);

/* Whether the case excludes all of this site's data. The listing then keeps only its name. */
bool giem_is_excluded(struct giem_listing *listing, const char *name, struct giem_place place);

/* The one site of a file of soundings. */
struct giem_sounding_site {
    const char *name;     /* empty for that of the file */
    double geographic[2]; /* nan where the file has none */
    const char *datum;    /* empty for WGS 84 */
    double elevation;
    struct giem_place place;
    const char *keys; /* what the format calls its latitude and longitude */
};

#define GIEM_EXCLUDED SIZE_MAX

/* Returns the site's number, or GIEM_EXCLUDED. */
size_t giem_list_sounding(struct giem_listing *listing, const struct giem_sounding_site *site);

/* Whether a place is near enough to the origin for a flat earth. */
bool giem_is_within_reach(const double origin[2], const double geographic[2]);

/* Periods that agree to six digits are one. */
void giem_list_period(struct giem_listing *listing, double value, bool is_frequency, struct giem_place place);

void giem_list_project(struct giem_listing *listing, double latitude, double longitude, struct giem_place place,
                       double point[2]);

/* All but the sites, their altitudes and the periods, which the caller takes. */
void giem_listing_finish(struct giem_listing *listing);

#endif
