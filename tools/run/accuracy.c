/* Finds the largest estimated error of a run, and reports it. */
#include "formats/netcdf/estimates.h"
#include "model/pairs.h"
#include "support/memory.h"
#include "tools/run/run.h"

#define ADVICE_ON_MEASURE ". With 'measure' and 'noise_floor', only what is recorded counts"

struct giem_worst giem_worst_error(const struct giem_plan *plan, size_t p)
{
    const struct giem_case *job = plan->job;
    const bool mt = giem_case_is_mt(job);
    char *path = giem_plan_path(plan, p, "fields");
    struct giem_file file = giem_file_open_cached(path, "fields");
    struct giem_worst worst = {0};
    const size_t estimates = mt ? 1 : job->sources.count;
    for (size_t s = 0; s < estimates; s++) {
        double *error = mt ? giem_read_impedance_errors(&file) : giem_read_field_errors(&file, s, GIEM_TOTAL);
        if (!error) {
            worst.error = HUGE_VAL;
            break;
        }
        for (size_t n = 0; n < giem_row_count(&job->sites, s); n++)
            if (error[n] > worst.error) worst = (struct giem_worst){error[n], s, giem_site_of(&job->sites, s, n), 0};
        free(error);
    }
    giem_file_close(&file);
    free(path);
    return worst;
}

struct giem_worst giem_worst_in_time(const struct giem_plan *plan, enum giem_time_error which)
{
    const struct giem_case *job = plan->job;
    const size_t gates = job->instrument.gates;
    char *path = giem_plan_path(plan, 0, "time");
    struct giem_file file = giem_file_open_cached(path, "time");
    struct giem_worst worst = {0};
    for (size_t s = 0; s < job->sources.count; s++) {
        double *error = giem_read_gate_errors(&file, s, which);
        for (size_t n = 0; n < giem_row_count(&job->sites, s); n++)
            for (size_t g = 0; g < gates; g++)
                if (error[n * gates + g] > worst.error)
                    worst = (struct giem_worst){error[n * gates + g], s, giem_site_of(&job->sites, s, n), g};
        free(error);
    }
    giem_file_close(&file);
    free(path);
    return worst;
}

static void warn_of_coarsest(const struct giem_case *job, const char *when)
{
    giem_warn(GIEM_IN(job->path),
              "%s only the coarsest grid fits in memory, so the error is unknown and may be large; use more memory or "
              "more machines",
              when);
}

static char *advice_on_cells(const struct giem_case *job)
{
    const struct giem_design design = giem_case_design(job, 0);
    if (giem_case_budget(job) < giem_cell_budget(&design))
        return giem_format("a finer grid would take long. Add 'accuracy: %g' to the case to go on from here",
                           job->wish.accuracy);
    return giem_format("a finer grid would pass the budget of %.0f cells or the memory. Leave out the sites and bodies "
                       "that matter least, move that site away from a contact or a source, or set the cells with "
                       "'refine' under grid",
                       giem_case_budget(job));
}

/* Returns the largest error. */
static double report_period(const struct giem_plan *plan, size_t p)
{
    const struct giem_case *job = plan->job;
    struct giem_worst worst = {.error = -1};
    for (size_t n = 0; n < giem_plan_parts(plan); n++) {
        const struct giem_worst own = giem_worst_error(giem_plan_part(plan, n), p);
        if (own.error <= worst.error) continue;
        worst = own;
        job = giem_plan_part(plan, n)->job;
    }
    char *when = giem_format("at %s", giem_period_text(job->period[p]).text), *advice = advice_on_cells(job);
    if (isinf(worst.error)) warn_of_coarsest(job, when);
    else if (worst.error > job->wish.accuracy)
        giem_warn(GIEM_IN(job->path),
                  "%s the estimated error is %.2g %% at site %s, over the accuracy of %g %%, and %s%s", when,
                  100 * worst.error, job->sites.name[worst.site], 100 * job->wish.accuracy, advice,
                  giem_case_is_mt(job) || !giem_records_all(&job->sites.recording) ? "" : ADVICE_ON_MEASURE);
    free(when);
    free(advice);
    return worst.error;
}

static char *cause_of_shortfall(const struct giem_plan *plan, bool in_grid)
{
    const struct giem_case *job = giem_plan_part(plan, 0)->job;
    if (!in_grid)
        return giem_format("the signal there is too weak beside that of other times. %s",
                           plan->is_layered ? "Leave that gate out"
                                            : "Lower solver's tolerance, or leave that gate out");
    return advice_on_cells(job);
}

static double report_transient(const struct giem_plan *plan)
{
    const struct giem_case *job = plan->job;
    const bool has_estimate = giem_plan_has_levels(plan) || plan->is_layered;
    for (size_t n = 0; n < giem_plan_parts(plan) && giem_plan_has_levels(plan); n++)
        if (!giem_plan_part(plan, n)->level->coarser_grid) {
            warn_of_coarsest(job, "for this transient");
            return HUGE_VAL;
        }
    const struct giem_worst fit = giem_worst_in_time(plan, GIEM_ERROR_OF_FIT),
                            grid = giem_worst_in_time(plan, GIEM_ERROR_OF_GRID);
    const struct giem_worst worst = has_estimate ? giem_worst_in_time(plan, GIEM_WHOLE_ERROR) : fit;
    if (worst.error > job->wish.accuracy) {
        char *cause = cause_of_shortfall(plan, grid.error > fit.error);
        giem_warn(
            GIEM_IN(job->path),
            "at %g s the estimated error is %.2g %% for source %s at site %s, over the accuracy of %g %%, and %s%s",
            giem_gate_time(&job->instrument.gate[worst.gate]), 100 * worst.error,
            job->sources.source[worst.source].name, job->sites.name[worst.site], 100 * job->wish.accuracy, cause,
            giem_records_all(&job->instrument.recording) ? ADVICE_ON_MEASURE : "");
        free(cause);
    }
    return has_estimate ? worst.error : HUGE_VAL;
}

void giem_report_accuracy(const struct giem_plan *plan)
{
    const bool transient = giem_case_is_transient(plan->job);
    double largest = 0;
    if (giem_plan_has_levels(plan)) giem_plan_tell_grids(plan);
    else if (!transient) return;
    if (transient) largest = report_transient(plan);
    else
        for (size_t p = 0; p < plan->job->periods; p++) largest = fmax(largest, report_period(plan, p));
    if (isfinite(largest)) giem_note("the estimated error is at most %.2g %%; see the column 'error'", 100 * largest);
}
