/* Sites that are in the wrong coordinates. */
#include "formats/case/case.h"

/* In the model's size: sites further than this from it, or closer than the second together, are hardly meant so. */
#define FAR 100.0
#define CLOSE 1e-3
/* m: UTM eastings begin above this. */
#define LEAST_EASTING 1e5

/* Along x and y; structure without end is near everywhere. */
static double distance_across(const struct giem_box *model, double x, double y)
{
    return giem_box_distance(model, (const double[3]){x, y, model->low[2]});
}

static bool could_be_degrees(const struct giem_box *sites)
{
    return fmax(fabs(sites->low[0]), fabs(sites->high[0])) <= 180 &&
           fmax(fabs(sites->low[1]), fabs(sites->high[1])) <= 360 && sites->low[0] != 0 && sites->low[1] != 0;
}

static const char *likely_cause(const struct giem_box *model, const struct giem_box *sites, double near)
{
    if (distance_across(model, sites->low[1], sites->low[0]) < near)
        return "x and y may be swapped: x is north, and y is east";
    if (could_be_degrees(sites))
        return "they may be in degrees: name those columns latitude and longitude, and give an origin";
    if (fabs(sites->low[0]) > LEAST_EASTING || fabs(sites->low[1]) > LEAST_EASTING)
        return "they may be in UTM, and the model in local coordinates";
    return "the model may be in UTM or in other units, and the sites in local coordinates";
}

void giem_case_check_whereabouts(const struct giem_case *job)
{
    const struct giem_sites *sites = &job->sites;
    struct giem_box around = giem_empty_box();
    for (size_t n = 0; n < sites->count; n++) giem_box_include(&around, sites->point[n]);
    const double spread = giem_distance(around.low, around.high);
    if (sites->count > 1 && spread == 0)
        giem_warn(GIEM_IN(job->path),
                  "all %zu sites are at one place, (%g, %g); were their coordinates filled in, or are they only in "
                  "latitude and longitude?",
                  sites->count, around.low[0], around.low[1]);
    if (giem_earth_is_empty(&job->earth)) return;
    const struct giem_box faces = giem_earth_faces(&job->earth), model = giem_earth_bounds(&job->earth);
    double size = fmax(faces.high[2], 0), nearest = HUGE_VAL;
    for (size_t axis = 0; axis < 3; axis++) size = fmax(size, faces.high[axis] - faces.low[axis]);
    for (size_t n = 0; n < sites->count; n++)
        nearest = fmin(nearest, distance_across(&model, sites->point[n][0], sites->point[n][1]));
    const struct giem_box *finite =
        giem_earth_has_cube(&job->earth) && faces.low[0] < faces.high[0] && faces.low[1] < faces.high[1] ? &faces
                                                                                                         : &model;
    if (finite == &faces) nearest = fmax(nearest, distance_across(&faces, around.low[0], around.low[1]) - spread);
    if (size > 0 && nearest > FAR * size)
        giem_warn(GIEM_IN(job->path),
                  "every site is far outside the model: %.4g km or more from structure that is %.4g km wide; %s",
                  nearest / 1000, size / 1000, likely_cause(finite, &around, FAR * size));
    else if (sites->count > 2 && around.high[0] > around.low[0] && around.high[1] > around.low[1] &&
             spread < fmin(CLOSE * size, 10) && could_be_degrees(&around))
        giem_warn(GIEM_IN(job->path),
                  "all sites lie within %.3g m of each other; they may be in degrees: name those columns latitude and "
                  "longitude, and give an origin",
                  spread);
}
