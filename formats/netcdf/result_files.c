#include "formats/netcdf/result_files.h"

#include <string.h>

#include "formats/netcdf/inputs.h"
#include "formats/netcdf/rows.h"
#include "formats/netcdf/survey_files.h"
#include "support/memory.h"

/* [total, normal][E, H] */
static const struct giem_variable field_variables[2][2] = {
    {{"electric_field", "axis complex", "V m-1", "total E", GIEM_DOUBLE},
     {"magnetic_field", "axis complex", "A m-1", "total H", GIEM_DOUBLE}},
    {{"normal_electric_field", "axis complex", "V m-1", "E without the bodies; the anomalous field is the difference",
      GIEM_DOUBLE},
     {"normal_magnetic_field", "axis complex", "A m-1", "H without the bodies", GIEM_DOUBLE}},
};

struct giem_file giem_fields_create(const char *path, const struct giem_lineage *lineage,
                                    const struct giem_sources *sources, const struct giem_sites *sites)
{
    const struct giem_file file = giem_file_create(path, "fields", "E and H at the sites", lineage);
    giem_put_sources(&file, sources);
    giem_put_sites(&file, sites);
    for (size_t normal = 0; normal < 2; normal++)
        for (size_t magnetic = 0; magnetic < 2; magnetic++) giem_define_rows(&file, field_variables[normal][magnetic]);
    return file;
}

void giem_fields_put(const struct giem_file *file, size_t source, const struct giem_site_fields *fields)
{
    if (giem_rank() > 0) return;
    const size_t count = giem_rows_in_file(file, source);
    giem_complex(*vector)[3] = giem_allocate(count, sizeof *vector);
    for (size_t normal = 0; normal < 2; normal++)
        for (size_t magnetic = 0; magnetic < 2; magnetic++) {
            const giem_complex *from = (normal ? fields->normal : fields->total) + 3 * magnetic;
            for (size_t n = 0; n < count; n++) memcpy(vector[n], from + n * GIEM_FIELDS, sizeof *vector);
            giem_put_rows(file, field_variables[normal][magnetic].name, source, vector);
        }
    free(vector);
}

giem_complex *giem_read_fields(const struct giem_file *file, size_t source, enum giem_field_part part)
{
    const size_t count = giem_rows_in_file(file, source);
    giem_complex *fields = GIEM_NEW(giem_complex, count * GIEM_FIELDS);
    for (size_t normal = 0; normal < 2; normal++)
        for (size_t magnetic = 0; magnetic < 2; magnetic++) {
            const double weight = giem_weight_in_part(part, normal);
            if (weight == 0) continue;
            giem_complex(*vector)[3] = giem_get_rows(file, field_variables[normal][magnetic].name, source, 6);
            for (size_t n = 0; n < count; n++)
                for (size_t axis = 0; axis < 3; axis++)
                    fields[n * GIEM_FIELDS + 3 * magnetic + axis] += weight * vector[n][axis];
            free(vector);
        }
    return fields;
}

void giem_require_all_pairs(const struct giem_file *file, const char *purpose)
{
    if (giem_has_dimension(file, "pair"))
        giem_refuse(GIEM_IN(file->path),
                    "has only some pairs of sources and sites, but %s needs them all; leave receivers and offsets out "
                    "of the case",
                    purpose);
}

void giem_series_admit(struct giem_series *series, const struct giem_file *file)
{
    if (!giem_file_is(file, "fields")) giem_refuse(GIEM_IN(file->path), "is a %s file among fields files", file->kind);
    if (series->count == 0) {
        series->first = file->path;
        series->lineage = file->lineage;
        series->lineage.hash[GIEM_OF_GRID] = 0;
        series->lineage.period = 0;
    }
    giem_require_kin(file, &series->lineage, series->first);
    for (size_t p = 0; p < series->count; p++)
        if (series->period[p] == file->lineage.period)
            giem_refuse(GIEM_IN(file->path), "repeats the period %g s", file->lineage.period);
    series->period = giem_grow(series->period, series->count, sizeof *series->period);
    series->period[series->count++] = file->lineage.period;
}

