#include "formats/netcdf/estimates.h"

#include <string.h>

#include "fields/extrapolation.h"
#include "formats/netcdf/rows.h"
#include "layered/primary.h"
#include "model/pairs.h"
#include "support/memory.h"

struct estimate {
    struct giem_variable error, change;
};

static const struct estimate of_part[] = {
    [GIEM_TOTAL] = {{"error", "", "1", "estimated relative error of E or of H, whichever is larger", GIEM_DOUBLE},
                    {"change", "", "1", "relative change of E or of H since the coarser grid", GIEM_DOUBLE}},
    [GIEM_ANOMALOUS] = {{"anomalous_error", "", "1", "the error, relative to the anomalous field", GIEM_DOUBLE},
                        {"anomalous_change", "", "1", "the change, relative to the anomalous field", GIEM_DOUBLE}},
    [GIEM_SECONDARY] = {{"secondary_error", "", "1", "the error, relative to the secondary field", GIEM_DOUBLE},
                        {"secondary_change", "", "1", "the change, relative to the secondary field", GIEM_DOUBLE}},
};

static const struct giem_variable changes[GIEM_KEPT_CHANGES] = {
    {"field_change", "field complex", NULL, "E (V m-1) and H (A m-1), less those on the coarser grid", GIEM_DOUBLE},
    {"second_field_change", "field complex", NULL, "the field_change of the coarser grid", GIEM_DOUBLE},
    {"third_field_change", "field complex", NULL, "the second_field_change of the coarser grid", GIEM_DOUBLE}};

static const struct giem_variable extrapolated = {"extrapolation", "field complex", NULL,
                                                  "the total E (V m-1) and H (A m-1), less those of the grid itself",
                                                  GIEM_DOUBLE};

static const struct estimate of_impedance = {
    {"impedance_error", "site", "1", "estimated relative error of the impedance tensor", GIEM_DOUBLE},
    {"impedance_change", "site", "1", "relative change of the impedance tensor since the coarser grid", GIEM_DOUBLE}};

struct giem_coarser giem_open_coarser(const char *path, const struct giem_inputs *inputs,
                                      const struct giem_comparison *comparison)
{
    const struct giem_file file = giem_file_open(path, "fields");
    struct giem_lineage on_any_grid = inputs->lineage;
    on_any_grid.hash[GIEM_OF_GRID] = 0;
    giem_require_kin(&file, &on_any_grid, "the other files");
    /* The groups of a survey with pairs are gathered into one file, which has no room for an extrapolation. */
    const bool oblique = giem_has_variable(giem_input(inputs, "model"), "tilt");
    const bool may_extrapolate = oblique && !comparison->for_transient && !giem_is_paired(comparison->sites);
    return (struct giem_coarser){file, oblique, comparison->for_transient || may_extrapolate,
                                 may_extrapolate && giem_changes_in(&file) + 1 >= GIEM_KEPT_CHANGES &&
                                     giem_order_is_known(comparison->shapes, comparison->anomaly)};
}

static void define(const struct giem_file *file, const struct estimate *estimate)
{
    giem_define_rows(file, estimate->error);
    giem_define_rows(file, estimate->change);
}

void giem_estimates_define(const struct giem_file *file, const struct giem_coarser *coarser,
                           const struct giem_sources *sources)
{
    bool all_have_primary = true;
    for (size_t s = 0; s < sources->count; s++)
        all_have_primary = all_have_primary && giem_has_primary(&sources->source[s]);
    giem_put_version(file, GIEM_FORMAT_OF_MODES);
    define(file, &of_part[GIEM_TOTAL]);
    define(file, &of_part[GIEM_ANOMALOUS]);
    if (all_have_primary) define(file, &of_part[GIEM_SECONDARY]);
    if (sources->source[0].type == GIEM_PLANE_WAVE) {
        giem_define(file, of_impedance.error);
        giem_define(file, of_impedance.change);
    }
    if (!coarser->keeps_changes) return;
    giem_add_dimension(file, "field", GIEM_FIELDS);
    for (size_t n = 0; n < giem_min(1 + giem_changes_in(&coarser->fields), GIEM_KEPT_CHANGES); n++)
        giem_define_rows(file, changes[n]);
    if (!coarser->extrapolates) return;
    giem_put_version(file, GIEM_FORMAT_OF_FLAGS);
    giem_define_rows(file, extrapolated);
}

