/* How well a run's responses fit the case's data. */
#include "formats/foreign/fit_tables.h"
#include "formats/netcdf/result_files.h"
#include "formats/text/output.h"
#include "support/memory.h"
#include "tools/run/run.h"

/* Numbers the data's periods as the responses do. Returns how many periods have data. */
static size_t renumber_periods(const struct giem_data *data, const double *seconds, const struct giem_mt *mt)
{
    size_t used = 0, last = SIZE_MAX;
    for (struct giem_observation *datum = data->datum; datum < data->datum + data->count; datum++) {
        const double own = seconds[datum->period];
        used += datum->period != last;
        last = datum->period;
        datum->period = 0;
        for (size_t p = 1; p < mt->periods; p++)
            if (fabs(mt->period[p] - own) < fabs(mt->period[datum->period] - own)) datum->period = p;
    }
    return used;
}

static void print_rms(const struct giem_misfit *misfit, size_t periods)
{
    const size_t count = misfit->data->count;
    double sum = 0;
    for (size_t d = 0; d < count; d++) sum += misfit->residual[d] * misfit->residual[d];
    printf("RMS %.4f, of %zu data at %zu period(s)", sqrt(sum / (double)count), count, periods);
    if (misfit->robust) printf("; %.4f without %zu outliers", misfit->rms, misfit->outliers);
    puts("");
    fflush(stdout);
}

void giem_report_fit(const struct giem_plan *plan)
{
    const struct giem_case *job = plan->job;
    char *table = giem_fit_path(plan->folder, "residuals.csv"), *path = giem_plan_path(plan, 0, "mt");
    struct giem_file file = giem_file_open_cached(path, "mt");
    struct giem_mt mt = giem_read_mt(&file);
    struct giem_data data = job->inversion.data;
    data.datum = giem_duplicate(data.datum, data.count, sizeof *data.datum);
    const size_t periods = renumber_periods(&data, job->period, &mt);
    struct giem_misfit misfit = giem_misfit_for(&data, (struct giem_layout){mt.periods, 2, mt.sites.count, 0},
                                                mt.period, job->inversion.settings.robust);
    giem_misfit_of(&misfit, mt.transfer, NULL);
    struct giem_output output = giem_output_open(table);
    giem_write_residual_table(output.stream, &misfit, &mt.sites);
    giem_output_close(&output);
    const struct giem_measured fitted = giem_with_prediction(giem_case_measured(job), &misfit);
    char *fit = giem_fit_path(plan->folder, "fit.nc");
    giem_write_measured(fit, &fitted);
    if (giem_verbosity() > GIEM_QUIET) print_rms(&misfit, periods);
    giem_note("each datum's residual is in %s, and giem-plot draws %s", table, fit);
    giem_misfit_free(&misfit);
    giem_mt_free(&mt);
    giem_file_close(&file);
    void *const arrays[] = {data.datum, path, table, fit};
    for (size_t i = 0; i < GIEM_COUNT(arrays); i++) free(arrays[i]);
}
