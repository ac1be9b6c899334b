/* Which of a large file's points to read. */
#include "formats/terrain/readers.h"
#include "model/survey.h"
#include "support/memory.h"

/* The points kept are this part of their distance from the survey apart. */
#define GAP_OF_DISTANCE 0.01
/* Degrees from the origin. Beyond this a flat earth has no meaning, and the edge's values continue instead. */
#define FARTHEST_DEGREES 25.0
#define NEAREST_TO_POLE 89.0

enum { MOST_SURVEY_POINTS = 2000 };

static double *survey_along(const struct giem_terrain_request *request, size_t axis, bool in_degrees, size_t *count)
{
    *count = giem_min(request->points, MOST_SURVEY_POINTS);
    double *position = GIEM_NEW(double, *count);
    for (size_t n = 0; n < *count; n++) {
        double at[2];
        giem_place_in_file(request, in_degrees, request->point + 3 * (n * request->points / *count), at);
        position[n] = at[axis];
    }
    *count = giem_sort_unique(position, *count, 0);
    return position;
}

struct candidate {
    double position, distance;
    size_t index;
};

static int by_position(const void *left, const void *right)
{
    const double a = ((const struct candidate *)left)->position, b = ((const struct candidate *)right)->position;
    return (a > b) - (a < b);
}

/* Always keeps the first and the last. */
static void thin(const struct candidate *candidate, size_t count, double of_distance, double floor,
                 struct giem_picks *picks)
{
    picks->count = 0;
    for (size_t n = 0; n < count; n++) {
        const double gap = picks->count ? candidate[n].position - picks->position[picks->count - 1] : HUGE_VAL;
        if (gap == 0 || (n + 1 < count && gap < fmax(floor, of_distance * candidate[n].distance))) continue;
        picks->index[picks->count] = candidate[n].index;
        picks->position[picks->count++] = candidate[n].position;
    }
}

void giem_require_origin(const struct giem_terrain_request *request)
{
    if (!request->frame)
        giem_refuse(GIEM_IN(request->path),
                    "is in latitude and longitude, so the case needs the place of x = y = 0, as origin: [latitude, "
                    "longitude]. If it is in metres, write topography: {file: ..., coordinates: metres}");
}

bool giem_is_near_origin(const struct giem_terrain_request *request, size_t axis, double degrees)
{
    return fabs(remainder(degrees - request->frame->origin[axis], 360)) <= FARTHEST_DEGREES &&
           (axis == 1 || fabs(degrees) <= NEAREST_TO_POLE);
}

size_t *giem_places_of_picks(const struct giem_picks *picks, size_t count)
{
    size_t *place = GIEM_NEW(size_t, count);
    for (size_t n = 0; n < count; n++) place[n] = SIZE_MAX;
    for (size_t n = 0; n < picks->count; n++) place[picks->index[n]] = n;
    return place;
}

struct giem_picks giem_pick_points(const struct giem_terrain_request *request, size_t axis, const double *position,
                                   size_t count, bool in_degrees)
{
    const struct giem_place place = GIEM_IN(request->path);
    if (in_degrees) giem_require_origin(request);
    size_t surveyed = 0, usable = 0;
    double *survey = survey_along(request, axis, in_degrees, &surveyed);
    struct candidate *candidate = GIEM_NEW(struct candidate, count);
    for (size_t n = 0; n < count; n++) {
        double at = position[n];
        if (!(fabs(at) <= (in_degrees ? 361 : 1e8)))
            giem_refuse(place, "has a coordinate of %g, which is no %s", at,
                        in_degrees ? "latitude or longitude" : "position within the limit of 1e8 m");
        if (in_degrees && axis == 1) at = request->frame->origin[1] + remainder(at - request->frame->origin[1], 360);
        if (in_degrees && !giem_is_near_origin(request, axis, at)) continue;
        const size_t next = giem_count_below(survey, surveyed - 1, at);
        candidate[usable++] =
            (struct candidate){at, fmin(fabs(survey[next] - at), fabs(survey[next ? next - 1 : 0] - at)), n};
    }
    if (usable == 0)
        giem_refuse(place, "covers none of the sites: its %s are far from the case's origin (%g, %g)",
                    axis ? "longitudes" : "latitudes", in_degrees ? request->frame->origin[0] : 0,
                    in_degrees ? request->frame->origin[1] : 0);
    qsort(candidate, usable, sizeof *candidate, by_position);
    for (size_t n = 1; n < usable; n++)
        if (position[candidate[n].index] == position[candidate[n - 1].index])
            giem_refuse(place, "the coordinate %.9g %s is given twice", position[candidate[n].index],
                        axis ? "east" : "north");
    struct giem_picks picks = {0, GIEM_NEW(size_t, usable), GIEM_NEW(double, usable)};
    thin(candidate, usable, 0, 0, &picks);
    for (double floor = GIEM_ROUNDING * (candidate[usable - 1].position - candidate[0].position);
         picks.count > GIEM_MOST_KEPT_POINTS;) {
        thin(candidate, usable, GAP_OF_DISTANCE, floor, &picks);
        floor *= 1.3;
    }
    free(candidate);
    free(survey);
    return picks;
}

struct giem_terrain giem_terrain_on(const struct giem_picks picks[2], bool in_degrees)
{
    const size_t count = picks[0].count * picks[1].count;
    const struct giem_terrain terrain = {{.count = {picks[0].count, picks[1].count},
                                          .position = {picks[0].position, picks[1].position},
                                          .depth = GIEM_NEW(double, count)},
                                         in_degrees,
                                         false};
    for (size_t n = 0; n < count; n++) terrain.lattice.depth[n] = NAN;
    return terrain;
}

bool giem_looks_like_degrees(const struct giem_terrain_request *request, const struct giem_box *range, double step)
{
    /* A survey with a drone may have steps of a metre, but hardly ever under this. */
    const double finest_metres = 0.2, coarsest_degrees = 2;
    if (request->coordinates != GIEM_AS_FILE_SAYS) return request->coordinates == GIEM_IN_DEGREES;
    if (request->says_metres || request->system) return !request->says_metres;
    if (range->low[0] < -91 || range->high[0] > 91 || range->low[1] < -361 || range->high[1] > 361) return false;
    return step < finest_metres || (request->frame && step <= coarsest_degrees);
}

double giem_depth_of_elevation(double elevation, struct giem_place place)
{
    static const double marks[] = {-9999, -99999, -999999, -32768, -32767, 32767, 99999};
    for (size_t i = 0; i < GIEM_COUNT(marks); i++)
        if (elevation == marks[i]) return NAN;
    if (!(fabs(elevation) < 1e20)) return NAN;
    if (fabs(elevation) > GIEM_HIGHEST_ELEVATION)
        giem_refuse(place, "an elevation of %g m is past the limit of %g", elevation, GIEM_HIGHEST_ELEVATION);
    return 0 - elevation;
}
