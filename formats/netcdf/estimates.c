#include "formats/netcdf/estimates.h"

#include "fields/estimate.h"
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

static const struct estimate of_impedance = {
    {"impedance_error", "site", "1", "estimated relative error of the impedance tensor", GIEM_DOUBLE},
    {"impedance_change", "site", "1", "relative change of the impedance tensor since the coarser grid", GIEM_DOUBLE}};

struct giem_coarser giem_open_coarser(const char *path, const struct giem_inputs *inputs)
{
    const struct giem_file file = giem_file_open(path, "fields");
    struct giem_lineage on_any_grid = inputs->lineage;
    on_any_grid.hash[GIEM_OF_GRID] = 0;
    giem_require_kin(&file, &on_any_grid, "the other files");
    return (struct giem_coarser){file, giem_has_variable(giem_input(inputs, "model"), "tilt")};
}

static void define(const struct giem_file *file, const struct estimate *estimate)
{
    giem_define_rows(file, estimate->error);
    giem_define_rows(file, estimate->change);
}

void giem_estimates_define(const struct giem_file *file, const struct giem_coarser *coarser,
                           const struct giem_sources *sources, bool keeps_changes)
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
    if (!keeps_changes) return;
    giem_add_dimension(file, "field", GIEM_FIELDS);
    for (size_t n = 0; n < giem_min(1 + giem_changes_in(&coarser->fields), GIEM_KEPT_CHANGES); n++)
        giem_define_rows(file, changes[n]);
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

static void put_part(const struct giem_file *file, const struct giem_coarser *coarser, const struct giem_judged *judged,
                     struct giem_two_levels levels, enum giem_field_part part)
{
    const struct estimate *estimate = &of_part[part];
    if (!giem_has_variable(file, estimate->error.name)) return;
    const size_t rows = giem_row_count(judged->sites, judged->number);
    giem_complex *origin = origin_of(judged, part, file->lineage.period);
    const struct giem_yardstick yardstick = {&judged->sites->recording, giem_source_moment(judged->source), origin,
                                             part == GIEM_TOTAL};
    double *change = GIEM_NEW(double, 2 * rows), *error = change + rows;
    double *before = giem_get_rows(&coarser->fields, estimate->change.name, judged->number, 1);
    giem_change_of_fields(levels, &yardstick, rows, change);
    giem_estimate_errors(change, before, rows, coarser->oblique, error);
    giem_put_rows(file, estimate->error.name, judged->number, error);
    giem_put_rows(file, estimate->change.name, judged->number, change);
    free(before);
    free(change);
    free(origin);
}

void giem_estimates_put(const struct giem_file *file, const struct giem_coarser *coarser,
                        const struct giem_judged *judged)
{
    if (giem_rank() > 0) return;
    const size_t values = giem_row_count(judged->sites, judged->number) * GIEM_FIELDS;
    giem_complex *coarse = giem_read_fields(&coarser->fields, judged->number, GIEM_TOTAL);
    const struct giem_two_levels levels = {judged->fields.total, coarse, judged->fields.normal};
    put_part(file, coarser, judged, levels, GIEM_TOTAL);
    put_part(file, coarser, judged, levels, GIEM_ANOMALOUS);
    put_part(file, coarser, judged, levels, GIEM_SECONDARY);
    for (size_t i = 0; i < values; i++) coarse[i] = judged->fields.total[i] - coarse[i];
    for (size_t n = 0; n < giem_changes_in(file); n++) {
        giem_complex *earlier = n ? giem_read_field_changes(&coarser->fields, judged->number, n - 1) : NULL;
        giem_put_rows(file, changes[n].name, judged->number, n ? earlier : coarse);
        free(earlier);
    }
    free(coarse);
}

static double *read_for_sites(const struct giem_file *file, const char *name)
{
    return giem_has_variable(file, name) ? giem_get(file, name, GIEM_DOUBLE, giem_dimension(file, "site")) : NULL;
}

void giem_impedance_estimates_put(const struct giem_file *file, const struct giem_coarser *coarser,
                                  const giem_complex *total)
{
    if (giem_rank() > 0) return;
    const size_t sites = giem_dimension(file, "site");
    const struct giem_part all = {.first = {0, sites}};
    giem_complex *const coarse[2] = {giem_read_fields(&coarser->fields, 0, GIEM_TOTAL),
                                     giem_read_fields(&coarser->fields, 1, GIEM_TOTAL)};
    const struct giem_two_levels levels[2] = {{total, coarse[0], NULL}, {total + sites * GIEM_FIELDS, coarse[1], NULL}};
    double *change = GIEM_NEW(double, 2 * sites), *error = change + sites;
    double *before = read_for_sites(&coarser->fields, of_impedance.change.name);
    giem_change_of_impedance(levels, sites, change);
    giem_estimate_errors(change, before, sites, coarser->oblique, error);
    giem_put_part(file, of_impedance.error.name, all, error);
    giem_put_part(file, of_impedance.change.name, all, change);
    void *const arrays[] = {coarse[0], coarse[1], change, before};
    for (size_t i = 0; i < GIEM_COUNT(arrays); i++) free(arrays[i]);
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
