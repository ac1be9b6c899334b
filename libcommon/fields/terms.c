#include "fields/terms.h"

#include <string.h>

#include "fields/contact.h"
#include "fields/detour.h"
#include "fields/fit.h"
#include "support/memory.h"

/* Where the sea conducts far better than the rock, the rock tells better how much current crosses the floor. It takes
 * over between these two ratios. */
#define BETTER_SEA 3.0
#define FAR_BETTER_SEA 30.0
/* In skin depths: nothing of the field on top is left in the mean of a cell so thick. */
#define TOO_THICK_FOR_MEAN 300.0

/* Where some of a site's field is taken. */
struct place {
    size_t site;
    double point[3];
    struct giem_stand stand;
    bool near_relief;
    double electric, magnetic; /* its shares of the site's E and H */
    struct giem_range contacts;
    bool is_fitted;
    size_t fit;
};

struct builder {
    const struct giem_observed *observed;
    struct giem_terms terms;
    size_t places;
    struct place *place;
    struct giem_contacts contacts;
    double *share_of_fit;
};

static void add_place(struct builder *b, struct place place)
{
    b->place = giem_grow(b->place, b->places, sizeof place);
    b->place[b->places++] = place;
}

static void add_level_places(struct builder *b, struct place place)
{
    const struct giem_anomaly *anomaly = b->observed->anomaly;
    struct giem_detour detour = {.footing = GIEM_IN_WHOLE_CELL};
    memcpy(place.point, place.stand.point, sizeof place.point);
    if (b->observed->shapes && b->observed->shapes->bodies)
        detour = giem_detour_for(b->observed->shapes, &anomaly->grid, place.point);
    const double share = place.electric;
    if (detour.footing == GIEM_NEAR_WHOLE_CELLS) place.electric = 0;
    add_place(b, place);
    if (detour.footing != GIEM_NEAR_WHOLE_CELLS) return;
    for (size_t i = 0; i < 2; i++) {
        struct place aside = {.site = place.site, .electric = share * detour.weight[i]};
        memcpy(aside.point, detour.point[i], sizeof aside.point);
        aside.stand = giem_stand_on(&anomaly->ground, aside.point, giem_ground_at(&anomaly->ground, aside.point));
        aside.stand.sea_leads = place.stand.sea_leads;
        if (aside.electric != 0) add_place(b, aside);
    }
}

/* Where the sea conducts nearly as the host does, the site has places of both kinds. */
static void add_places(struct builder *b, size_t site, size_t number)
{
    const struct giem_anomaly *anomaly = b->observed->anomaly;
    const struct giem_sites *sites = b->observed->sites;
    struct place place = {
        .site = number,
        .stand = giem_stand_on(&anomaly->ground, sites->point[site], sites->ground ? sites->ground[site] : 0)};
    const double lead = giem_lead_of_sea(anomaly, giem_cell_at(&anomaly->grid, 2, place.stand.point[2]));
    memcpy(place.point, sites->point[site], sizeof place.point);
    for (size_t leads = 0; leads < 2; leads++) {
        place.stand.sea_leads = leads;
        place.electric = place.magnetic = leads ? lead : 1 - lead;
        place.near_relief = giem_is_near_relief(anomaly, &place.stand);
        if (place.electric == 0) continue;
        if (place.near_relief) add_place(b, place);
        else add_level_places(b, place);
    }
}

static void add_neighbourhood(struct builder *b, const size_t cell[3], size_t reach)
{
    struct giem_terms *terms = &b->terms;
    terms->neighbourhood = giem_grow(terms->neighbourhood, terms->neighbourhoods, sizeof *terms->neighbourhood);
    terms->neighbourhood[terms->neighbourhoods++] = (struct giem_neighbourhood){{cell[0], cell[1], cell[2]}, reach};
}

static void find_contacts(struct builder *b)
{
    double(*points)[3] = giem_allocate(b->places, sizeof *points);
    size_t count = 0, *of_point = GIEM_NEW(size_t, b->places);
    for (size_t p = 0; p < b->places; p++) {
        if (b->place[p].near_relief || b->place[p].electric == 0) continue;
        memcpy(points[count], b->place[p].point, sizeof *points);
        of_point[count++] = p;
    }
    b->contacts = giem_find_contacts(b->observed->anomaly, points[0], count);
    for (size_t c = 0; c < b->contacts.count; c++) {
        struct giem_range *own = &b->place[of_point[b->contacts.contact[c].point]].contacts;
        if (own->count++ == 0) own->first = c;
        add_neighbourhood(b, b->contacts.contact[c].cell, 1);
    }
    free(points);
    free(of_point);
}

