#include "fields/observer.h"

#include <string.h>

#include "fields/depths.h"
#include "fields/excitation.h"
#include "support/memory.h"

struct giem_observer giem_observer_of(const struct giem_anomaly *anomaly, const struct giem_watch *watch)
{
    struct giem_observer observer = {.anomaly = anomaly, .sites = watch->sites->count, .width = watch->width};
    giem_list_readings(&observer, watch);
    const struct giem_readings *at_depth = &observer.of[GIEM_AT_DEPTH], *at_point = &observer.of[GIEM_AT_POINT];
    if (at_depth->points)
        observer.depths = giem_depths_plan(anomaly, at_depth->point[0], at_depth->points, watch->width);
    struct giem_box reach = giem_empty_box();
    for (size_t p = 0; p < at_point->points; p++) giem_box_include(&reach, at_point->point[p]);
    /* The same filter as giem_scattered_fields makes, so that the transpose is exact. */
    if (at_point->points) observer.filter = giem_filter_within(&anomaly->grid, &reach, watch->filter_step);
    return observer;
}

void giem_observer_free(struct giem_observer *observer)
{
    for (size_t kind = 0; kind < GIEM_READING_KINDS; kind++) {
        free(observer->of[kind].term);
        free(observer->of[kind].point);
    }
    giem_filter_free(&observer->filter);
    giem_depths_free(observer->depths);
}

/* Where a term's reading of one solution lies among all of its kind. */
static size_t place_of(const struct giem_observer *observer, enum giem_reading_kind kind, size_t index, size_t solution)
{
    if (kind == GIEM_OF_COEFFICIENT) return solution * giem_unknowns(observer->anomaly) + index;
    return (index / GIEM_FIELDS * observer->width + solution) * GIEM_FIELDS + index % GIEM_FIELDS;
}

static void add_terms(const struct giem_observer *observer, enum giem_reading_kind kind, const giem_complex *values,
                      giem_complex *fields)
{
    const struct giem_readings *readings = &observer->of[kind];
    for (size_t s = 0; s < observer->width; s++)
        for (const struct giem_term *term = readings->term; term < readings->term + readings->terms; term++)
            fields[s * observer->sites * GIEM_FIELDS + term->target] +=
                term->weight * values[place_of(observer, kind, term->index, s)];
}

void giem_observe(const struct giem_observer *observer, const struct giem_scattering *scattering, giem_complex *fields)
{
    add_terms(observer, GIEM_OF_COEFFICIENT, scattering->field, fields);
    for (enum giem_reading_kind kind = GIEM_AT_POINT; kind <= GIEM_AT_DEPTH; kind++) {
        const struct giem_readings *readings = &observer->of[kind];
        if (readings->points == 0) continue;
        giem_complex *values = GIEM_NEW(giem_complex, readings->points * observer->width * GIEM_FIELDS);
        if (kind == GIEM_AT_POINT) giem_scattered_fields(scattering, readings->point[0], readings->points, values);
        else giem_depths_apply(observer->depths, scattering, values);
        add_terms(observer, kind, values, fields);
        free(values);
    }
}

void giem_observe_incident(const struct giem_observer *observer, const giem_complex *incident, giem_complex *fields)
{
    const struct giem_readings *readings = &observer->of[GIEM_OF_INCIDENT];
    for (const struct giem_term *term = readings->term; term < readings->term + readings->terms; term++)
        fields[term->target] += term->weight * incident[term->index];
}

static giem_complex *transposed_terms(const struct giem_observer *observer, enum giem_reading_kind kind,
                                      const giem_complex *weights)
{
    const struct giem_readings *readings = &observer->of[kind];
    giem_complex *values = GIEM_NEW(giem_complex, readings->points * observer->width * GIEM_FIELDS);
    for (size_t s = 0; s < observer->width; s++)
        for (const struct giem_term *term = readings->term; term < readings->term + readings->terms; term++)
            values[place_of(observer, kind, term->index, s)] +=
                term->weight * weights[s * observer->sites * GIEM_FIELDS + term->target];
    return values;
}

static int by_depth(const void *left, const void *right)
{
    const double a = ((const struct giem_emitter *)left)->point[2], b = ((const struct giem_emitter *)right)->point[2];
    return (a > b) - (a < b);
}

/* By reciprocity each point becomes an electric and a magnetic dipole. An emitter's strength is real, so the real and
 * the imaginary parts take a pass each. */
static void add_dipoles(const struct giem_observer *observer, const giem_complex *on_points, size_t solution,
                        giem_complex *field)
{
    const struct giem_readings *readings = &observer->of[GIEM_AT_POINT];
    const size_t unknowns = giem_unknowns(observer->anomaly);
    struct giem_emitter *emitter = GIEM_NEW(struct giem_emitter, readings->points);
    giem_complex *part = GIEM_NEW(giem_complex, unknowns);
    for (size_t imaginary = 0; imaginary < 2; imaginary++) {
        size_t count = 0;
        for (size_t p = 0; p < readings->points; p++) {
            bool emits = false;
            for (size_t f = 0; f < GIEM_FIELDS; f++) {
                giem_complex strength = on_points[(p * observer->width + solution) * GIEM_FIELDS + f];
                if (f >= GIEM_HX) strength /= giem_zeta(observer->anomaly->period);
                emitter[count].strength[f] = imaginary ? cimag(strength) : creal(strength);
                emits = emits || emitter[count].strength[f] != 0;
            }
            if (emits) memcpy(emitter[count++].point, readings->point[p], sizeof *readings->point);
        }
        qsort(emitter, count, sizeof *emitter, by_depth);
        giem_clear(part, unknowns);
        giem_excite_by_emitters(observer->anomaly, &observer->filter, (struct giem_emitters){count, emitter}, part);
        for (size_t i = 0; i < unknowns; i++) field[i] += imaginary ? GIEM_I * part[i] : part[i];
    }
    free(emitter);
    free(part);
}

void giem_observe_transposed(const struct giem_observer *observer, const giem_complex *weights,
                             struct giem_adjoint_source source)
{
    const struct giem_anomaly *anomaly = observer->anomaly;
    const size_t unknowns = giem_unknowns(anomaly), functions = anomaly->grid.basis->count;
    const struct giem_readings *own = &observer->of[GIEM_OF_COEFFICIENT];
    for (size_t s = 0; s < observer->width; s++)
        for (const struct giem_term *term = own->term; term < own->term + own->terms; term++)
            source.current[s * unknowns + term->index] +=
                term->weight * weights[s * observer->sites * GIEM_FIELDS + term->target] /
                giem_cell_volume(&anomaly->grid, anomaly->cell[term->index / functions].index);
    if (observer->depths) {
        giem_complex *on_points = transposed_terms(observer, GIEM_AT_DEPTH, weights);
        giem_depths_transposed(observer->depths, on_points, source.field);
        free(on_points);
    }
    if (observer->of[GIEM_AT_POINT].points) {
        giem_complex *on_points = transposed_terms(observer, GIEM_AT_POINT, weights);
        for (size_t s = 0; s < observer->width; s++) add_dipoles(observer, on_points, s, source.field + s * unknowns);
        free(on_points);
    }
}
