#include "design/reach.h"

#include "model/pairs.h"
#include "support/memory.h"

enum { MOST_INTERVALS = 4096 };

struct giem_box giem_survey_box(const struct giem_design *design)
{
    struct giem_box box = giem_empty_box();
    for (size_t n = 0; n < design->sites->count; n++) giem_box_include(&box, design->sites->point[n]);
    for (size_t s = 0; s < design->sources->count; s++)
        for (size_t p = 0; p < design->sources->source[s].points; p++)
            giem_box_include(&box, design->sources->source[s].point[p]);
    return box;
}

struct giem_sample giem_sample_of_survey(const struct giem_design *design)
{
    const struct giem_sites *sites = design->sites;
    const struct giem_sources *sources = design->sources;
    struct giem_sample sample = {.sites = giem_min(sites->count, GIEM_MOST_SAMPLED),
                                 .point = giem_allocate(2 * (size_t)GIEM_MOST_SAMPLED, sizeof *sample.point)};
    for (; sample.points < sample.sites; sample.points++) {
        const size_t site = sample.points * sites->count / sample.sites;
        for (size_t axis = 0; axis < 3; axis++) sample.point[sample.points][axis] = sites->point[site][axis];
        sample.owner[sample.points] = (uint32_t)site;
    }
    size_t all = 0, seen = 0;
    for (size_t s = 0; s < sources->count; s++) all += sources->source[s].points;
    for (size_t s = 0; s < sources->count; s++)
        for (size_t p = 0; p < sources->source[s].points; p++) {
            if (seen++ % (all / GIEM_MOST_SAMPLED + 1)) continue;
            for (size_t axis = 0; axis < 3; axis++)
                sample.point[sample.points][axis] = sources->source[s].point[p][axis];
            sample.owner[sample.points++] = (uint32_t)s;
        }
    return sample;
}

double giem_nearest_offset(const struct giem_design *design, const struct giem_sample *sample, size_t n)
{
    const struct giem_sites *sites = design->sites;
    const size_t owner = sample->owner[n];
    double offset = HUGE_VAL;
    if (n < sample->sites) {
        for (size_t s = 0; s < design->sources->count; s++) {
            const struct giem_source *source = &design->sources->source[s];
            if (giem_is_pair(sites, s, owner) && !giem_is_on_source(source, sample->point[n]))
                offset = fmin(offset, giem_source_distance(source, sample->point[n]));
        }
        return offset;
    }
    const size_t rows = giem_row_count(sites, owner), count = giem_min(rows, GIEM_MOST_SAMPLED);
    for (size_t i = 0; i < count; i++) {
        const double *point = sites->point[giem_site_of(sites, owner, i * rows / count)];
        if (!giem_is_on_source(&design->sources->source[owner], point))
            offset = fmin(offset, giem_distance(point, sample->point[n]));
    }
    return offset;
}

/* Every depth at which the conductivity may change. */
static size_t list_tops(const struct giem_earth *earth, double **tops)
{
    const struct giem_cube *cube = &earth->cube;
    double *top = GIEM_NEW(double, earth->layers.count + 2 * earth->bodies + cube->cells[2] + 1);
    size_t count = 0;
    for (size_t l = 0; l < earth->layers.count; l++)
        top[count++] = l ? earth->layers.top[l] : fmin(earth->ground.top, 0);
    if (cube->conductivity)
        for (size_t k = 0; k <= cube->cells[2]; k++) top[count++] = cube->edge[2][k];
    for (size_t index = 0; index < earth->bodies; index++) {
        const struct giem_body *body = &earth->body[index];
        top[count++] = body->bounds.low[2];
        if (isfinite(body->bounds.high[2])) top[count++] = body->bounds.high[2];
    }
    count = giem_sort_unique(top, count, 0);
    if (count > MOST_INTERVALS) count = giem_sort_unique(top, count, (top[count - 1] - top[0]) / MOST_INTERVALS);
    *tops = top;
    return count;
}

/* The field gets down by the easiest way, which is the worst conductor. */
static double least_conductivity_at(const struct giem_earth *earth, double depth)
{
    const struct giem_cube *cube = &earth->cube;
    double sigma = earth->layers.material[giem_layer_at(&earth->layers, depth)].conductivity[0];
    for (size_t index = 0; index < earth->bodies; index++) {
        const struct giem_body *body = &earth->body[index];
        if (body->bounds.low[2] <= depth && depth < body->bounds.high[2])
            sigma = fmin(sigma, fmin(body->material.conductivity[0], body->material.conductivity[1]));
    }
    if (!giem_earth_has_cube(earth) || depth < cube->anomaly.low[2] || depth >= cube->anomaly.high[2]) return sigma;
    const size_t k = giem_count_below(cube->edge[2] + 1, cube->cells[2] - 1, depth);
    for (size_t column = 0; column < cube->cells[0] * cube->cells[1]; column++) {
        const double value = cube->conductivity[column * cube->cells[2] + k];
        if (value > 0) sigma = fmin(sigma, value);
    }
    return sigma;
}

/* The integral of dz / (skin depth), from the deepest site or source; negative above that. */
static double signed_attenuation(const struct giem_reach *reach, double depth)
{
    const size_t i = giem_count_below(reach->top + 1, reach->count - 1, depth);
    return reach->attenuation[i] + (depth - reach->top[i]) / reach->skin_depth[i];
}

struct giem_reach giem_reach_of(const struct giem_design *design)
{
    struct giem_reach reach;
    reach.count = list_tops(design->earth, &reach.top);
    reach.skin_depth = GIEM_NEW(double, reach.count);
    reach.attenuation = GIEM_NEW(double, reach.count);
    for (size_t i = 0; i < reach.count; i++) {
        const double inside =
            i + 1 < reach.count ? (reach.top[i] + reach.top[i + 1]) / 2 : reach.top[i] + fabs(reach.top[i]) + 1;
        reach.skin_depth[i] =
            giem_skin_depth(least_conductivity_at(design->earth, inside), giem_longest_period(design));
        if (i)
            reach.attenuation[i] =
                reach.attenuation[i - 1] + (reach.top[i] - reach.top[i - 1]) / reach.skin_depth[i - 1];
    }
    double deepest = fmax(giem_survey_box(design).high[2], design->earth->ground.top);
    if (design->sites->ground)
        for (size_t n = 0; n < design->sites->count; n++) deepest = fmax(deepest, design->sites->ground[n]);
    const double at_survey = signed_attenuation(&reach, deepest);
    for (size_t i = 0; i < reach.count; i++) reach.attenuation[i] -= at_survey;
    return reach;
}

void giem_reach_free(struct giem_reach *reach)
{
    free(reach->top);
    free(reach->skin_depth);
    free(reach->attenuation);
}

double giem_attenuation_at(const struct giem_reach *reach, double depth)
{
    return fmax(signed_attenuation(reach, depth), 0);
}

double giem_depth_of_attenuation(const struct giem_reach *reach, double attenuation)
{
    const size_t i = giem_count_below(reach->attenuation + 1, reach->count - 1, attenuation);
    return reach->top[i] + (attenuation - reach->attenuation[i]) * reach->skin_depth[i];
}
