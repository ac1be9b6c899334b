/* Warnings of a survey that the physics does not cover. */
#include "formats/case/case.h"
#include "model/pairs.h"

#define SPEED_OF_LIGHT 299792458.0

/* How far a field travels through the air: a plane wave to the highest site, and a source's to its farthest one. */
static double air_path(const struct giem_case *job)
{
    const struct giem_sites *sites = &job->sites;
    double path = 0;
    for (size_t s = 0; s < job->sources.count; s++) {
        const struct giem_box box = giem_source_box(&job->sources.source[s]);
        for (size_t n = 0; n < giem_row_count(sites, s); n++) {
            const double *point = sites->point[giem_site_of(sites, s, n)];
            struct giem_box both = box;
            giem_box_include(&both, point);
            path = fmax(path, giem_case_is_mt(job) ? giem_surface(&job->earth.ground) - point[2]
                                                   : giem_distance(both.low, both.high));
        }
    }
    return path;
}

static void check_air(const struct giem_case *job, double period)
{
    const double by_rock = 0.01 * job->earth.layers.material[0].conductivity[0] / (2 * GIEM_PI * GIEM_EPSILON0),
                 by_path = 0.1 * SPEED_OF_LIGHT / (2 * GIEM_PI * air_path(job));
    if (1 / period > fmin(by_rock, by_path))
        giem_warn(GIEM_IN(job->path),
                  "%g Hz is above %.3g Hz, where displacement currents in the air start to matter for this %s; giem "
                  "takes the air for an insulator",
                  1 / period, fmin(by_rock, by_path), by_rock < by_path ? "top layer" : "survey's size");
}

static void check_layers(const struct giem_case *job, double period)
{
    const struct giem_layers *layers = &job->earth.layers;
    for (size_t l = 0; l < layers->count; l++) {
        giem_complex sigma[3];
        giem_conductivity(&layers->material[l], period, sigma);
        if (fmax(carg(sigma[0]), carg(sigma[2])) < 35 * GIEM_DEGREE) continue;
        giem_warn(GIEM_IN(job->path),
                  "at %g Hz the conductivity of layer %zu has a phase over 35 degrees: it carries waves, which the "
                  "filters do not resolve",
                  1 / period, l + 1);
        break;
    }
}

static void check_sites_on_sources(const struct giem_case *job, bool needs_all)
{
    size_t count = 0, first[2] = {0, 0};
    for (size_t s = job->sources.count; s-- > 0;)
        for (size_t n = giem_row_count(&job->sites, s); n-- > 0;) {
            const size_t site = giem_site_of(&job->sites, s, n);
            if (!giem_is_on_source(&job->sources.source[s], job->sites.point[site])) continue;
            count++;
            first[0] = s;
            first[1] = site;
        }
    if (count == 0) return;
    const struct giem_source *source = &job->sources.source[first[0]];
    const struct giem_place place = {job->path, source->line};
    if (needs_all)
        giem_refuse(place, "site %s lies on source %s, where the field is infinite; move one of them",
                    job->sites.name[first[1]], source->name);
    giem_warn(place,
              "site %s lies on source %s, where the field is infinite; %zu such pair(s) get nan. To compute only the "
              "pairs that are measured, give receivers or offsets",
              job->sites.name[first[1]], source->name, count);
}

static void check_wires_in_air(const struct giem_case *job)
{
    const double surface = giem_surface(&job->earth.ground);
    if (giem_has_relief(&job->earth.ground)) return;
    for (size_t s = 0; s < job->sources.count; s++) {
        const struct giem_source *source = &job->sources.source[s];
        if (!giem_slopes_in_air(source, surface)) continue;
        for (size_t n = 0; n < giem_row_count(&job->sites, s); n++) {
            if (job->sites.point[giem_site_of(&job->sites, s, n)][2] >= surface) continue;
            giem_warn((struct giem_place){job->path, source->line},
                      "source %s rises through the air, so its E at sites in the air cannot be computed and is given "
                      "as nan; H is right",
                      source->name);
            return;
        }
    }
}

void giem_case_check_survey(const struct giem_case *job, bool needs_all)
{
    double shortest = HUGE_VAL;
    for (size_t p = 0; p < job->periods; p++) shortest = fmin(shortest, job->period[p]);
    /* In time, the waves in the air have passed before the first gate. */
    if (!giem_case_is_transient(job)) check_air(job, shortest);
    check_layers(job, shortest);
    giem_case_check_whereabouts(job);
    check_sites_on_sources(job, needs_all);
    check_wires_in_air(job);
}
