#include "design/faint.h"

#include "fields/estimate.h"
#include "layered/level.h"
#include "layered/primary.h"
#include "model/pairs.h"
#include "support/memory.h"

/* At so many times a period, the field is the primary one. */
#define STEADY_OVER_OWN 1e12

enum { SAMPLED_SOURCES = 3 };

/* Of H, for a unit moment. A transient's late gates rest on the in-phase part alone. */
static double weakest_signal_of(const struct giem_design *design, size_t s, double period)
{
    const struct giem_source *source = &design->sources->source[s];
    const struct giem_anomaly layers = {
        .described = design->earth->layers, .ground = design->earth->ground, .period = period};
    const giem_complex nothing[3] = {0, 0, 0};
    const struct giem_recording *recording = design->recording;
    struct giem_recording components = *recording;
    struct giem_sites sites = giem_sites_of_source(design->sites, s);
    giem_complex(*fields)[GIEM_FIELDS] = giem_allocate(2 * sites.count, sizeof *fields),
    (*steady)[GIEM_FIELDS] = fields + sites.count;
    struct giem_anomaly at_rest = layers;
    double weakest = HUGE_VAL;
    at_rest.period = STEADY_OVER_OWN * period;
    components.noise_floor[GIEM_MAGNETIC] = 0;
    for (size_t axis = 0; axis < 3 && giem_records(recording, GIEM_MAGNETIC_RATE) && design->longest > 0; axis++)
        components.ignored[GIEM_MAGNETIC][axis] = recording->ignored[GIEM_MAGNETIC_RATE][axis];
    giem_level_fields(&layers, source, &sites, fields[0]);
    giem_level_fields(&at_rest, source, &sites, steady[0]);
    for (size_t n = 0; n < sites.count; n++) {
        giem_complex secondary[3];
        for (size_t axis = 0; axis < 3; axis++) {
            secondary[axis] = fields[n][GIEM_HX + axis] - steady[n][GIEM_HX + axis];
            if (design->longest > 0) secondary[axis] = creal(secondary[axis]);
        }
        weakest = fmin(weakest, giem_reference_length(&(struct giem_yardstick){.recording = &components}, GIEM_MAGNETIC,
                                                      secondary, nothing));
    }
    free(fields);
    giem_sites_free(&sites);
    return isinf(weakest) ? 0 : weakest / giem_source_moment(source);
}

static double weakest_signal(const struct giem_design *design, double period)
{
    double weakest = HUGE_VAL;
    for (size_t n = 0; n < SAMPLED_SOURCES; n++)
        weakest =
            fmin(weakest, weakest_signal_of(design, n * (design->sources->count - 1) / (SAMPLED_SOURCES - 1), period));
    return weakest;
}

static double best_conductivity(const struct giem_material *material)
{
    return fmax(material->conductivity[0], fmax(material->conductivity[1], material->conductivity[2])) /
           (1 - material->chargeability);
}

/* At low frequencies a body's own currents, and those that it gathers from the layers, grow with their induction
 * numbers. */
static double bound_of(const struct giem_design *design, const struct giem_body *body, double period)
{
    const struct giem_layers *layers = &design->earth->layers;
    const double radius = giem_distance(body->bounds.low, body->bounds.high) / 2;
    double to_source = HUGE_VAL, to_site = HUGE_VAL, host = 0;
    for (const struct giem_source *source = design->sources->source;
         source < design->sources->source + design->sources->count; source++) {
        const struct giem_box box = giem_source_box(source);
        double middle[3];
        giem_source_middle(source, middle);
        to_source = fmin(to_source, fmax(0, giem_box_distance(&body->bounds, middle) - giem_distance(box.low, middle)));
    }
    for (size_t n = 0; n < design->sites->count; n++)
        to_site = fmin(to_site, giem_box_distance(&body->bounds, design->sites->point[n]));
    for (size_t l = 0; l <= giem_layer_at(layers, body->bounds.high[2]); l++)
        host = fmax(host, best_conductivity(&layers->material[l]));
    if (design->earth->ground.has_sea) host = fmax(host, best_conductivity(&design->earth->ground.sea));
    const double induction = giem_omega(period) * GIEM_MU0 *
                             (best_conductivity(&body->material) * radius * radius + host * to_source * to_site);
    return fmin(1, induction) * fmin(pow(radius / (to_source * to_site), 3), 2 / pow(to_source + to_site, 3)) /
           (4 * GIEM_PI);
}

double *giem_shares_of_bodies(const struct giem_design *design)
{
    const struct giem_earth *earth = design->earth;
    const double period[2] = {design->period, design->longest};
    bool has_bound = giem_is_paired(design->sites) && design->period > 0;
    for (size_t s = 0; s < design->sources->count; s++)
        has_bound = has_bound && giem_has_primary(&design->sources->source[s]);
    double *share = GIEM_NEW(double, earth->bodies);
    for (size_t b = 0; b < earth->bodies; b++) share[b] = has_bound ? 0 : 1;
    for (size_t p = 0; p < 2 && has_bound && earth->bodies && period[p] > 0; p++) {
        const double signal = weakest_signal(design, period[p]);
        for (size_t b = 0; b < earth->bodies; b++)
            share[b] = fmax(share[b], fmin(1, bound_of(design, &earth->body[b], period[p]) / signal));
    }
    return share;
}