static void take_share(void *shares, size_t stand, const struct giem_fit *fit)
{
    ((double *)shares)[stand] = fit->share;
}

/* In line with a source in the cells, the coefficients swing from cell to cell. A fit evens that out. */
static void find_fits(struct builder *b)
{
    const struct giem_anomaly *anomaly = b->observed->anomaly;
    size_t *count = &b->terms.of[GIEM_OF_FIT].points;
    for (size_t p = 0; p < b->places; p++) {
        struct place *place = &b->place[p];
        place->is_fitted = place->near_relief || (b->observed->in_cells > 0 && place->contacts.count > 0);
        if (!place->is_fitted) continue;
        place->fit = (*count)++;
        b->terms.stand = giem_grow(b->terms.stand, place->fit, sizeof place->stand);
        b->terms.stand[place->fit] = place->stand;
        size_t cell[3];
        for (size_t axis = 0; axis < 3; axis++)
            cell[axis] = giem_cell_at(&anomaly->grid, axis, place->stand.point[axis]);
        add_neighbourhood(b, cell, GIEM_REACH_OF_FIT);
    }
    b->share_of_fit = GIEM_NEW(double, *count);
    giem_each_fit(anomaly, b->terms.stand, *count, (struct giem_fit_user){take_share, b->share_of_fit});
}

/* The fields that are read at one point, and the site that they go to. */
struct reading {
    struct giem_readings *list;
    size_t first, site;
};

static struct reading read_at(struct builder *b, const struct place *place, enum giem_reading_kind kind,
                              const double point[3])
{
    struct giem_readings *list = &b->terms.of[kind];
    size_t n = list->first_point[place->site];
    while (n < list->points && giem_distance(list->point[n], point) > 0) n++;
    if (n == list->points) {
        list->point = giem_grow(list->point, list->points++, sizeof *list->point);
        memcpy(list->point[n], point, sizeof *list->point);
    }
    return (struct reading){list, n * GIEM_FIELDS, place->site};
}

static struct reading read_fit(struct builder *b, const struct place *place)
{
    return (struct reading){&b->terms.of[GIEM_OF_FIT], place->fit * GIEM_FIELDS, place->site};
}

/* The site's field `to` gains so much of the reading's field `from`. */
static void add(struct reading reading, size_t to, size_t from, giem_complex weight)
{
    struct giem_readings *list = reading.list;
    if (weight == 0) return;
    list->term = giem_grow(list->term, list->terms, sizeof *list->term);
    list->term[list->terms++] = (struct giem_term){reading.site * GIEM_FIELDS + to, reading.first + from, weight};
}

/* All three components of E, or of H. */
static void add_vector(struct reading reading, enum giem_field first, double weight)
{
    for (size_t f = first; f < (size_t)first + 3; f++) add(reading, f, f, weight);
}

/* Each component follows its own polynomials along itself, and is interpolated across. */
static void add_coefficients(struct builder *b, const struct place *place, const struct giem_contact *contact,
                             double depth, const giem_complex factor[3])
{
    const struct giem_anomaly *anomaly = b->observed->anomaly;
    const struct giem_grid *grid = &anomaly->grid;
    const double point[3] = {place->point[0], place->point[1], depth};
    const struct reading unknowns = {&b->terms.of[GIEM_OF_COEFFICIENT], 0, place->site};
    for (size_t f = 0; f < grid->basis->count; f++) {
        const size_t axis = grid->basis->function[f].component, own = contact->cell[axis];
        const double shape = giem_legendre(grid->basis->function[f].degree[axis],
                                           (point[axis] - giem_edge(grid, axis, own)) / giem_width(grid, axis, own));
        const struct giem_stencil stencil = giem_stencil_across(grid, contact, point, axis, GIEM_AT_CENTRES);
        for (size_t c = 0; c < stencil.count; c++) {
            const struct giem_cell *cell =
                giem_find_cell(anomaly, stencil.cell[c][0], stencil.cell[c][1], stencil.cell[c][2]);
            if (cell)
                add(unknowns, axis, (size_t)(cell - anomaly->cell) * grid->basis->count + f,
                    factor[axis] * shape * stencil.weight[c]);
        }
    }
}