void giem_write_mt(const char *path, const struct giem_lineage *lineage, const struct giem_mt *mt)
{
    struct giem_file file = giem_file_create(path, "mt", "Magnetotelluric responses", lineage);
    const size_t count = mt->periods * mt->sites.count;
    giem_complex *impedance = GIEM_NEW(giem_complex, 4 * count), *tipper = GIEM_NEW(giem_complex, 2 * count);
    double *resistivity = GIEM_NEW(double, 4 * count), *phase = GIEM_NEW(double, 4 * count),
           (*tensor)[2][2] = giem_allocate(count, sizeof *tensor);
    for (size_t n = 0; n < count; n++) {
        memcpy(impedance + 4 * n, mt->transfer[n].impedance, sizeof mt->transfer->impedance);
        memcpy(tipper + 2 * n, mt->transfer[n].tipper, sizeof mt->transfer->tipper);
        giem_phase_tensor(&mt->transfer[n], tensor[n]);
        for (size_t i = 4 * n; i < 4 * n + 4; i++) {
            resistivity[i] = giem_apparent_resistivity(impedance[i], mt->period[n / mt->sites.count]);
            phase[i] = giem_phase(impedance[i]);
        }
    }
    giem_put_sites(&file, &mt->sites);
    giem_add_dimension(&file, "period", mt->periods);
    giem_add_dimension(&file, "row", 2);
    giem_add_dimension(&file, "column", 2);
    giem_put(&file, (struct giem_variable){"period", "period", "s", "period", GIEM_DOUBLE}, mt->period);
    giem_put(&file,
             (struct giem_variable){"impedance", "period site row column complex", "ohm",
                                    "Z in E = Z H; rows and columns are x, y", GIEM_DOUBLE},
             impedance);
    giem_put(
        &file,
        (struct giem_variable){"tipper", "period site column complex", "1", "T in Hz = Tx Hx + Ty Hy", GIEM_DOUBLE},
        tipper);
    giem_put(&file,
             (struct giem_variable){"apparent_resistivity", "period site row column", "ohm m", "|Z|^2 / (omega mu0)",
                                    GIEM_DOUBLE},
             resistivity);
    giem_put(&file, (struct giem_variable){"phase", "period site row column", "degree", "argument of Z", GIEM_DOUBLE},
             phase);
    giem_put(&file,
             (struct giem_variable){"phase_tensor", "period site row column", "1", "inverse(Re Z) Im Z", GIEM_DOUBLE},
             tensor);
    if (mt->error) {
        giem_put_version(&file, GIEM_FORMAT_OF_MODES);
        giem_put(&file,
                 (struct giem_variable){"error", "period site", "1", "estimated relative error of Z", GIEM_DOUBLE},
                 mt->error);
    }
    void *const arrays[] = {impedance, tipper, resistivity, phase, tensor};
    for (size_t i = 0; i < GIEM_COUNT(arrays); i++) free(arrays[i]);
    giem_file_commit(&file);
}

struct giem_mt giem_read_mt(const struct giem_file *file)
{
    struct giem_mt mt = {.sites = giem_read_sites(file), .periods = giem_dimension(file, "period")};
    const size_t count = mt.periods * mt.sites.count;
    giem_complex *impedance = giem_get(file, "impedance", GIEM_DOUBLE, 8 * count),
                 *tipper = giem_get(file, "tipper", GIEM_DOUBLE, 4 * count);
    mt.period = giem_get(file, "period", GIEM_DOUBLE, mt.periods);
    mt.transfer = GIEM_NEW(struct giem_transfer, count);
    if (giem_has_variable(file, "error")) mt.error = giem_get(file, "error", GIEM_DOUBLE, count);
    for (size_t n = 0; n < count; n++) {
        memcpy(mt.transfer[n].impedance, impedance + 4 * n, sizeof mt.transfer->impedance);
        memcpy(mt.transfer[n].tipper, tipper + 2 * n, sizeof mt.transfer->tipper);
    }
    free(impedance);
    free(tipper);
    return mt;
}

void giem_mt_free(struct giem_mt *mt)
{
    giem_sites_free(&mt->sites);
    free(mt->period);
    free(mt->transfer);
    free(mt->error);
}
