#include "fields/weights.h"

#include <string.h>

#include "model/uncut.h"
#include "support/memory.h"

/* In ln(conductivity). The weights are short sums, so a difference gives their derivative to about this part. */
#define STEP_IN_LOGARITHM 1e-6

/* One site, in an anomaly whose cells may be changed. */
struct trial {
    struct giem_observer observer;
    struct giem_anomaly anomaly;
    const struct giem_read_values *values;
    size_t site;
};

/* A point that the observer has not read has only just gained a weight, which is still far under the rounding. */
static giem_complex *look_up(const struct trial *trial, enum giem_reading_kind kind, const struct giem_readings *wanted)
{
    const struct giem_readings *read = &trial->observer.terms.of[kind];
    const size_t size = trial->observer.width * GIEM_FIELDS;
    giem_complex *values = GIEM_NEW(giem_complex, wanted->points * size);
    for (size_t p = 0; p < wanted->points; p++)
        for (size_t n = read->first_point[trial->site]; n < read->first_point[trial->site + 1]; n++)
            if (giem_distance(read->point[n], wanted->point[p]) == 0)
                memcpy(values + p * size, trial->values->of[kind] + n * size, size * sizeof *values);
    return values;
}

/* The site's fields, with the weights that the trial's cells give now. */
static giem_complex *observe(const struct trial *trial)
{
    struct giem_terms terms = giem_terms_of(&trial->observer.observed, (struct giem_range){trial->site, 1});
    struct giem_read_values values = {.coefficients = trial->values->coefficients};
    giem_complex *fields = GIEM_NEW(giem_complex, trial->observer.width * GIEM_FIELDS);
    values.of[GIEM_OF_FIT] = giem_read_fits(&trial->observer, &terms, values.coefficients);
    for (enum giem_reading_kind kind = GIEM_AT_POINT; kind < GIEM_READING_KINDS; kind++)
        values.of[kind] = look_up(trial, kind, &terms.of[kind]);
    giem_add_terms(&trial->observer, &terms, &values, 1, fields);
    giem_read_values_free(&values);
    giem_terms_free(&terms);
    return fields;
}

static void add_slope(const struct trial *trial, size_t n, const giem_complex *before,
                      struct giem_weight_slopes *slopes)
{
    struct giem_cell *cell = &trial->anomaly.cell[n];
    const struct giem_cell saved = *cell;
    giem_scale_rock(&trial->anomaly, cell, exp(STEP_IN_LOGARITHM));
    giem_complex *field = observe(trial);
    *cell = saved;
    bool changes = false;
    for (size_t i = 0; i < trial->observer.width * GIEM_FIELDS; i++) {
        field[i] = (field[i] - before[i]) / STEP_IN_LOGARITHM;
        changes = changes || field[i] != 0;
    }
    if (!changes) {
        free(field);
        return;
    }
    slopes->slope = giem_grow(slopes->slope, slopes->count, sizeof *slopes->slope);
    slopes->slope[slopes->count++] = (struct giem_weight_slope){trial->site, n, field};
}

/* `tried_for` has for each active cell one more than the last site that it was changed for. */
static void add_neighbourhood(const struct trial *trial, const struct giem_neighbourhood *around,
                              const giem_complex *before, size_t *tried_for, struct giem_weight_slopes *slopes)
{
    const size_t *middle = around->cell, reach = around->reach;
    for (size_t i = 0; i <= 2 * reach; i++)
        for (size_t j = 0; j <= 2 * reach; j++)
            for (size_t k = 0; k <= 2 * reach; k++) {
                const struct giem_cell *cell = giem_find_cell(&trial->anomaly, middle[0] + i - reach,
                                                              middle[1] + j - reach, middle[2] + k - reach);
                if (!cell) continue;
                const size_t n = (size_t)(cell - trial->anomaly.cell);
                if (tried_for[n] != trial->site + 1) add_slope(trial, n, before, slopes);
                tried_for[n] = trial->site + 1;
            }
}

struct giem_weight_slopes giem_slopes_of_weights(const struct giem_observer *observer,
                                                 const struct giem_read_values *values)
{
    struct giem_weight_slopes slopes = {0};
    if (observer->terms.neighbourhoods == 0) return slopes;
    struct trial trial = {.observer = *observer, .anomaly = *observer->observed.anomaly, .values = values};
    size_t *tried_for = GIEM_NEW(size_t, trial.anomaly.count);
    trial.anomaly.cell = giem_duplicate(trial.anomaly.cell, trial.anomaly.count, sizeof *trial.anomaly.cell);
    trial.observer.observed.anomaly = &trial.anomaly;
    for (; trial.site < observer->observed.sites->count; trial.site++) {
        struct giem_terms terms = giem_terms_of(&trial.observer.observed, (struct giem_range){trial.site, 1});
        giem_complex *before = observe(&trial);
        for (size_t n = 0; n < terms.neighbourhoods; n++)
            add_neighbourhood(&trial, &terms.neighbourhood[n], before, tried_for, &slopes);
        free(before);
        giem_terms_free(&terms);
    }
    free(trial.anomaly.cell);
    free(tried_for);
    return slopes;
}

void giem_weight_slopes_free(struct giem_weight_slopes *slopes)
{
    for (size_t n = 0; n < slopes->count; n++) free(slopes->slope[n].field);
    free(slopes->slope);
    *slopes = (struct giem_weight_slopes){0};
}
