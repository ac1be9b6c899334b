#include "formats/netcdf/time_files.h"

#include <string.h>

#include "formats/netcdf/rows.h"
#include "formats/netcdf/survey_files.h"
#include "support/memory.h"

const char *const giem_gate_columns[GIEM_VECTORS][3] = {
    {"ex", "ey", "ez"}, {"bx", "by", "bz"}, {"dbx_dt", "dby_dt", "dbz_dt"}};

/* [total, normal][vector] */
static const struct giem_variable vectors[2][GIEM_VECTORS] = {
    {{"electric_field", "time axis", "V m-1", "total E", GIEM_DOUBLE},
     {"flux_density", "time axis", "T", "total B", GIEM_DOUBLE},
     {"flux_density_rate", "time axis", "T s-1", "total dB/dt", GIEM_DOUBLE}},
    {{"normal_electric_field", "time axis", "V m-1", "E without the bodies; the anomalous field is the difference",
      GIEM_DOUBLE},
     {"normal_flux_density", "time axis", "T", "B without the bodies", GIEM_DOUBLE},
     {"normal_flux_density_rate", "time axis", "T s-1", "dB/dt without the bodies", GIEM_DOUBLE}},
};

static const struct giem_variable errors[] = {
    [GIEM_WHOLE_ERROR] = {"error", "time", "1", "estimated relative error of what is measured", GIEM_DOUBLE},
    [GIEM_ERROR_OF_GRID] = {"error_of_grid", "time", "1", "the part of it that is owed to the cells", GIEM_DOUBLE},
    [GIEM_ERROR_OF_FIT] = {"error_of_fit", "time", "1",
                           "the part of it that is owed to the way from frequencies to time", GIEM_DOUBLE},
};

static void put_instrument(const struct giem_file *file, const struct giem_instrument *instrument)
{
    double *time = GIEM_NEW(double, instrument->gates);
    for (size_t g = 0; g < instrument->gates; g++) time[g] = giem_gate_time(&instrument->gate[g]);
    giem_put_version(file, GIEM_FORMAT_OF_PAIRS);
    giem_put_numbers(file, "base_frequency", &instrument->base_frequency, 1);
    giem_put_numbers(file, "area_of_dipoles", &instrument->area, 1);
    giem_put_recording(file, &instrument->recording);
    giem_add_dimension(file, "time", instrument->gates);
    giem_add_dimension(file, "knot", instrument->knots);
    giem_add_dimension(file, "two", 2);
    giem_add_dimension(file, "three", 3);
    giem_put(file, (struct giem_variable){"time", "time", "s", "the middle of the gate", GIEM_DOUBLE}, time);
    giem_put(file,
             (struct giem_variable){"gate", "time three", "s", "its opening, its closing, and its taper beyond both",
                                    GIEM_DOUBLE},
             instrument->gate);
    giem_put(file,
             (struct giem_variable){"waveform", "knot two", NULL, "time (s), and current over the source's own",
                                    GIEM_DOUBLE},
             instrument->knot);
    free(time);
    if (instrument->filters == 0) return;
    giem_add_dimension(file, "filter", instrument->filters);
    giem_put(
        file,
        (struct giem_variable){"low_pass", "filter three", NULL, "cutoff (Hz), order, and damping or 0", GIEM_DOUBLE},
        instrument->filter);
}

void giem_write_system(const char *path, const struct giem_lineage *lineage, const struct giem_instrument *instrument)
{
    struct giem_file file = giem_file_create(path, "system", "The waveform, the filters and the gates", lineage);
    put_instrument(&file, instrument);
    giem_file_commit(&file);
}

struct giem_instrument giem_read_instrument(const struct giem_file *file)
{
    struct giem_instrument instrument = {.knots = giem_dimension(file, "knot"),
                                         .gates = giem_dimension(file, "time"),
                                         .filters =
                                             giem_has_dimension(file, "filter") ? giem_dimension(file, "filter") : 0,
                                         .recording = giem_read_recording(file)};
    instrument.knot = giem_get(file, "waveform", GIEM_DOUBLE, 2 * instrument.knots);
    instrument.gate = giem_get(file, "gate", GIEM_DOUBLE, 3 * instrument.gates);
    if (instrument.filters) instrument.filter = giem_get(file, "low_pass", GIEM_DOUBLE, 3 * instrument.filters);
    giem_get_numbers(file, "base_frequency", &instrument.base_frequency, 1);
    giem_get_numbers(file, "area_of_dipoles", &instrument.area, 1);
    return instrument;
}

