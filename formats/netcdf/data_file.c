#include "formats/netcdf/data_file.h"

#include "formats/netcdf/survey_files.h"
#include "support/memory.h"

enum { PERIOD, SITE, SOURCE, MEASURE, INDICES };
enum { ROTATION, ERROR, OBSERVED, NUMBERS };

static const struct giem_variable index_variable[INDICES] = {
    {"datum_period", "datum", NULL, "index of its period, from 0", GIEM_UINT64},
    {"datum_site", "datum", NULL, "index of its site", GIEM_UINT64},
    {"datum_source", "datum", NULL, "index of a field's source", GIEM_UINT64},
    {"datum_measure", "datum", NULL, "index of what it measures", GIEM_UINT64}};
static const struct giem_variable number_variable[NUMBERS] = {
    {"datum_rotation", "datum", "degree", "of its x east of north", GIEM_DOUBLE},
    {"error", "datum", NULL, "standard error", GIEM_DOUBLE},
    {"observed", "datum", NULL, "as measured", GIEM_DOUBLE}};

void giem_put_data(const struct giem_file *file, const struct giem_data *data, const double *period, size_t periods,
                   bool observed)
{
    const size_t count = data->count;
    uint64_t *index = GIEM_NEW(uint64_t, INDICES * count);
    double *number = GIEM_NEW(double, NUMBERS *count);
    for (size_t d = 0; d < count; d++) {
        const struct giem_observation *datum = &data->datum[d];
        const size_t indices[INDICES] = {datum->period, datum->site, datum->source, datum->measure};
        const double numbers[NUMBERS] = {datum->rotation, datum->error, datum->value};
        for (size_t i = 0; i < INDICES; i++) index[i * count + d] = indices[i];
        for (size_t i = 0; i < NUMBERS; i++) number[i * count + d] = numbers[i];
    }
    giem_add_dimension(file, "period", periods);
    giem_put(file, (struct giem_variable){"period", "period", "s", "period", GIEM_DOUBLE}, period);
    giem_put_strings(file, "measure", "as the tables name their columns", giem_measure_names, GIEM_MEASURES);
    giem_add_dimension(file, "datum", count);
    for (size_t i = 0; i < INDICES; i++) giem_put(file, index_variable[i], index + i * count);
    for (size_t i = 0; i < (observed ? NUMBERS : OBSERVED); i++) giem_put(file, number_variable[i], number + i * count);
    free(index);
    free(number);
}

void giem_write_measured(const char *path, const struct giem_measured *measured)
{
    struct giem_file file =
        giem_file_create(path, "data", "Measured magnetotelluric responses",
                         &(struct giem_lineage){.hash[GIEM_OF_SITES] = giem_hash_sites(&measured->sites)});
    giem_put_sites(&file, &measured->sites);
    giem_put(&file,
             (struct giem_variable){"site_elevation", "site", "m", "as its file gives it; 0 for none", GIEM_DOUBLE},
             measured->elevation);
    giem_put_data(&file, &measured->data, measured->period, measured->periods, true);
    giem_put_numbers(&file, "interpolated_data", &(double){(double)measured->interpolated}, 1);
    giem_put_numbers(&file, "has_every_period", &(double){measured->every_period}, 1);
    if (measured->predicted) {
        giem_put(&file, (struct giem_variable){"predicted", "datum", NULL, "by the model", GIEM_DOUBLE},
                 measured->predicted);
        giem_put(&file, (struct giem_variable){"residual", "datum", "1", "in errors", GIEM_DOUBLE}, measured->residual);
        giem_put_numbers(&file, "outliers_past_residual", &measured->cutoff, 1);
    }
    giem_file_commit(&file);
}

static struct giem_data read_data(const struct giem_file *file, size_t periods, size_t sites)
{
    const size_t count = giem_dimension(file, "datum");
    const struct giem_data data = {count, GIEM_NEW(struct giem_observation, count)};
    uint64_t *index[INDICES];
    double *number[NUMBERS];
    for (size_t i = 0; i < INDICES; i++) index[i] = giem_get(file, index_variable[i].name, GIEM_UINT64, count);
    for (size_t i = 0; i < NUMBERS; i++) number[i] = giem_get(file, number_variable[i].name, GIEM_DOUBLE, count);
    for (size_t d = 0; d < count; d++) {
        if (index[PERIOD][d] >= periods || index[SITE][d] >= sites || index[MEASURE][d] >= GIEM_FIELD)
            giem_refuse(GIEM_IN(file->path), "datum %zu has an index that is out of range", d);
        data.datum[d] = (struct giem_observation){index[PERIOD][d],    index[SITE][d],      index[MEASURE][d], 0,
                                                  number[ROTATION][d], number[OBSERVED][d], number[ERROR][d]};
    }
    for (size_t i = 0; i < INDICES; i++) free(index[i]);
    for (size_t i = 0; i < NUMBERS; i++) free(number[i]);
    return data;
}

struct giem_measured giem_read_measured(const struct giem_file *file)
{
    struct giem_measured measured = {.sites = giem_read_sites(file), .periods = giem_dimension(file, "period")};
    double interpolated = 0, every_period = 0;
    measured.elevation = giem_get(file, "site_elevation", GIEM_DOUBLE, measured.sites.count);
    measured.period = giem_get(file, "period", GIEM_DOUBLE, measured.periods);
    measured.data = read_data(file, measured.periods, measured.sites.count);
    giem_get_numbers(file, "interpolated_data", &interpolated, 1);
    giem_get_numbers(file, "has_every_period", &every_period, 1);
    measured.interpolated = giem_clamp_index(interpolated, measured.data.count);
    measured.every_period = every_period != 0;
    if (!giem_has_variable(file, "predicted")) return measured;
    measured.predicted = giem_get(file, "predicted", GIEM_DOUBLE, measured.data.count);
    measured.residual = giem_get(file, "residual", GIEM_DOUBLE, measured.data.count);
    giem_get_numbers(file, "outliers_past_residual", &measured.cutoff, 1);
    return measured;
}

void giem_measured_free(struct giem_measured *measured)
{
    void *const arrays[] = {measured->elevation, measured->period, measured->data.datum, measured->predicted,
                            measured->residual};
    giem_sites_free(&measured->sites);
    for (size_t i = 0; i < GIEM_COUNT(arrays); i++) free(arrays[i]);
}

struct giem_measured giem_with_prediction(struct giem_measured measured, const struct giem_misfit *misfit)
{
    measured.predicted = misfit->predicted;
    measured.residual = misfit->residual;
    measured.cutoff = misfit->cutoff;
    return measured;
}