/* From the mean of E down a cell of thickness h to its value on the ground, where Ez = 0. With k^2 = i omega mu sigma,
 *
 *     Ex = mean Ex kh / sinh(kh) + i omega mu Hy tanh(kh / 2) / k. */
static void add_lifted(struct builder *b, const struct place *place, const struct giem_contact *contact, double share)
{
    const struct giem_anomaly *anomaly = b->observed->anomaly;
    const giem_complex induction = -giem_zeta(anomaly->period);
    giem_complex of_mean[3] = {0, 0, 0};
    for (size_t axis = 0; axis < 2; axis++) {
        const giem_complex k = csqrt(induction * contact->sigma[axis]);
        const giem_complex kh = k * giem_thickness(&anomaly->grid, contact->cell[2]);
        const giem_complex of_h = (axis ? -share : share) * induction * ctanh(kh / 2) / k;
        if (creal(kh) < TOO_THICK_FOR_MEAN) of_mean[axis] = share * kh / csinh(kh);
        add(read_at(b, place, GIEM_AT_POINT, place->point), axis, GIEM_HY - axis, of_h);
        add(read_at(b, place, GIEM_OF_INCIDENT, place->point), axis, GIEM_HY - axis, of_h);
    }
    add_coefficients(b, place, contact, giem_centre(&anomaly->grid, 2, contact->cell[2]), of_mean);
}

/* In a good conductor the integral is a small difference of large fields, and the linear basis itself is better. The
 * constant basis keeps to the integral, as the paper does. Returns the share that goes by the integral. */
static double add_contact(struct builder *b, const struct place *place, const struct giem_contact *contact)
{
    const struct giem_grid *grid = &b->observed->anomaly->grid;
    const double share = place->electric * contact->share;
    const double lifted = giem_has_slopes(grid->basis) && grid->method == GIEM_BY_MODES ? contact->on_conductor : 0;
    const double inside = giem_has_slopes(grid->basis) ? (1 - lifted) * contact->inside : 0;
    const double fitted = place->is_fitted ? b->observed->in_cells * b->share_of_fit[place->fit] : 0;
    const double unfitted = share * (1 - fitted), by_integral = share * (1 - lifted - inside);
    if (unfitted * lifted != 0) add_lifted(b, place, contact, unfitted * lifted);
    if (unfitted * inside != 0)
        add_coefficients(b, place, contact, place->point[2],
                         (const giem_complex[3]){unfitted * inside, unfitted * inside, unfitted * inside});
    add_vector(read_fit(b, place), GIEM_EX, share * fitted * (lifted + inside));
    if (by_integral == 0) return 0;
    const struct giem_stencil stencil = giem_stencil_for_integral(grid, contact, place->point);
    for (size_t c = 0; c < stencil.count; c++)
        add_vector(read_at(b, place, GIEM_AT_POINT, stencil.point[c]), GIEM_EX, by_integral * stencil.weight[c]);
    return by_integral;
}

static void add_level_terms(struct builder *b, const struct place *place)
{
    const struct reading incident = read_at(b, place, GIEM_OF_INCIDENT, place->point),
                         own = read_at(b, place, GIEM_AT_POINT, place->point);
    double untouched = 1, by_integral = 0;
    for (size_t c = place->contacts.first; c < place->contacts.first + place->contacts.count; c++) {
        untouched -= b->contacts.contact[c].share;
        by_integral += add_contact(b, place, &b->contacts.contact[c]);
    }
    add_vector(own, GIEM_EX, place->electric * untouched);
    add_vector(incident, GIEM_EX, place->electric * untouched + by_integral);
    add_vector(own, GIEM_HX, place->magnetic);
    add_vector(incident, GIEM_HX, place->magnetic);
}

static bool is_on_body(const struct giem_earth *shapes, const double point[3], double thickness)
{
    for (size_t n = 0; shapes && n < shapes->bodies; n++)
        if (giem_body_holds(&shapes->body[n], (const double[3]){point[0], point[1], point[2] + thickness})) return true;
    return false;
}

/* E near the relief is the first matrix times the fit, and the second times the integral. */
struct matrices {
    giem_complex of_fit[3][3], of_integral[3][3];
};

