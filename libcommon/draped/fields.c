#include "draped/fields.h"

#include "draped/aloft.h"
#include "draped/drive.h"
#include "draped/equation.h"
#include "draped/reference.h"
#include "support/memory.h"

/* What the jobs share. Each writes its own part of the fields. */
struct survey {
    const struct giem_draped_sighting *sighting;
    struct giem_elements elements;
    double period;
    struct giem_staggered_spectra spectra; /* only the modes */
    struct giem_spot *spot;                /* [site] */
    struct giem_laid_source *laid;         /* NULL for plane waves */
    giem_complex *fields;
};

static struct survey survey_of(const struct giem_draped_sighting *sighting, giem_complex *fields)
{
    struct survey s = {.sighting = sighting,
                       .elements = giem_elements_of(sighting->anomaly),
                       .period = sighting->anomaly->period,
                       .spot = GIEM_NEW(struct giem_spot, sighting->sites->count),
                       .fields = fields};
    giem_clear(fields, sighting->count * sighting->sites->count * GIEM_FIELDS);
    for (size_t n = 0; n < sighting->sites->count; n++) s.spot[n] = giem_spot_of_site(&s.elements, sighting->sites, n);
    if (sighting->sources->type == GIEM_PLANE_WAVE) return s;
    giem_find_modes(s.elements.grid, &s.spectra);
    s.laid = GIEM_NEW(struct giem_laid_source, sighting->count);
    for (size_t n = 0; n < sighting->count; n++) s.laid[n] = giem_lay_source(&s.elements, &sighting->sources[n]);
    return s;
}

static void finish(struct survey *s)
{
    giem_team_sum((double *)s->fields, 2 * s->sighting->count * s->sighting->sites->count * GIEM_FIELDS);
    if (s->laid)
        for (size_t n = 0; n < s->sighting->count; n++) free(s->laid[n].path.spot);
    free(s->laid);
    free(s->spot);
    giem_staggered_spectra_free(&s->spectra);
    giem_elements_free(&s->elements);
}

static giem_complex *fields_of(const struct survey *s, size_t source, size_t site)
{
    return s->fields + (source * s->sighting->sites->count + site) * GIEM_FIELDS;
}

static void load_solutions(const struct survey *s, struct giem_range which, giem_lanes *voltage)
{
    const struct giem_grid *grid = s->elements.grid;
    giem_voltages_of_solution(grid, s->sighting->solution + which.first * 3 * giem_cell_count(grid), which.count,
                              voltage);
}

static void read_some_sites(const struct survey *s, const struct giem_elements *elements, const giem_lanes *voltage,
                            bool in_air, struct giem_places places, giem_complex *readings)
{
#pragma omp parallel for
    for (size_t n = 0; n < s->sighting->sites->count; n++) {
        if (giem_is_in_air(elements->grid, &s->spot[n]) != in_air) continue;
        for (size_t f = 0; f < GIEM_FIELDS; f++) {
            struct giem_sensor sensor = giem_sensor_of_reading(elements, s->period, &s->spot[n], f);
            giem_store_pair(readings, places, n * GIEM_FIELDS + f, giem_read_sensor(&sensor, voltage), false);
            giem_sensor_free(&sensor);
        }
    }
}

/* Writes readings[source][site][GIEM_FIELDS], and uses up the voltages. Sites in the air still lack the free field of a
 * source aloft. */
static void read_sites(const struct survey *s, const struct giem_elements *elements, struct giem_range sources,
                       giem_lanes *voltage, giem_complex *readings)
{
    const struct giem_places places = giem_places_of(0, sources.count, s->sighting->sites->count * GIEM_FIELDS);
    read_some_sites(s, elements, voltage, false, places, readings);
    if (s->laid) giem_add_voltages_aloft(elements, s->period, s->laid + sources.first, sources.count, -1, voltage);
    read_some_sites(s, elements, voltage, true, places, readings);
}

/* For a source aloft: the true one in the true earth, and the one on the grid in the reference. */
static void add_free_fields(const struct survey *s, size_t source, const struct giem_reference *reference,
                            giem_complex *on_grid)
{
    const struct giem_source laid = giem_source_on_grid(&reference->elements, &s->laid[source]);
    for (size_t n = 0; n < s->sighting->sites->count; n++) {
        double point[3];
        if (!giem_is_in_air(s->elements.grid, &s->spot[n])) continue;
        giem_point_of_spot(&reference->elements, &s->spot[n], point);
        giem_add_free_fields(&laid, s->period, point, on_grid + n * GIEM_FIELDS);
        giem_add_free_fields(&s->sighting->sources[source], s->period, s->sighting->sites->point[n],
                             fields_of(s, source, n));
    }
    free(laid.point);
}

/* A wire or a loop takes the layers at its middle. */
static struct giem_reference reference_of(const struct survey *s, const struct giem_source *source)
{
    const struct giem_box box = giem_source_box(source);
    const double middle[3] = {(box.low[0] + box.high[0]) / 2, (box.low[1] + box.high[1]) / 2, 0};
    const struct giem_spot spot = giem_spot_of(&s->elements, middle, 0);
    return giem_reference_at(&s->elements, &spot, s->period);
}

