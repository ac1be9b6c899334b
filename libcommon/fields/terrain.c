#include "fields/terrain.h"

#include <string.h>

#include "fields/depths.h"
#include "fields/fit.h"
#include "fields/ladder.h"
#include "layered/level.h"
#include "layered/normal.h"
#include "support/memory.h"

/* Where the sea conducts this many times better than the rock, the rock tells better how much current crosses the
 * floor. */
#define FAR_BETTER_SEA 10.0

/* The sites that are on or near the relief, or in the air. Their fields are [source][site][GIEM_FIELDS]. */
struct near_sites {
    const struct giem_earth *shapes;
    const struct giem_solved *solved;
    size_t count;
    struct giem_stand *stand;
    double (*point)[3];
    giem_complex *total;
};

/* Each rank adds its own part. */
static void add_anomalous(const struct near_sites *near)
{
    const struct giem_anomaly *anomaly = near->solved->scattering.anomaly;
    const size_t sources = near->solved->scattering.sources;
    double highest = anomaly->grid.edge[2][0],
           (*points)[3] = giem_allocate(GIEM_MOST_LEVELS * near->count, sizeof *points);
    for (size_t n = 0; n < near->count; n++) highest = fmin(highest, near->stand[n].point[2]);
    const struct giem_levels levels = giem_levels_for(anomaly, highest);
    struct giem_ladder *ladder = GIEM_NEW(struct giem_ladder, near->count);
    size_t count = 0;
    for (size_t n = 0; n < near->count; n++) {
        ladder[n] = giem_ladder_for(anomaly, &levels, &near->stand[n]);
        for (size_t i = 0; i < ladder[n].count; i++)
            memcpy(points[count++], (const double[3]){near->point[n][0], near->point[n][1], ladder[n].depth[i]},
                   sizeof *points);
    }
    giem_complex *fields = GIEM_NEW(giem_complex, count * sources * GIEM_FIELDS), *next = fields;
    giem_fields_at_depths(&near->solved->scattering, points[0], count, fields);
    for (size_t n = 0; n < near->count; n++)
        for (size_t i = 0; i < ladder[n].count; i++) {
            const giem_complex sigma = giem_host_vertical(anomaly, &near->stand[n], ladder[n].depth[i]);
            for (size_t s = 0; s < sources; s++, next += GIEM_FIELDS) {
                next[GIEM_EZ] /= sigma;
                for (size_t f = 0; f < GIEM_FIELDS; f++)
                    near->total[(s * near->count + n) * GIEM_FIELDS + f] += ladder[n].weight[i] * next[f];
            }
        }
    void *const arrays[] = {points, levels.depth, ladder, fields};
    for (size_t i = 0; i < GIEM_COUNT(arrays); i++) free(arrays[i]);
}

static bool is_on_body(const struct giem_earth *shapes, const double point[3], double thickness)
{
    for (size_t b = 0; b < shapes->bodies; b++)
        if (giem_body_holds(&shapes->body[b], (const double[3]){point[0], point[1], point[2] + thickness})) return true;
    return false;
}

/* The current across the seafloor is a small part of that along it, and the fit's error would drown it. So the part of
 * E that is square to the floor is taken from the rock, where it is large. `integral` has E on the rock's side. */
static void match_seafloor(const struct near_sites *near, size_t n, const giem_complex *integral)
{
    const struct giem_anomaly *anomaly = near->solved->scattering.anomaly;
    const struct giem_stand *stand = &near->stand[n];
    if (!stand->on_ground || stand->medium != GIEM_IN_SEA) return;
    const size_t layer = giem_cell_at(&anomaly->grid, 2, stand->point[2]);
    const giem_complex *rock = &anomaly->background[3 * layer];
    const double sea = anomaly->ground.sea.conductivity[0];
    if (sea < FAR_BETTER_SEA * cabs(rock[0]) ||
        is_on_body(near->shapes, stand->point, giem_thickness(&anomaly->grid, layer)))
        return;
    double normal[3];
    giem_ground_normal(anomaly, stand->point, normal);
    for (size_t s = 0; s < near->solved->scattering.sources; s++) {
        const size_t at = (s * near->count + n) * GIEM_FIELDS;
        giem_complex excess = 0;
        for (size_t axis = 0; axis < 3; axis++)
            excess += normal[axis] * (near->total[at + axis] - rock[axis] / sea * integral[at + axis]);
        for (size_t axis = 0; axis < 3; axis++) near->total[at + axis] -= normal[axis] * excess;
    }
}