/* The current across the seafloor is a small part of that along it, and the fit's error would drown it. So the part of
 * E that is square to the floor is taken from the integral, which has E on the rock's side, where it is large. */
static struct matrices matrices_near_relief(const struct builder *b, const struct place *place)
{
    const struct giem_anomaly *anomaly = b->observed->anomaly;
    const struct giem_stand *stand = &place->stand;
    const size_t layer = giem_cell_at(&anomaly->grid, 2, stand->point[2]);
    const giem_complex *rock = &anomaly->background[3 * layer];
    const double sea = anomaly->ground.sea.conductivity[0], fitted = b->share_of_fit[place->fit];
    double from_rock = 0, normal[3];
    if (stand->on_ground && stand->medium == GIEM_IN_SEA &&
        !is_on_body(b->observed->shapes, stand->point, giem_thickness(&anomaly->grid, layer)))
        from_rock = giem_rise(log(sea / cabs(rock[0])), log(BETTER_SEA), log(FAR_BETTER_SEA));
    giem_ground_normal(anomaly, stand->point, normal);
    struct matrices matrices;
    for (size_t to = 0; to < 3; to++)
        for (size_t from = 0; from < 3; from++) {
            const double replaced = from_rock * normal[to] * normal[from], kept = (to == from) - replaced;
            matrices.of_fit[to][from] = place->electric * fitted * kept;
            matrices.of_integral[to][from] = place->electric * (1 - fitted) * kept;
            if (replaced != 0) matrices.of_integral[to][from] += place->electric * replaced * rock[from] / sea;
        }
    return matrices;
}

static void add_matrix(struct reading reading, const giem_complex matrix[3][3], const giem_complex factor[3])
{
    for (size_t to = 0; to < 3; to++)
        for (size_t from = 0; from < 3; from++) add(reading, to, from, matrix[to][from] * factor[from]);
}

static void add_relief_terms(struct builder *b, const struct place *place)
{
    static const giem_complex whole[3] = {1, 1, 1};
    const struct giem_anomaly *anomaly = b->observed->anomaly;
    const struct matrices matrices = matrices_near_relief(b, place);
    const struct giem_ladder ladder = giem_ladder_for(anomaly, &b->observed->levels, &place->stand);
    const struct reading incident = read_at(b, place, GIEM_OF_INCIDENT, place->point);
    add_matrix(read_fit(b, place), matrices.of_fit, whole);
    add_matrix(incident, matrices.of_integral, whole);
    add_vector(incident, GIEM_HX, place->magnetic);
    for (size_t i = 0; i < ladder.count; i++) {
        const double weight = ladder.weight[i], point[3] = {place->point[0], place->point[1], ladder.depth[i]};
        const struct reading level = read_at(b, place, GIEM_AT_DEPTH, point);
        const giem_complex vertical = giem_host_vertical(anomaly, &place->stand, ladder.depth[i]);
        add_matrix(level, matrices.of_integral, (const giem_complex[3]){weight, weight, weight / vertical});
        add_vector(level, GIEM_HX, place->magnetic * weight);
    }
}

struct giem_terms giem_terms_of(const struct giem_observed *observed, struct giem_range sites)
{
    struct builder b = {.observed = observed};
    for (size_t n = 0; n < sites.count; n++) add_places(&b, sites.first + n, n);
    find_contacts(&b);
    find_fits(&b);
    for (size_t kind = GIEM_AT_POINT; kind < GIEM_READING_KINDS; kind++)
        b.terms.of[kind].first_point = GIEM_NEW(size_t, sites.count + 1);
    for (size_t p = 0; p < b.places; p++) {
        const struct place *place = &b.place[p];
        if (place->near_relief) add_relief_terms(&b, place);
        else add_level_terms(&b, place);
        for (size_t kind = GIEM_AT_POINT; kind < GIEM_READING_KINDS; kind++)
            b.terms.of[kind].first_point[place->site + 1] = b.terms.of[kind].points;
    }
    free(b.place);
    free(b.contacts.contact);
    free(b.share_of_fit);
    return b.terms;
}

void giem_terms_free(struct giem_terms *terms)
{
    for (size_t kind = 0; kind < GIEM_READING_KINDS; kind++) {
        free(terms->of[kind].term);
        free(terms->of[kind].point);
        free(terms->of[kind].first_point);
    }
    free(terms->stand);
    free(terms->neighbourhood);
}