/* What a part's size counts from, as [row][GIEM_FIELDS]. The total field counts from the primary H in the air. */
static giem_complex *origin_of(const struct giem_judged *judged, enum giem_field_part part, double period)
{
    const struct giem_sites *sites = judged->sites;
    const size_t rows = giem_row_count(sites, judged->number);
    if (part == GIEM_ANOMALOUS) return giem_duplicate(judged->fields.normal, rows * GIEM_FIELDS, sizeof(giem_complex));
    giem_complex(*primary)[GIEM_FIELDS] = giem_allocate(rows, sizeof *primary);
    for (size_t n = 0; n < rows; n++) {
        const size_t site = giem_site_of(sites, judged->number, n);
        if (part == GIEM_TOTAL) giem_add_counted_primary(judged->source, sites, site, judged->ground, primary[n]);
        else giem_add_free_fields(judged->source, period, sites->point[site], primary[n]);
    }
    return primary[0];
}

static double *read_for_sites(const struct giem_file *file, const char *name)
{
    return giem_has_variable(file, name) ? giem_get(file, name, GIEM_DOUBLE, giem_dimension(file, "site")) : NULL;
}

giem_complex *giem_read_fields_of_grid(const struct giem_file *file, size_t source, double share)
{
    giem_complex *fields = giem_read_fields(file, source, GIEM_TOTAL);
    giem_complex *step = giem_get_rows(file, extrapolated.name, source, 2 * (size_t)GIEM_FIELDS);
    if (step)
        for (size_t i = 0; i < giem_rows_in_file(file, source) * GIEM_FIELDS; i++) fields[i] -= (1 - share) * step[i];
    free(step);
    return fields;
}

/* The sources that are judged together. Their fields are [source][row][GIEM_FIELDS]. */
struct trial {
    const struct giem_file *file;
    const struct giem_coarser *coarser;
    const struct giem_judged *judged;
    size_t rows;
    giem_complex *fine, *coarse, *change[GIEM_KEPT_CHANGES];
    struct giem_extrapolation extrapolation;
    bool *is_extrapolated; /* for each row; NULL until that is decided */
};

/* What an estimate is of: the impedance, or a part of one source's fields. */
struct measure {
    const struct estimate *estimate;
    size_t source;
    giem_complex *origin; /* NULL for the impedance */
    bool is_total;
};

static double *changes_between(const struct trial *t, const struct measure *measure, const giem_complex *fine,
                               const giem_complex *coarse)
{
    const size_t size = t->rows * GIEM_FIELDS, first = measure->source * size;
    const struct giem_judged *judged = &t->judged[measure->source];
    const struct giem_yardstick yardstick = {&judged->sites->recording, giem_source_moment(judged->source),
                                             measure->origin, measure->is_total};
    double *change = GIEM_NEW(double, t->rows);
    if (measure->origin)
        giem_change_of_fields((struct giem_two_levels){fine + first, coarse + first, judged->fields.normal}, &yardstick,
                              t->rows, change);
    else
        giem_change_of_impedance(
            (const struct giem_two_levels[2]){{fine, coarse, NULL}, {fine + size, coarse + size, NULL}}, t->rows,
            change);
    return change;
}

/* The first estimate that comes here decides which rows are extrapolated. */
static void take_errors_of_extrapolation(struct trial *t, const struct measure *measure, double *error)
{
    giem_complex *const *result = t->extrapolation.from_level;
    double *last = changes_between(t, measure, result[0], result[1]),
           *before = changes_between(t, measure, result[1], result[2]),
           *step = changes_between(t, measure, result[0], t->fine);
    const bool decides = !t->is_extrapolated;
    if (decides) t->is_extrapolated = GIEM_NEW(bool, t->rows);
    for (size_t n = 0; n < t->rows; n++) {
        const double own = giem_error_of_extrapolation(last[n], before[n], step[n]);
        if (decides) t->is_extrapolated[n] = own < error[n];
        if (t->is_extrapolated[n]) error[n] = own;
    }
    free(last);
    free(before);
    free(step);
}

static void put_estimate(struct trial *t, const struct measure *measure)
{
    const size_t source = t->judged[measure->source].number;
    const char *const name[2] = {measure->estimate->error.name, measure->estimate->change.name};
    double *const value[2] = {GIEM_NEW(double, t->rows), changes_between(t, measure, t->fine, t->coarse)};
    double *before = measure->origin ? giem_get_rows(&t->coarser->fields, name[1], source, 1)
                                     : read_for_sites(&t->coarser->fields, name[1]);
    giem_estimate_errors(value[1], before, t->rows, t->coarser->oblique, value[0]);
    if (t->coarser->extrapolates) take_errors_of_extrapolation(t, measure, value[0]);
    for (size_t i = 0; i < 2; i++) {
        if (measure->origin) giem_put_rows(t->file, name[i], source, value[i]);
        else giem_put_part(t->file, name[i], (struct giem_part){.first = {0, t->rows}}, value[i]);
        free(value[i]);
    }
    free(before);
}