static void compute_near(const struct near_sites *near)
{
    const size_t sources = near->solved->scattering.sources;
    const struct giem_range own = giem_own_share(near->count);
    for (size_t s = 0; s < sources; s++)
        giem_incident_fields(near->solved, s, (const double *)(near->point + own.first), own.count,
                             near->total + (s * near->count + own.first) * GIEM_FIELDS);
    add_anomalous(near);
    const size_t values = sources * near->count * GIEM_FIELDS;
    giem_complex *integral = giem_duplicate(near->total, values, sizeof *integral);
    const struct giem_scattering *scattering = &near->solved->scattering;
    giem_fit_fields(scattering->anomaly,
                    &(struct giem_fitting){near->stand, near->count, sources, scattering->field, near->total});
    giem_team_sum((double *)near->total, 2 * values);
    giem_team_sum((double *)integral, 2 * values);
    for (size_t n = 0; n < near->count; n++) match_seafloor(near, n, integral);
    free(integral);
}

struct giem_site_fields giem_fields_on_terrain(const struct giem_earth *earth, const struct giem_solved *solved,
                                               const struct giem_sites *sites)
{
    const struct giem_anomaly *anomaly = solved->scattering.anomaly;
    if (!giem_has_ground(&anomaly->ground)) return giem_fields_in_own_rock(earth, solved, sites);
    const size_t sources = solved->scattering.sources, values = sources * sites->count * GIEM_FIELDS;
    struct near_sites near = {earth,
                              solved,
                              0,
                              GIEM_NEW(struct giem_stand, sites->count),
                              giem_allocate(sites->count, sizeof *near.point),
                              GIEM_NEW(giem_complex, values)};
    struct giem_sites others = {.point = giem_allocate(sites->count, sizeof *others.point)};
    bool *is_near = GIEM_NEW(bool, sites->count);
    for (size_t n = 0; n < sites->count; n++) {
        const struct giem_stand stand = giem_stand_on(&anomaly->ground, sites->point[n], sites->ground[n]);
        is_near[n] = giem_is_near_relief(anomaly, &stand);
        if (is_near[n]) {
            near.stand[near.count] = stand;
            memcpy(near.point[near.count++], sites->point[n], sizeof stand.point);
        } else {
            memcpy(others.point[others.count++], stand.point, sizeof stand.point);
        }
    }
    compute_near(&near);
    struct giem_site_fields of_others = giem_fields_in_own_rock(earth, solved, &others);
    const struct giem_site_fields fields = {GIEM_NEW(giem_complex, values), GIEM_NEW(giem_complex, values)};
    const giem_complex *next[2] = {of_others.total, near.total};
    for (size_t s = 0; s < sources; s++) {
        giem_level_fields(anomaly, &solved->sources[s], sites, fields.normal + s * sites->count * GIEM_FIELDS);
        for (size_t n = 0; n < sites->count; n++) {
            memcpy(fields.total + (s * sites->count + n) * GIEM_FIELDS, next[is_near[n]],
                   GIEM_FIELDS * sizeof *fields.total);
            next[is_near[n]] += GIEM_FIELDS;
        }
    }
    giem_site_fields_free(&of_others);
    void *const arrays[] = {near.stand, near.point, near.total, others.point, is_near};
    for (size_t i = 0; i < GIEM_COUNT(arrays); i++) free(arrays[i]);
    return fields;
}
