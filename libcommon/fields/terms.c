/* Which readings make each site's fields. The rules are those of fields/fields.c and fields/terrain.c. */
#include <string.h>

#include "fields/contact.h"
#include "fields/fit.h"
#include "fields/ladder.h"
#include "fields/observer.h"
#include "support/memory.h"

struct site {
    struct giem_observer *observer;
    size_t number;
    struct giem_stand stand;
};

static void add_term(const struct site *site, enum giem_reading_kind kind, size_t field, size_t index,
                     giem_complex weight)
{
    struct giem_readings *readings = &site->observer->of[kind];
    if (weight == 0) return;
    readings->term = giem_grow(readings->term, readings->terms, sizeof *readings->term);
    readings->term[readings->terms++] = (struct giem_term){site->number * GIEM_FIELDS + field, index, weight};
}

/* Returns the index of its first field. */
static size_t add_point(const struct site *site, enum giem_reading_kind kind, const double point[3])
{
    struct giem_readings *readings = &site->observer->of[kind];
    readings->point = giem_grow(readings->point, readings->points, sizeof *readings->point);
    memcpy(readings->point[readings->points], point, sizeof *readings->point);
    return readings->points++ * GIEM_FIELDS;
}

static void add_incident(const struct site *site, size_t first_field)
{
    for (size_t f = first_field; f < GIEM_FIELDS; f++)
        add_term(site, GIEM_OF_INCIDENT, f, site->number * GIEM_FIELDS + f, 1);
}

/* Each component follows its own polynomials along itself, and is interpolated across. */
static void add_coefficients(const struct site *site, const struct giem_contact *contact, const double point[3],
                             const giem_complex factor[3])
{
    const struct giem_anomaly *anomaly = site->observer->anomaly;
    const struct giem_grid *grid = &anomaly->grid;
    for (size_t f = 0; f < grid->basis->count; f++) {
        const size_t axis = grid->basis->function[f].component, own = contact->cell[axis];
        const double shape = giem_legendre(grid->basis->function[f].degree[axis],
                                           (point[axis] - giem_edge(grid, axis, own)) / giem_width(grid, axis, own));
        const struct giem_stencil stencil = giem_stencil_across(grid, contact, point, axis, GIEM_AT_CENTRES);
        for (size_t c = 0; c < stencil.count; c++) {
            const struct giem_cell *cell =
                giem_find_cell(anomaly, stencil.cell[c][0], stencil.cell[c][1], stencil.cell[c][2]);
            add_term(site, GIEM_OF_COEFFICIENT, axis, (size_t)(cell - anomaly->cell) * grid->basis->count + f,
                     factor[axis] * shape * stencil.weight[c]);
        }
    }
}

/* From the mean of E down a cell of thickness h to its value on top. With k^2 = i omega mu sigma,
 *
 *     mean Ex = Ex sinh(kh) / kh - i omega mu Hy tanh(kh / 2) sinh(kh) / (k^2 h). */
static void add_lifted(const struct site *site, const struct giem_contact *contact, size_t magnetic)
{
    const struct giem_anomaly *anomaly = site->observer->anomaly;
    const double *point = site->stand.point;
    const giem_complex induction = -giem_zeta(anomaly->period), k = csqrt(induction * contact->conductivity);
    const giem_complex kh = k * giem_thickness(&anomaly->grid, contact->cell[2]);
    const giem_complex of_mean = 2 * kh * cexp(-kh) / (1 - cexp(-2 * kh)), of_h = induction * ctanh(kh / 2) / k;
    add_coefficients(site, contact,
                     (const double[3]){point[0], point[1], giem_centre(&anomaly->grid, 2, contact->cell[2])},
                     (const giem_complex[3]){of_mean, of_mean, 0});
    for (size_t axis = 0; axis < 2; axis++) {
        const size_t across = GIEM_HY - axis;
        add_term(site, GIEM_AT_POINT, axis, magnetic + across, axis ? -of_h : of_h);
        add_term(site, GIEM_OF_INCIDENT, axis, site->number * GIEM_FIELDS + across, axis ? -of_h : of_h);
    }
}

