#include "fields/observer.h"

#include <string.h>

#include "fields/depths.h"
#include "fields/embedded.h"
#include "fields/excitation.h"
#include "fields/fit.h"
#include "layered/normal.h"
#include "layered/plane_wave.h"
#include "support/memory.h"

struct giem_observer giem_observer_of(const struct giem_watch *watch)
{
    const struct giem_sites *sites = watch->sites;
    double highest = watch->anomaly->grid.edge[2][0];
    for (size_t n = 0; n < sites->count; n++) highest = fmin(highest, sites->point[n][2]);
    struct giem_observer observer = {
        .observed = {watch->anomaly, watch->shapes, sites, giem_largest_share_in_cells(watch->sources),
                     giem_levels_for(watch->anomaly, highest)},
        .width = watch->width,
        .filter_step = watch->sources->source[0].type == GIEM_PLANE_WAVE ? GIEM_FILTER_STEP : GIEM_FINE_FILTER_STEP};
    observer.terms = giem_terms_of(&observer.observed, (struct giem_range){0, sites->count});
    return observer;
}

void giem_observer_free(struct giem_observer *observer)
{
    giem_terms_free(&observer->terms);
    free(observer->observed.levels.depth);
}

static giem_complex *room_for(const struct giem_observer *observer, const struct giem_readings *readings)
{
    return GIEM_NEW(giem_complex, readings->points * observer->width * GIEM_FIELDS);
}

/* Where a term's reading of one solution lies among all of its kind. */
static size_t place_of(const struct giem_observer *observer, enum giem_reading_kind kind, size_t index, size_t solution)
{
    if (kind == GIEM_OF_COEFFICIENT) return solution * giem_unknowns(observer->observed.anomaly) + index;
    return (index / GIEM_FIELDS * observer->width + solution) * GIEM_FIELDS + index % GIEM_FIELDS;
}

/* From the coefficients to the fits' values, or back. */
struct fitting {
    const struct giem_observer *observer;
    const giem_complex *from;
    giem_complex *to;
};

static void apply_fit(void *context, size_t stand, const struct giem_fit *fit)
{
    const struct fitting *job = context;
    for (size_t s = 0; s < job->observer->width; s++) {
        giem_complex *electric = job->to + place_of(job->observer, GIEM_OF_FIT, stand * GIEM_FIELDS, s);
        const giem_complex *field = job->from + place_of(job->observer, GIEM_OF_COEFFICIENT, 0, s);
        for (size_t t = 0; t < fit->terms; t++)
            for (size_t axis = 0; axis < 3; axis++)
                electric[axis] += fit->term[t].weight[axis] * field[fit->term[t].unknown];
    }
}

static void apply_fit_transposed(void *context, size_t stand, const struct giem_fit *fit)
{
    const struct fitting *job = context;
    for (size_t s = 0; s < job->observer->width; s++) {
        const giem_complex *electric = job->from + place_of(job->observer, GIEM_OF_FIT, stand * GIEM_FIELDS, s);
        giem_complex *field = job->to + place_of(job->observer, GIEM_OF_COEFFICIENT, 0, s);
        for (size_t t = 0; t < fit->terms; t++)
            for (size_t axis = 0; axis < 3; axis++)
                field[fit->term[t].unknown] += fit->term[t].weight[axis] * electric[axis];
    }
}

giem_complex *giem_read_fits(const struct giem_observer *observer, const struct giem_terms *terms,
                             const giem_complex *coefficients)
{
    struct fitting job = {observer, coefficients, room_for(observer, &terms->of[GIEM_OF_FIT])};
    giem_each_fit(observer->observed.anomaly, terms->stand, terms->of[GIEM_OF_FIT].points,
                  (struct giem_fit_user){apply_fit, &job});
    return job.to;
}

