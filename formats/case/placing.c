/* Puts the sites and the sources on the ground, and names those that seem to be off it by mistake. */
#include <string.h>

#include "formats/case/sections.h"
#include "support/memory.h"

/* m: a z this near to the ground is on it. */
#define ON_GROUND 0.01
/* m: a surveyed elevation may differ this much from a good map, and more where the map's points are far apart. */
#define USUAL_DIFFERENCE 30.0
#define OF_SPACING 0.2
/* A wire that lies on the ground is cut until it is this near to it, as a part of its length. */
#define SAG_OF_LENGTH 2e-4

enum { DEEPEST_CUT = 8, CHECKS_OF_SAG = 7, MOST_NAMED = 5 };

/* Some sites with one kind of fault. */
struct culprits {
    size_t count;
    char *names;
    struct giem_place place;
};

static void accuse(struct culprits *culprits, const char *name, double metres, struct giem_place place)
{
    if (culprits->count++ >= MOST_NAMED) return;
    char *names = giem_format("%s%s%s by %.4g m", culprits->names ? culprits->names : "", culprits->names ? ", " : "",
                              name, metres);
    if (!culprits->names) culprits->place = place;
    free(culprits->names);
    culprits->names = names;
}

static void tell(struct culprits *culprits, const char *fault, const char *advice)
{
    if (culprits->count)
        giem_warn(culprits->place, "%zu site(s) %s: %s%s. %s", culprits->count, fault, culprits->names,
                  culprits->count > MOST_NAMED ? ", and more" : "", advice);
    free(culprits->names);
}

/* Returns the ground's depth. */
static double place(const struct giem_ground *ground, double point[3], const struct giem_altitude *altitude)
{
    const double depth = giem_ground_at(ground, point);
    if (altitude->from_ground) point[2] += altitude->carried ? giem_ground_at(ground, altitude->carrier) : depth;
    else if (fabs(point[2] - depth) < ON_GROUND) point[2] = depth;
    return depth;
}

static bool is_in_air(const struct giem_ground *ground, double z, double depth)
{
    return z < depth && !giem_is_under_sea_level(ground, z);
}

static double allowed_difference(const struct giem_ground *ground, const double point[2])
{
    double steepest = 0;
    if (!ground->stepped)
        for (size_t axis = 0; axis < 2; axis++) {
            if (ground->count[axis] < 2) continue;
            const size_t i = giem_count_below(ground->position[axis] + 1, ground->count[axis] - 2, point[axis]);
            double low[2] = {point[0], point[1]}, high[2] = {point[0], point[1]};
            low[axis] = ground->position[axis][i];
            high[axis] = ground->position[axis][i + 1];
            steepest = fmax(steepest, fabs(giem_ground_at(ground, high) - giem_ground_at(ground, low)));
        }
    return fmax(USUAL_DIFFERENCE, fmin(OF_SPACING * steepest, 2 * USUAL_DIFFERENCE));
}

static void place_sites(const struct giem_reading *reading)
{
    const struct giem_ground *ground = &reading->job->earth.ground;
    struct giem_sites *sites = &reading->job->sites;
    struct culprits aloft = {0}, buried = {0}, elsewhere = {0}, lifted_twice = {0};
    sites->ground = GIEM_NEW(double, sites->count);
    for (size_t n = 0; n < sites->count; n++) {
        const struct giem_altitude *altitude = &reading->altitude[n];
        double *point = sites->point[n];
        const double given = point[2], depth = place(ground, point, altitude);
        sites->ground[n] = depth;
        if (altitude->anywhere) continue;
        if (!altitude->from_ground && is_in_air(ground, point[2], depth))
            accuse(&aloft, sites->name[n], depth - point[2], altitude->place);
        if ((!altitude->from_ground || altitude->carried) && point[2] > depth)
            accuse(&buried, sites->name[n], point[2] - depth, altitude->place);
        if (altitude->from_ground && fabs(given) > 4 * USUAL_DIFFERENCE && fabs(given - depth) < USUAL_DIFFERENCE)
            accuse(&lifted_twice, sites->name[n], -given, altitude->place);
        /* The elevation may be the sensor's own, or that of the ground under it. */
        const double difference = fmin(fabs(altitude->elevation + depth), fabs(altitude->elevation + point[2]));
        if (altitude->elevation != 0 && difference > allowed_difference(ground, point))
            accuse(&elsewhere, sites->name[n], altitude->elevation + depth, altitude->place);
    }
    const char *const on_purpose =
        reading->names_staggered
            ? "z is depth, which is minus the elevation. On the staggered grid the Z of a ModEM data file counts too, "
              "as in ModEM. Correct it, or give the sites as a table without z"
            : "z is depth, which is minus the elevation. Leave z out to stand on the ground, or give a height above it";
    tell(&aloft, "are in the air", on_purpose);
    tell(&buried, "are buried", on_purpose);
    tell(&elsewhere, "have an elevation that differs from the ground's",
         "giem goes by the ground; check that the sites and the topography have the same coordinates and datum");
    tell(&lifted_twice, "are lifted by about the ground's own elevation",
         "A height counts from the ground; if these are elevations, name the column so");
}