void giem_write_band(const char *path, const struct giem_lineage *lineage, const struct giem_time_band *band)
{
    struct giem_file file = giem_file_create(path, "band", "The frequencies that a transient is solved at", lineage);
    uint32_t solved[GIEM_STEPS];
    for (size_t step = 0; step < GIEM_STEPS; step++) solved[step] = band->solved[step];
    giem_put_version(&file, GIEM_FORMAT_OF_PAIRS);
    giem_put_numbers(&file, "steps_of_grid", (const double[2]){(double)band->first, (double)band->last}, 2);
    giem_add_dimension(&file, "step", GIEM_STEPS);
    giem_put(&file,
             (struct giem_variable){"solved", "step", NULL, "1 where the frequency 10^(step / 6 - 9) Hz is solved",
                                    GIEM_UINT32},
             solved);
    giem_file_commit(&file);
}

struct giem_time_band giem_read_band(const struct giem_file *file)
{
    double ends[2];
    uint32_t *solved = giem_get(file, "solved", GIEM_UINT32, GIEM_STEPS);
    giem_get_numbers(file, "steps_of_grid", ends, 2);
    struct giem_time_band band = {.first = (size_t)ends[0], .last = (size_t)ends[1]};
    for (size_t step = 0; step < GIEM_STEPS; step++) band.solved[step] = solved[step];
    free(solved);
    return band;
}

struct giem_file giem_time_create(const char *path, const struct giem_lineage *lineage,
                                  const struct giem_sources *sources, const struct giem_sites *sites,
                                  const struct giem_instrument *instrument)
{
    const struct giem_file file = giem_file_create(path, "time", "E, B and dB/dt in the gates", lineage);
    giem_put_sources(&file, sources);
    giem_put_sites(&file, sites);
    put_instrument(&file, instrument);
    for (size_t normal = 0; normal < 2; normal++)
        for (size_t vector = 0; vector < GIEM_VECTORS; vector++) giem_define_rows(&file, vectors[normal][vector]);
    for (size_t which = 0; which < GIEM_COUNT(errors); which++) giem_define_rows(&file, errors[which]);
    return file;
}

static size_t values_of(const struct giem_file *file, size_t source)
{
    return giem_rows_in_file(file, source) * giem_dimension(file, "time");
}

void giem_time_put(const struct giem_file *file, size_t source, const struct giem_transient *rows)
{
    const size_t count = values_of(file, source);
    double(*values)[3] = giem_allocate(count, sizeof *values), *error = GIEM_NEW(double, count);
    for (size_t normal = 0; normal < 2; normal++)
        for (size_t vector = 0; vector < GIEM_VECTORS; vector++) {
            for (size_t n = 0; n < count; n++)
                memcpy(values[n], (normal ? rows->normal : rows->total)[n].of[vector], sizeof *values);
            giem_put_rows(file, vectors[normal][vector].name, source, values);
        }
    for (size_t n = 0; n < count; n++) error[n] = rows->error_of_grid[n] + rows->error_of_fit[n];
    giem_put_rows(file, errors[GIEM_WHOLE_ERROR].name, source, error);
    giem_put_rows(file, errors[GIEM_ERROR_OF_GRID].name, source, rows->error_of_grid);
    giem_put_rows(file, errors[GIEM_ERROR_OF_FIT].name, source, rows->error_of_fit);
    free(values);
    free(error);
}

void giem_time_put_periods(const struct giem_file *file, const struct giem_timing *timing, const double *error)
{
    double *period = GIEM_NEW(double, timing->solved);
    for (size_t f = 0; f < timing->solved; f++) period[f] = 2 * GIEM_PI / timing->solved_omega[f];
    giem_add_dimension(file, "period", timing->solved);
    giem_put(file,
             (struct giem_variable){"period", "period", "s", "of the fields that gave the anomalous part", GIEM_DOUBLE},
             period);
    giem_put(file,
             (struct giem_variable){"error_by_period", "period", "1",
                                    "the largest relative error that may be owed to the gaps beside it", GIEM_DOUBLE},
             error);
    free(period);
}

struct giem_gate_values *giem_read_gates(const struct giem_file *file, size_t source, enum giem_field_part part)
{
    const size_t count = values_of(file, source), doubles = 3 * giem_dimension(file, "time");
    struct giem_gate_values *gates = GIEM_NEW(struct giem_gate_values, count);
    for (size_t normal = 0; normal < 2; normal++) {
        const double weight = giem_weight_in_part(part, normal);
        for (size_t vector = 0; vector < GIEM_VECTORS && weight != 0; vector++) {
            double(*values)[3] = giem_get_rows(file, vectors[normal][vector].name, source, doubles);
            for (size_t n = 0; n < count; n++)
                for (size_t axis = 0; axis < 3; axis++) gates[n].of[vector][axis] += weight * values[n][axis];
            free(values);
        }
    }
    return gates;
}

double *giem_read_gate_errors(const struct giem_file *file, size_t source, enum giem_time_error which)
{
    return giem_get_rows(file, errors[which].name, source, giem_dimension(file, "time"));
}