/* The ranks share out the points. */
static giem_complex *read_incident(const struct giem_observer *observer, const struct giem_solved *solved)
{
    const struct giem_anomaly *anomaly = observer->observed.anomaly;
    const struct giem_readings *readings = &observer->terms.of[GIEM_OF_INCIDENT];
    const struct giem_range own = giem_own_share(readings->points);
    giem_complex *values = room_for(observer, readings), *fields = GIEM_NEW(giem_complex, own.count * GIEM_FIELDS);
    for (size_t s = 0; s < solved->sources; s++) {
        const struct giem_source *source = &solved->source[s];
        if (source->in_cells == 1) continue;
        giem_normal_fields(&anomaly->layers, anomaly->period, source, (const double *)(readings->point + own.first),
                           own.count, fields);
        const giem_complex gain =
            source->type == GIEM_PLANE_WAVE ? giem_plane_wave_gain(anomaly) : 1 - source->in_cells;
        for (size_t i = 0; i < own.count * GIEM_FIELDS; i++)
            values[place_of(observer, GIEM_OF_INCIDENT, own.first * GIEM_FIELDS + i, s)] = gain * fields[i];
    }
    free(fields);
    return values;
}

struct giem_read_values giem_take_readings(const struct giem_observer *observer, const struct giem_solved *solved)
{
    const struct giem_readings *at_point = &observer->terms.of[GIEM_AT_POINT],
                               *at_depth = &observer->terms.of[GIEM_AT_DEPTH];
    const struct giem_scattering scattering = {observer->observed.anomaly, solved->field, observer->width,
                                               observer->filter_step, solved->imposed};
    const struct giem_read_values values = {solved->field,
                                            {[GIEM_OF_FIT] = giem_read_fits(observer, &observer->terms, solved->field),
                                             [GIEM_AT_POINT] = room_for(observer, at_point),
                                             [GIEM_AT_DEPTH] = room_for(observer, at_depth),
                                             [GIEM_OF_INCIDENT] = read_incident(observer, solved)}};
    giem_scattered_fields(&scattering, (const double *)at_point->point, at_point->points, values.of[GIEM_AT_POINT]);
    giem_fields_at_depths(&scattering, (const double *)at_depth->point, at_depth->points, values.of[GIEM_AT_DEPTH]);
    return values;
}

void giem_read_values_free(struct giem_read_values *values)
{
    for (size_t kind = 0; kind < GIEM_READING_KINDS; kind++) free(values->of[kind]);
}

void giem_add_terms(const struct giem_observer *observer, const struct giem_terms *terms,
                    const struct giem_read_values *values, size_t sites, giem_complex *fields)
{
    for (enum giem_reading_kind kind = GIEM_OF_COEFFICIENT; kind < GIEM_READING_KINDS; kind++) {
        const giem_complex *read = kind == GIEM_OF_COEFFICIENT ? values->coefficients : values->of[kind];
        for (size_t s = 0; s < observer->width; s++)
            for (size_t t = 0; t < terms->of[kind].terms; t++) {
                const struct giem_term *term = &terms->of[kind].term[t];
                fields[s * sites * GIEM_FIELDS + term->target] +=
                    term->weight * read[place_of(observer, kind, term->index, s)];
            }
    }
}

/* Adds the weights on the readings of one kind. */
static void add_transposed_terms(const struct giem_observer *observer, enum giem_reading_kind kind,
                                 const giem_complex *weights, giem_complex *on_readings)
{
    const struct giem_readings *readings = &observer->terms.of[kind];
    for (size_t s = 0; s < observer->width; s++)
        for (size_t t = 0; t < readings->terms; t++) {
            const struct giem_term *term = &readings->term[t];
            on_readings[place_of(observer, kind, term->index, s)] +=
                term->weight * weights[s * observer->observed.sites->count * GIEM_FIELDS + term->target];
        }
}

static giem_complex *weights_on(const struct giem_observer *observer, enum giem_reading_kind kind,
                                const giem_complex *weights)
{
    giem_complex *on_points = room_for(observer, &observer->terms.of[kind]);
    add_transposed_terms(observer, kind, weights, on_points);
    return on_points;
}

static int by_depth(const void *left, const void *right)
{
    const double a = ((const struct giem_emitter *)left)->point[2], b = ((const struct giem_emitter *)right)->point[2];
    return (a > b) - (a < b);
}

/* By reciprocity each point becomes an electric and a magnetic dipole. An emitter's strength is real, so the real and
 * the imaginary parts take a pass each. */