struct draping {
    const struct giem_ground *ground;
    double height, sag;
    size_t points;
    double (*point)[3];
};

static void add_draped(struct draping *draping, const double place[2])
{
    draping->point = giem_grow(draping->point, draping->points, sizeof *draping->point);
    memcpy(draping->point[draping->points++], (const double[3]){place[0], place[1], -draping->height},
           sizeof *draping->point);
}

/* Adds the points after the first. */
static void drape(struct draping *draping, const double from[2], const double to[2], size_t cuts)
{
    const double first = giem_ground_at(draping->ground, from), last = giem_ground_at(draping->ground, to);
    double sag = 0;
    for (size_t n = 1; n <= CHECKS_OF_SAG; n++) {
        const double part = (double)n / (CHECKS_OF_SAG + 1),
                     at[2] = {from[0] + part * (to[0] - from[0]), from[1] + part * (to[1] - from[1])};
        sag = fmax(sag, fabs(giem_ground_at(draping->ground, at) - first - part * (last - first)));
    }
    if (sag <= draping->sag || cuts == DEEPEST_CUT) {
        add_draped(draping, to);
        return;
    }
    const double middle[2] = {(from[0] + to[0]) / 2, (from[1] + to[1]) / 2};
    drape(draping, from, middle, cuts + 1);
    drape(draping, middle, to, cuts + 1);
}

static void drape_wire(const struct giem_ground *ground, struct giem_source *source)
{
    const struct giem_box box = giem_source_box(source);
    struct draping draping = {ground, -source->point[0][2], SAG_OF_LENGTH * giem_distance(box.low, box.high), 0, NULL};
    add_draped(&draping, source->point[0]);
    for (size_t p = 1; p < source->points; p++) drape(&draping, source->point[p - 1], source->point[p], 0);
    free(source->point);
    source->point = draping.point;
    source->points = draping.points;
}

static void place_source(const struct giem_case *job, struct giem_source *source, const struct giem_altitude *altitude)
{
    const struct giem_ground *ground = &job->earth.ground;
    const struct giem_place where = {job->path, source->line};
    if (altitude->from_ground && !altitude->carried && source->type == GIEM_WIRE) drape_wire(ground, source);
    source->ground = GIEM_NEW(double, source->points);
    for (size_t p = 0; p < source->points; p++) source->ground[p] = place(ground, source->point[p], altitude);
    const size_t ends[2] = {0, source->points - 1};
    if (giem_is_grounded(source))
        for (size_t e = 0; e < 2; e++) {
            const double z = source->point[ends[e]][2], depth = source->ground[ends[e]];
            if (is_in_air(ground, z, depth))
                giem_refuse(
                    where,
                    "source %s must drive its current into the ground or the sea, but is %.4g m above the ground "
                    "there, which is at z = %.9g; leave z out to put it on the ground",
                    source->name, depth - z, depth);
        }
    if (!altitude->from_ground && source->point[0][2] == 0 && source->ground[0] < 0)
        giem_warn(where, "source %s at z = 0 is buried by %.4g m; leave z out to put it on the ground", source->name,
                  -source->ground[0]);
}

void giem_place_survey(struct giem_reading *reading)
{
    const struct giem_case *job = reading->job;
    place_sites(reading);
    for (size_t s = 0; s < job->sources.count; s++)
        place_source(job, &job->sources.source[s], &reading->source_altitude[s]);
}
