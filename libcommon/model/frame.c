#include "model/frame.h"

#include <string.h>

#include "support/memory.h"

/* Degrees: a step of about ten metres, for the projection's slopes. */
#define SMALL_ANGLE 1e-4
/* Degrees. No sensor is laid out so well, and a small survey about its origin thus keeps its round angles. */
#define LEAST_TURN 0.1
/* Two systems are the same if they put places so near to each other, in m, up to so far from the survey. */
#define SAME_POSITION 0.01
#define FAR_FROM_SURVEY 1e4

const char *giem_fault_of_crs(const char *crs)
{
    struct giem_system *system = giem_system_open(crs, NULL);
    if (!system) return "is not known to PROJ as a projected system";
    const struct giem_system_facts facts = giem_facts_of(system);
    giem_system_free(system);
    if (facts.geographic) return "is not a projected system, with a northing and an easting";
    return facts.backward ? "has axes that point south or west, but x must be north and y east" : NULL;
}

bool giem_same_frame(const struct giem_frame *a, const struct giem_frame *b)
{
    return strcmp(a->crs, b->crs) == 0 && (*a->crs || (a->origin[0] == b->origin[0] && a->origin[1] == b->origin[1]));
}

struct giem_system *giem_system_of(const struct giem_frame *frame)
{
    struct giem_system *system = *frame->crs ? giem_system_open(frame->crs, NULL) : giem_system_about(frame->origin);
    if (!system) giem_fail("PROJ cannot project to '%s'", frame->crs);
    return system;
}

/* Making one is slow, so the last is kept. */
static const struct giem_system *kept_system(const struct giem_frame *frame)
{
    static struct giem_frame last;
    static struct giem_system *system;
    if (system && giem_same_frame(frame, &last)) return system;
    giem_system_free(system);
    last = *frame;
    return system = giem_system_of(frame);
}

void giem_project(const struct giem_frame *frame, const double geographic[2], double position[2])
{
    giem_to_system(kept_system(frame), geographic, position);
    /* To a micrometre, so that the origin itself is exactly 0. */
    for (size_t axis = 0; axis < 2; axis++) position[axis] = round(1e6 * position[axis]) / 1e6 + 0.0;
}

void giem_unproject(const struct giem_frame *frame, const double position[2], double geographic[2])
{
    giem_from_system(kept_system(frame), position, geographic);
    if (!isfinite(geographic[0] + geographic[1])) memcpy(geographic, frame->origin, sizeof frame->origin);
}

/* Where a metre to the true north, and one to the east, lead in the frame: as [north, east][x, y]. */
static void find_slopes(const struct giem_frame *frame, const double position[2], double slope[2][2])
{
    double place[2];
    giem_unproject(frame, position, place);
    place[0] = fmin(fmax(place[0], 2 * SMALL_ANGLE - 90), 90 - 2 * SMALL_ANGLE);
    const double squared_eccentricity = (2 - 1 / GIEM_INVERSE_FLATTENING) / GIEM_INVERSE_FLATTENING;
    const double flattened = 1 - squared_eccentricity * pow(sin(place[0] * GIEM_DEGREE), 2);
    const double radius[2] = {GIEM_EQUATOR_RADIUS * (1 - squared_eccentricity) / pow(flattened, 1.5),
                              GIEM_EQUATOR_RADIUS * cos(place[0] * GIEM_DEGREE) / sqrt(flattened)};
    for (size_t way = 0; way < 2; way++) {
        double end[2][2];
        for (size_t side = 0; side < 2; side++) {
            double moved[2] = {place[0], place[1]};
            moved[way] += side ? SMALL_ANGLE : -SMALL_ANGLE;
            giem_project(frame, moved, end[side]);
        }
        for (size_t axis = 0; axis < 2; axis++)
            slope[way][axis] = (end[1][axis] - end[0][axis]) / (2 * SMALL_ANGLE * GIEM_DEGREE * radius[way]);
    }
}

double giem_true_north(const struct giem_frame *frame, const double position[2])
{
    if (!giem_is_on_earth(frame)) return 0;
    double slope[2][2];
    find_slopes(frame, position, slope);
    const double degrees = atan2(slope[0][1], slope[0][0]) / GIEM_DEGREE;
    return fabs(degrees) >= LEAST_TURN ? degrees : 0;
}

/* The slopes' singular values are the greatest and the least scale. The second is negative in a mirrored system. */
double giem_worst_scale(const struct giem_frame *frame, const double position[2])
{
    double s[2][2];
    find_slopes(frame, position, s);
    const double turned = hypot(s[0][0] + s[1][1], s[0][1] - s[1][0]) / 2,
                 mirrored = hypot(s[0][0] - s[1][1], s[0][1] + s[1][0]) / 2;
    return turned > 1 && turned > mirrored ? turned + mirrored : turned - mirrored;
}

bool giem_agrees_with(const struct giem_frame *frame, const struct giem_system *system, const double position[2])
{
    for (size_t corner = 0; corner < 3; corner++) {
        double own[2] = {position[0], position[1]}, place[2], other[2];
        if (corner < 2) own[corner] += FAR_FROM_SURVEY;
        giem_unproject(frame, own, place);
        giem_to_system(system, place, other);
        if (!(hypot(other[0] - own[0], other[1] - own[1]) < SAME_POSITION)) return false;
    }
    return true;
}