static void add_dipoles(const struct giem_observer *observer, const struct giem_filter *filter,
                        const giem_complex *on_points, size_t solution, giem_complex *field)
{
    const struct giem_readings *readings = &observer->terms.of[GIEM_AT_POINT];
    const size_t unknowns = giem_unknowns(observer->observed.anomaly);
    struct giem_emitter *emitter = GIEM_NEW(struct giem_emitter, readings->points);
    giem_complex *part = GIEM_NEW(giem_complex, unknowns);
    for (size_t imaginary = 0; imaginary < 2; imaginary++) {
        size_t count = 0;
        for (size_t p = 0; p < readings->points; p++) {
            bool emits = false;
            for (size_t f = 0; f < GIEM_FIELDS; f++) {
                giem_complex strength = on_points[(p * observer->width + solution) * GIEM_FIELDS + f];
                if (f >= GIEM_HX) strength /= giem_zeta(observer->observed.anomaly->period);
                emitter[count].strength[f] = imaginary ? cimag(strength) : creal(strength);
                emits = emits || emitter[count].strength[f] != 0;
            }
            if (emits) memcpy(emitter[count++].point, readings->point[p], sizeof *readings->point);
        }
        qsort(emitter, count, sizeof *emitter, by_depth);
        giem_clear(part, unknowns);
        giem_excite_by_emitters(observer->observed.anomaly, filter, (struct giem_emitters){count, emitter}, part);
        for (size_t i = 0; i < unknowns; i++) field[i] += imaginary ? GIEM_I * part[i] : part[i];
    }
    free(emitter);
    free(part);
}

static void transpose_points(const struct giem_observer *observer, const giem_complex *weights, giem_complex *field)
{
    const struct giem_anomaly *anomaly = observer->observed.anomaly;
    const struct giem_readings *readings = &observer->terms.of[GIEM_AT_POINT];
    if (readings->points == 0) return;
    struct giem_box reach = giem_empty_box();
    for (size_t p = 0; p < readings->points; p++) giem_box_include(&reach, readings->point[p]);
    /* The same filter as giem_scattered_fields makes, so that the transpose is exact. */
    struct giem_filter filter = giem_filter_within(&anomaly->grid, &reach, observer->filter_step);
    giem_complex *on_points = weights_on(observer, GIEM_AT_POINT, weights);
    for (size_t s = 0; s < observer->width; s++)
        add_dipoles(observer, &filter, on_points, s, field + s * giem_unknowns(anomaly));
    free(on_points);
    giem_filter_free(&filter);
}

static void transpose_coefficients(const struct giem_observer *observer, const giem_complex *weights,
                                   giem_complex *current)
{
    const struct giem_anomaly *anomaly = observer->observed.anomaly;
    const size_t functions = anomaly->grid.basis->count;
    giem_complex *on_fits = weights_on(observer, GIEM_OF_FIT, weights);
    struct fitting job = {observer, on_fits, current};
    add_transposed_terms(observer, GIEM_OF_COEFFICIENT, weights, current);
    giem_each_fit(anomaly, observer->terms.stand, observer->terms.of[GIEM_OF_FIT].points,
                  (struct giem_fit_user){apply_fit_transposed, &job});
    for (size_t s = 0; s < observer->width; s++)
        for (size_t n = 0; n < anomaly->count; n++)
            for (size_t f = 0; f < functions; f++)
                current[(s * anomaly->count + n) * functions + f] /=
                    giem_cell_volume(&anomaly->grid, anomaly->cell[n].index);
    free(on_fits);
}

void giem_observe_transposed(const struct giem_observer *observer, const giem_complex *weights,
                             struct giem_adjoint_source source)
{
    const struct giem_readings *at_depth = &observer->terms.of[GIEM_AT_DEPTH];
    giem_complex *on_depths = weights_on(observer, GIEM_AT_DEPTH, weights);
    giem_depths_transposed(&(struct giem_scattering){.anomaly = observer->observed.anomaly, .sources = observer->width},
                           (const double *)at_depth->point, at_depth->points, on_depths, source.field);
    free(on_depths);
    transpose_points(observer, weights, source.field);
    if (giem_reads_coefficients(observer)) transpose_coefficients(observer, weights, source.current);
}