static void correct_source(const struct survey *s, size_t source, giem_lanes *voltage)
{
    const size_t sites = s->sighting->sites->count;
    struct giem_reference reference = reference_of(s, &s->sighting->sources[source]);
    giem_complex *exact = GIEM_NEW(giem_complex, 2 * sites * GIEM_FIELDS), *on_grid = exact + sites * GIEM_FIELDS;
    giem_drive_sources(&reference.elements, s->period, &s->laid[source], 1, voltage);
    giem_radiate_in_reference(&reference, s->spectra.modes, voltage);
    giem_add_voltages_aloft(&reference.elements, s->period, &s->laid[source], 1, 1, voltage);
    read_sites(s, &reference.elements, (struct giem_range){source, 1}, voltage, on_grid);
    if (giem_is_aloft(&s->elements, &s->laid[source])) add_free_fields(s, source, &reference, on_grid);
    giem_exact_in_reference(&reference, &s->laid[source], s->spot, sites, exact);
    for (size_t n = 0; n < sites; n++) {
        const struct giem_turning turning = giem_turning_at(&s->elements, &s->spot[n]);
        giem_correct_fields((struct giem_in_reference){exact + n * GIEM_FIELDS, on_grid + n * GIEM_FIELDS}, &turning,
                            fields_of(s, source, n));
    }
    free(exact);
    giem_reference_free(&reference);
}

static void see_pair(void *context, size_t pair)
{
    const struct survey *s = context;
    const struct giem_range sources = {GIEM_PAIR * pair, giem_min(GIEM_PAIR, s->sighting->count - GIEM_PAIR * pair)};
    giem_lanes *voltage = giem_new_field(s->elements.grid);
    load_solutions(s, sources, voltage);
    read_sites(s, &s->elements, sources, voltage, fields_of(s, sources.first, 0));
    for (size_t source = sources.first; source < sources.first + sources.count; source++) {
        for (size_t n = 0; n < s->sighting->sites->count; n++) {
            const struct giem_turning turning = giem_turning_at(&s->elements, &s->spot[n]);
            giem_turn_readings(&turning, fields_of(s, source, n));
        }
        if (s->laid) correct_source(s, source, voltage);
    }
    free(voltage);
}

void giem_draped_fields(const struct giem_draped_sighting *sighting, giem_complex *fields)
{
    struct survey s = survey_of(sighting, fields);
    giem_team_deal((sighting->count + GIEM_PAIR - 1) / GIEM_PAIR, see_pair, &s);
    finish(&s);
}

/* Writes two fields of each source at one site, which are `stride` apart. */
static void read_sources(const struct survey *s, const struct giem_elements *elements, const giem_lanes *voltage,
                         giem_complex *two, size_t stride)
{
#pragma omp parallel for
    for (size_t source = 0; source < s->sighting->count; source++) {
        struct giem_sensor sensor = giem_sensor_of_source(elements, s->period, &s->laid[source]);
        giem_store_pair(two, (struct giem_places){0, 1}, source * stride, giem_read_sensor(&sensor, voltage), false);
        giem_sensor_free(&sensor);
    }
}

/* Here the layers are those of the site, since its dipoles were solved for. */
static void correct_site(const struct survey *s, size_t site, giem_lanes *voltage)
{
    const struct giem_spot *spot = &s->spot[site];
    struct giem_reference reference = giem_reference_at(&s->elements, spot, s->period);
    giem_complex *on_grid = GIEM_NEW(giem_complex, s->sighting->count * GIEM_FIELDS);
    for (size_t f = 0; f < GIEM_FIELDS; f += GIEM_PAIR) {
        struct giem_sensor sensor[GIEM_PAIR] = {giem_sensor_of_reading(&reference.elements, s->period, spot, f),
                                                giem_sensor_of_reading(&reference.elements, s->period, spot, f + 1)};
        giem_clear_field(s->elements.grid, voltage);
        giem_drive_sensors(s->elements.grid, sensor, GIEM_PAIR, voltage);
        giem_radiate_in_reference(&reference, s->spectra.modes, voltage);
        read_sources(s, &reference.elements, voltage, on_grid + f, GIEM_FIELDS);
        for (size_t n = 0; n < GIEM_PAIR; n++) giem_sensor_free(&sensor[n]);
    }
    const struct giem_turning turning = giem_turning_at(&s->elements, spot);
#pragma omp parallel for schedule(dynamic)
    for (size_t source = 0; source < s->sighting->count; source++) {
        giem_complex exact[GIEM_FIELDS];
        giem_exact_in_reference(&reference, &s->laid[source], spot, 1, exact);
        giem_correct_fields((struct giem_in_reference){exact, on_grid + source * GIEM_FIELDS}, &turning,
                            fields_of(s, source, site));
    }
    free(on_grid);
    giem_reference_free(&reference);
}

static void see_site(void *context, size_t site)
{
    const struct survey *s = context;
    giem_lanes *voltage = giem_new_field(s->elements.grid);
    for (size_t f = 0; f < GIEM_FIELDS; f += GIEM_PAIR) {
        load_solutions(s, (struct giem_range){site * GIEM_FIELDS + f, GIEM_PAIR}, voltage);
        read_sources(s, &s->elements, voltage, fields_of(s, 0, site) + f, s->sighting->sites->count * GIEM_FIELDS);
    }
    for (size_t source = 0; source < s->sighting->count; source++)
        for (size_t f = GIEM_HX; f < GIEM_FIELDS; f++) fields_of(s, source, site)[f] /= giem_zeta(s->period);
    correct_site(s, site, voltage);
    free(voltage);
}

void giem_swapped_draped_fields(const struct giem_draped_sighting *sighting, giem_complex *fields)
{
    struct survey s = survey_of(sighting, fields);
    giem_team_deal(sighting->sites->count, see_site, &s);
    finish(&s);
}