static void add_level_site(const struct site *site, const struct giem_contact *contact)
{
    const struct giem_grid *grid = &site->observer->anomaly->grid;
    const double *point = site->stand.point;
    const bool linear = giem_has_slopes(grid->basis);
    const size_t own = add_point(site, GIEM_AT_POINT, point);
    for (size_t f = contact->touches ? GIEM_HX : GIEM_EX; f < GIEM_FIELDS; f++)
        add_term(site, GIEM_AT_POINT, f, own + f, 1);
    if (linear && contact->on_conductor && grid->method == GIEM_BY_MODES) {
        add_lifted(site, contact, own);
        add_incident(site, GIEM_HX);
    } else if (linear && contact->inside) {
        add_coefficients(site, contact, point, (const giem_complex[3]){1, 1, 1});
        add_incident(site, GIEM_HX);
    } else {
        struct giem_stencil stencil = {0};
        if (contact->touches) stencil = giem_stencil_for_integral(grid, contact, point);
        for (size_t c = 0; c < stencil.count; c++) {
            const size_t first = add_point(site, GIEM_AT_POINT, stencil.point[c]);
            for (size_t f = GIEM_EX; f <= GIEM_EZ; f++) add_term(site, GIEM_AT_POINT, f, first + f, stencil.weight[c]);
        }
        add_incident(site, GIEM_EX);
    }
}

static void add_site_on_relief(const struct site *site, const struct giem_levels *levels)
{
    const struct giem_anomaly *anomaly = site->observer->anomaly;
    const double *point = site->stand.point;
    const struct giem_ladder ladder = giem_ladder_for(anomaly, levels, &site->stand);
    struct giem_fit *fit = giem_fit_points(anomaly, &site->stand, 1, GIEM_ON_FACES);
    const size_t first_field = fit->found ? GIEM_HX : GIEM_EX;
    for (size_t t = 0; t < fit->terms; t++)
        for (size_t axis = 0; axis < 3; axis++)
            add_term(site, GIEM_OF_COEFFICIENT, axis, fit->term[t].unknown, fit->term[t].weight[axis]);
    for (size_t i = 0; i < ladder.count; i++) {
        const size_t first = add_point(site, GIEM_AT_DEPTH, (const double[3]){point[0], point[1], ladder.depth[i]});
        for (size_t f = first_field; f < GIEM_FIELDS; f++)
            add_term(site, GIEM_AT_DEPTH, f, first + f,
                     f == GIEM_EZ ? ladder.weight[i] / giem_host_vertical(anomaly, &site->stand, ladder.depth[i])
                                  : ladder.weight[i]);
    }
    add_incident(site, first_field);
    giem_fits_free(fit, 1);
}

void giem_list_readings(struct giem_observer *observer, const struct giem_watch *watch)
{
    const struct giem_anomaly *anomaly = observer->anomaly;
    const struct giem_sites *sites = watch->sites;
    /* Every active cell may come to radiate, also one that equals the host now. */
    struct giem_anomaly radiating = *anomaly;
    radiating.grid.host.count = 0;
    double highest = anomaly->grid.edge[2][0];
    for (size_t n = 0; n < sites->count; n++) highest = fmin(highest, sites->point[n][2]);
    const struct giem_levels levels = giem_levels_for(anomaly, highest);
    for (size_t n = 0; n < sites->count; n++) {
        struct site site = {observer, n, {.point = {sites->point[n][0], sites->point[n][1], sites->point[n][2]}}};
        if (sites->ground) site.stand = giem_stand_on(&anomaly->ground, sites->point[n], sites->ground[n]);
        struct giem_contact *contact = giem_find_contacts(&radiating, site.stand.point, 1);
        const bool on_relief = giem_is_near_relief(anomaly, &site.stand);
        if (on_relief) add_site_on_relief(&site, &levels);
        else add_level_site(&site, contact);
        add_point(&site, GIEM_OF_INCIDENT, on_relief ? sites->point[n] : site.stand.point);
        free(contact);
    }
    free(levels.depth);
}
