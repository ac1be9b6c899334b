#include "formats/netcdf/estimates.h"
#include "formats/netcdf/result_files.h"
#include "formats/netcdf/survey_files.h"
#include "support/memory.h"
#include "support/options.h"

static void add_period(const struct giem_file *file, const struct giem_sites *sites, struct giem_transfer *transfer)
{
    struct giem_sources sources = giem_read_sources(file);
    if (sources.source[0].type != GIEM_PLANE_WAVE)
        giem_refuse(GIEM_IN(file->path), "has controlled sources; MT responses need a case without the key 'sources'");
    giem_complex *const fields[2] = {giem_read_fields(file, 0, GIEM_TOTAL), giem_read_fields(file, 1, GIEM_TOTAL)};
    for (size_t n = 0; n < sites->count; n++) {
        const size_t site = n * GIEM_FIELDS, base = sites->base ? (sites->base - 1) * GIEM_FIELDS : site;
        transfer[n] = giem_transfer_of((const giem_complex *const[2]){fields[0] + site, fields[1] + site},
                                       (const giem_complex *const[2]){fields[0] + base, fields[1] + base});
        if (!isfinite(cabs(transfer[n].impedance[0][1])))
            giem_warn(GIEM_IN(file->path), "no field reaches site %s at this period, so its response is nan",
                      sites->name[n]);
    }
    free(fields[0]);
    free(fields[1]);
    giem_sources_free(&sources);
}

static void add_errors(const struct giem_file *file, struct giem_mt *mt, size_t period)
{
    double *error = giem_read_impedance_errors(file);
    if (!error) return;
    if (!mt->error) {
        mt->error = GIEM_NEW(double, mt->periods * mt->sites.count);
        for (size_t n = 0; n < mt->periods * mt->sites.count; n++) mt->error[n] = NAN;
    }
    for (size_t n = 0; n < mt->sites.count; n++) mt->error[period * mt->sites.count + n] = error[n];
    free(error);
}

int main(int argc, char **argv)
{
    const struct giem_usage usage = {
        .name = "giem-mt",
        .operands = "FIELDS...",
        .summary =
            "Compute impedance, tipper, apparent resistivity, phase and phase tensor from the fields of each period.",
        .output = "the mt file (default: standard output)",
        .fewest = 1,
    };
    const struct giem_command command = giem_tool_start(&usage, argc, argv);
    struct giem_series series = {0};
    struct giem_mt mt = {.periods = command.operands};
    for (size_t p = 0; p < mt.periods; p++) {
        struct giem_file file = giem_file_open(command.operand[p], "fields");
        giem_series_admit(&series, &file);
        if (p == 0) {
            mt.sites = giem_read_sites(&file);
            mt.transfer = GIEM_NEW(struct giem_transfer, mt.periods * mt.sites.count);
        }
        add_period(&file, &mt.sites, mt.transfer + p * mt.sites.count);
        add_errors(&file, &mt, p);
        giem_file_close(&file);
    }
    mt.period = series.period;
    giem_write_mt(command.output, &series.lineage, &mt);
    giem_mt_free(&mt);
    return giem_tool_finish();
}