static void put_part(struct trial *t, size_t source, enum giem_field_part part)
{
    if (!giem_has_variable(t->file, of_part[part].error.name)) return;
    giem_complex *origin = origin_of(&t->judged[source], part, t->file->lineage.period);
    put_estimate(t, &(struct measure){&of_part[part], source, origin, part == GIEM_TOTAL});
    free(origin);
}

/* Takes one source's fields and their changes, and passes those on to the new file. */
static void take_source(const struct trial *t, size_t s)
{
    const size_t size = t->rows * GIEM_FIELDS, number = t->judged[s].number;
    giem_complex *coarse = giem_read_fields_of_grid(&t->coarser->fields, number, 0);
    for (size_t i = 0; i < size; i++) {
        t->fine[s * size + i] = t->judged[s].fields.total[i];
        t->coarse[s * size + i] = coarse[i];
        t->change[0][s * size + i] = t->judged[s].fields.total[i] - coarse[i];
    }
    for (size_t n = 0; n < giem_changes_in(t->file); n++) {
        giem_complex *earlier = n ? giem_read_field_changes(&t->coarser->fields, number, n - 1) : NULL;
        if (earlier) memcpy(t->change[n] + s * size, earlier, size * sizeof *earlier);
        giem_put_rows(t->file, changes[n].name, number, t->change[n] + s * size);
        free(earlier);
    }
    free(coarse);
}

static void put_extrapolation(const struct trial *t, size_t s)
{
    giem_complex *total = t->judged[s].fields.total, *step = GIEM_NEW(giem_complex, t->rows * GIEM_FIELDS);
    const giem_complex *result = t->extrapolation.from_level[0] + s * t->rows * GIEM_FIELDS;
    for (size_t n = 0; n < t->rows; n++) {
        if (!t->is_extrapolated[n]) continue;
        for (size_t i = n * GIEM_FIELDS; i < (n + 1) * GIEM_FIELDS; i++) {
            step[i] = result[i] - total[i];
            total[i] = result[i];
        }
    }
    giem_put_rows(t->file, extrapolated.name, t->judged[s].number, step);
    free(step);
}

void giem_estimates_put(const struct giem_file *file, const struct giem_coarser *coarser,
                        const struct giem_judged *judged, size_t count)
{
    if (giem_rank() > 0) return;
    const size_t rows = giem_row_count(judged->sites, judged->number), size = count * rows * GIEM_FIELDS;
    struct trial t = {.file = file, .coarser = coarser, .judged = judged, .rows = rows};
    t.fine = GIEM_NEW(giem_complex, (2 + GIEM_KEPT_CHANGES) * size);
    t.coarse = t.fine + size;
    for (size_t n = 0; n < GIEM_KEPT_CHANGES; n++) t.change[n] = t.coarse + (n + 1) * size;
    for (size_t s = 0; s < count; s++) take_source(&t, s);
    if (coarser->extrapolates) t.extrapolation = giem_extrapolate(t.fine, t.change, size);
    if (judged->source->type == GIEM_PLANE_WAVE) put_estimate(&t, &(struct measure){.estimate = &of_impedance});
    for (size_t s = 0; s < count; s++) {
        put_part(&t, s, GIEM_TOTAL);
        put_part(&t, s, GIEM_ANOMALOUS);
        put_part(&t, s, GIEM_SECONDARY);
        if (coarser->extrapolates) put_extrapolation(&t, s);
    }
    giem_extrapolation_free(&t.extrapolation);
    free(t.is_extrapolated);
    free(t.fine);
}

double *giem_read_field_errors(const struct giem_file *file, size_t source, enum giem_field_part part)
{
    return part == GIEM_NORMAL_PART ? NULL : giem_get_rows(file, of_part[part].error.name, source, 1);
}

double *giem_read_impedance_errors(const struct giem_file *file)
{
    return read_for_sites(file, of_impedance.error.name);
}

giem_complex *giem_read_field_changes(const struct giem_file *file, size_t source, size_t earlier)
{
    return giem_get_rows(file, changes[earlier].name, source, 2 * (size_t)GIEM_FIELDS);
}

size_t giem_changes_in(const struct giem_file *file)
{
    size_t count = 0;
    while (count < GIEM_COUNT(changes) && giem_has_variable(file, changes[count].name)) count++;
    return count;
}
