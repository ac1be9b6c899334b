/* From a file's own coordinates to the case's. */
#include <string.h>

#include "formats/terrain/readers.h"
#include "support/memory.h"

/* Degrees: a file whose axes are turned less than this against the case's keeps its own lines of points. */
#define SMALL_TURN 5.0
/* Any other is sampled this many times finer than it is, so that its peaks and valleys stay. */
#define SAMPLED_FINER 2.0
/* m from the first site. Beyond this a flat earth has no meaning, and the edge's values continue instead. */
#define FARTHEST 3e6

enum { STEPS_ALONG_RIM = 32 };

void giem_take_system(struct giem_terrain_request *request, const char *definition, const char *datum)
{
    if (!request->frame || request->coordinates == GIEM_IN_METRES) return;
    struct giem_system *system = giem_system_open(definition, datum);
    if (!system)
        giem_refuse(GIEM_IN(request->path),
                    "states a projection that PROJ does not know, '%.*s'. If its coordinates are the case's own, write "
                    "topography: {file: ..., coordinates: metres}",
                    (int)giem_min(strcspn(definition, "\n"), 80), definition);
    request->system = system;
    request->says_metres = !giem_facts_of(system).geographic;
    if (!request->says_metres || !giem_agrees_with(request->frame, system, request->point)) return;
    giem_system_free(system);
    request->system = NULL;
}

void giem_place_in_file(const struct giem_terrain_request *request, bool in_degrees, const double point[2],
                        double at[2])
{
    memcpy(at, point, 2 * sizeof *at);
    if (!in_degrees && !request->system) return;
    if (request->system && giem_facts_of(request->system).geographic != in_degrees)
        giem_refuse(GIEM_IN(request->path), "its coordinates are in %s, but its projection %s is not",
                    in_degrees ? "degrees" : "metres", giem_facts_of(request->system).name);
    giem_unproject(request->frame, point, at);
    if (request->system) giem_to_system(request->system, (const double[2]){at[0], at[1]}, at);
    if (in_degrees) at[1] = request->frame->origin[1] + remainder(at[1] - request->frame->origin[1], 360);
}

static void place_in_case(const struct giem_terrain_request *request, const double at[2], double point[2])
{
    double place[2] = {at[0], at[1]};
    if (request->system) giem_from_system(request->system, at, place);
    giem_project(request->frame, place, point);
}

/* The file's lines of points, where they cross the two lines through the first site. Returns whether those run nearly
 * along the case's axes. */
static bool follow_lines(const struct giem_ground *lattice, const struct giem_terrain_request *request,
                         const double site[2], const struct giem_ground *ground)
{
    for (size_t axis = 0; axis < 2; axis++) {
        const size_t nearest = giem_count_below(lattice->position[axis], lattice->count[axis] - 1, site[axis]);
        double before[2] = {0, 0};
        for (size_t i = 0; i < lattice->count[axis]; i++) {
            double at[2] = {site[0], site[1]}, point[2];
            at[axis] = lattice->position[axis][i];
            place_in_case(request, at, point);
            const double along = point[axis] - before[axis], aside = fabs(point[1 - axis] - before[1 - axis]);
            if (!isfinite(along) || (i && along <= 0)) return false;
            if (i == giem_max(nearest, 1) && aside > tan(SMALL_TURN * GIEM_DEGREE) * along) return false;
            ground->position[axis][i] = point[axis];
            memcpy(before, point, sizeof before);
        }
    }
    return true;
}

static struct giem_box box_of_rim(const struct giem_ground *lattice, const struct giem_terrain_request *request)
{
    struct giem_box box = giem_empty_box();
    giem_box_include(&box, request->point);
    for (size_t side = 0; side < 4; side++)
        for (size_t step = 0; step <= STEPS_ALONG_RIM; step++) {
            const size_t axis = side / 2;
            double at[2], point[2];
            at[axis] = lattice->position[axis][side % 2 * (lattice->count[axis] - 1)];
            at[1 - axis] = lattice->position[1 - axis][step * (lattice->count[1 - axis] - 1) / STEPS_ALONG_RIM];
            place_in_case(request, at, point);
            for (size_t i = 0; i < 2; i++)
                if (isfinite(point[i]))
                    giem_box_include_finite(
                        &box, i, fmin(fmax(point[i], request->point[i] - FARTHEST), request->point[i] + FARTHEST));
        }
    return box;
}

/* m: between the file's points at the first site, along the axis where they are closer. */
static double spacing_at(const struct giem_ground *lattice, const struct giem_terrain_request *request,
                         const double site[2])
{
    double least = FARTHEST;
    for (size_t axis = 0; axis < 2; axis++) {
        if (lattice->count[axis] < 2) continue;
        const size_t i = giem_count_below(lattice->position[axis] + 1, lattice->count[axis] - 2, site[axis]);
        double at[2] = {site[0], site[1]}, point[2];
        at[axis] += lattice->position[axis][i + 1] - lattice->position[axis][i];
        place_in_case(request, at, point);
        least = fmin(least, hypot(point[0] - request->point[0], point[1] - request->point[1]));
    }
    return least;
}

static struct giem_ground lattice_around(const struct giem_ground *lattice, const struct giem_terrain_request *request,
                                         const double site[2])
{
    const struct giem_box box = box_of_rim(lattice, request);
    const double step = spacing_at(lattice, request, site) / SAMPLED_FINER;
    struct giem_terrain_request in_case = *request;
    struct giem_picks picks[2];
    in_case.system = NULL;
    for (size_t axis = 0; axis < 2; axis++) {
        const double extent = box.high[axis] - box.low[axis];
        const size_t steps = 1 + giem_clamp_index(extent / step, GIEM_MOST_TERRAIN_POINTS);
        double *position = GIEM_NEW(double, steps + 1);
        for (size_t i = 0; i <= steps; i++) position[i] = box.low[axis] + fmax(extent, 1) * (double)i / (double)steps;
        picks[axis] = giem_pick_points(&in_case, axis, position, steps + 1, false);
        free(picks[axis].index);
        free(position);
    }
    return giem_terrain_on(picks, false).lattice;
}

struct giem_ground giem_terrain_in_case(const struct giem_terrain *terrain, const struct giem_terrain_request *request)
{
    const struct giem_ground *lattice = &terrain->lattice;
    struct giem_ground ground = giem_ground_of_size(lattice->count[0], lattice->count[1]);
    double at[2];
    giem_place_in_file(request, terrain->in_degrees, request->point, at);
    if (!follow_lines(lattice, request, at, &ground)) {
        giem_ground_free(&ground);
        ground = lattice_around(lattice, request, at);
    }
    for (size_t j = 0; j < ground.count[1]; j++)
        for (size_t i = 0; i < ground.count[0]; i++) {
            giem_place_in_file(request, terrain->in_degrees,
                               (const double[2]){ground.position[0][i], ground.position[1][j]}, at);
            if (!isfinite(at[0] + at[1]))
                giem_refuse(GIEM_IN(request->path), "reaches too far from the case's origin or crs for a flat earth");
            ground.depth[j * ground.count[0] + i] = giem_ground_at(lattice, at);
        }
    return ground;
}
