#include "formats/netcdf/estimates.h"

#include "fields/estimate.h"
#include "formats/netcdf/result_files.h"
#include "support/memory.h"

struct estimate {
    struct giem_variable error, change;
};

static const struct estimate of_fields = {
    {"error", "source site", "1", "estimated relative error of E or of H, whichever is larger", GIEM_DOUBLE},
    {"change", "source site", "1", "relative change of E or of H since the coarser grid", GIEM_DOUBLE}};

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

void giem_estimates_define(const struct giem_file *file, bool plane_waves)
{
    giem_put_version(file, GIEM_FORMAT_OF_MODES);
    giem_define(file, of_fields.error);
    giem_define(file, of_fields.change);
    if (!plane_waves) return;
    giem_define(file, of_impedance.error);
    giem_define(file, of_impedance.change);
}

static double *read_row(const struct giem_file *file, const char *name, struct giem_range row)
{
    if (!giem_has_variable(file, name)) return NULL;
    double *values = GIEM_NEW(double, giem_dimension(file, "site"));
    giem_get_part(file, name, (struct giem_part){.first = row}, values);
    return values;
}

/* `row` is the part of the first dimension that has one value for each site. */
static void put_row(const struct giem_file *file, const struct giem_coarser *coarser, const struct estimate *estimate,
                    struct giem_range row, const double *change)
{
    const size_t sites = giem_dimension(file, "site");
    double *before = read_row(&coarser->fields, estimate->change.name, row), *error = GIEM_NEW(double, sites);
    giem_estimate_errors(change, before, sites, coarser->oblique, error);
    if (giem_rank() == 0) {
        giem_put_part(file, estimate->error.name, (struct giem_part){.first = row}, error);
        giem_put_part(file, estimate->change.name, (struct giem_part){.first = row}, change);
    }
    free(before);
    free(error);
}

void giem_estimates_put(const struct giem_file *file, const struct giem_coarser *coarser, struct giem_range sources,
                        const struct giem_site_fields *fields)
{
    const size_t sites = giem_dimension(file, "site");
    struct giem_two_levels *levels = GIEM_NEW(struct giem_two_levels, sources.count);
    double *change = GIEM_NEW(double, sites);
    for (size_t s = 0; s < sources.count; s++) {
        levels[s] = (struct giem_two_levels){fields->total + s * sites * GIEM_FIELDS,
                                             giem_read_fields(&coarser->fields, sources.first + s, GIEM_TOTAL),
                                             fields->normal + s * sites * GIEM_FIELDS};
        giem_change_of_fields(levels[s], sites, change);
        put_row(file, coarser, &of_fields, (struct giem_range){sources.first + s, 1}, change);
    }
    if (giem_has_variable(file, of_impedance.error.name)) {
        giem_change_of_impedance(levels, sites, change);
        put_row(file, coarser, &of_impedance, (struct giem_range){0, sites}, change);
    }
    for (size_t s = 0; s < sources.count; s++) free((void *)levels[s].coarse);
    free(levels);
    free(change);
}

double *giem_read_field_errors(const struct giem_file *file, size_t source)
{
    return read_row(file, of_fields.error.name, (struct giem_range){source, 1});
}

double *giem_read_impedance_errors(const struct giem_file *file)
{
    return read_row(file, of_impedance.error.name, (struct giem_range){0, giem_dimension(file, "site")});
}
