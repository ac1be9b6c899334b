/* Takes each period through the levels of its grid, until the estimated error is small enough. */
#include <errno.h>
#include <string.h>

#include "formats/netcdf/estimates.h"
#include "support/memory.h"
#include "tools/run/run.h"

struct worst {
    double error; /* infinite where no estimate has been made */
    size_t site;
};

/* Of the impedance, or over all the sources. */
static struct worst worst_error(const struct giem_plan *plan, size_t p)
{
    const struct giem_case *job = plan->job;
    const bool mt = giem_case_is_mt(job);
    char *path = giem_plan_path(plan, p, "fields");
    struct giem_file file = giem_file_open_cached(path, "fields");
    struct worst worst = {0, 0};
    const size_t estimates = mt ? 1 : job->sources.count;
    for (size_t s = 0; s < estimates; s++) {
        double *error = mt ? giem_read_impedance_errors(&file) : giem_read_field_errors(&file, s);
        if (!error) {
            worst.error = HUGE_VAL;
            break;
        }
        for (size_t n = 0; n < job->sites.count; n++)
            if (error[n] > worst.error) worst = (struct worst){error[n], n};
        free(error);
    }
    giem_file_close(&file);
    free(path);
    return worst;
}

void giem_keep_as_coarser(const struct giem_plan *plan, size_t p)
{
    char *fields = giem_plan_path(plan, p, "fields"), *coarser = giem_plan_path(plan, p, "coarser");
    if (rename(fields, coarser)) giem_fail("cannot rename %s: %s", fields, strerror(errno));
    free(fields);
    free(coarser);
}

static bool refine_period(struct giem_plan *plan, const struct giem_run *run, size_t p)
{
    const struct giem_case *job = plan->job;
    const size_t next = plan->level[p].number + 1;
    if (worst_error(plan, p).error <= job->wish.accuracy || next == GIEM_LEVELS) return false;
    struct giem_grid finer = giem_case_grid(job, job->period[p], next);
    /* The second level is past any budget, because no estimate can be made without it. */
    const size_t cells = giem_cell_count(&finer);
    const struct giem_outlook outlook = giem_outlook_on(plan, run, p, &finer);
    const double counted = giem_counted_cells(&finer, outlook.active);
    const bool worth_it = next == 1 || (cells > giem_cell_count(&plan->grid[p]) && counted <= giem_case_budget(job));
    if (!worth_it || !outlook.fits) {
        giem_grid_free(&finer);
        return false;
    }
    giem_case_check_sources(job, &finer, job->period[p]);
    giem_keep_as_coarser(plan, p);
    plan->level[p] = (struct giem_level){next, giem_hash_grid(&plan->grid[p])};
    giem_grid_free(&plan->grid[p]);
    plan->grid[p] = finer;
    return true;
}

bool giem_is_solved(const struct giem_plan *plan, size_t period)
{
    const struct giem_lineage lineage = giem_plan_lineage(plan, period);
    char *path = giem_plan_path(plan, period, "fields");
    const bool solved = giem_file_state(path, "fields", &lineage) == GIEM_CURRENT;
    free(path);
    return solved;
}

bool giem_refine(struct giem_plan *plan, const struct giem_run *run)
{
    size_t refined = 0, cells = 0;
    for (size_t p = 0; p < plan->job->periods; p++) {
        if (!giem_is_solved(plan, p) || !refine_period(plan, run, p)) continue;
        refined++;
        cells = giem_max(cells, giem_cell_count(&plan->grid[p]));
    }
    if (refined) giem_note("refining %zu period(s), to at most %zu cells", refined, cells);
    return refined > 0;
}

void giem_report_accuracy(const struct giem_plan *plan)
{
    const struct giem_case *job = plan->job;
    double largest = 0;
    for (size_t p = 0; p < job->periods; p++) {
        const struct worst worst = worst_error(plan, p);
        giem_plan_tell_grid(plan, p);
        largest = fmax(largest, worst.error);
        if (isinf(worst.error))
            giem_warn(GIEM_IN(job->path),
                      "at %s only the coarsest grid fits in memory, so the error is unknown and may be large; use "
                      "more memory or more machines",
                      giem_period_text(job->period[p]).text);
        else if (worst.error > job->wish.accuracy)
            giem_warn(
                GIEM_IN(job->path),
                "at %s the estimated error is %.2g %% at site %s, over the accuracy of %g %%, and a finer grid "
                "would pass the budget of %.0f cells or the memory. Leave out the sites and bodies that matter "
                "least, move that site away from a contact or a source, or set the cells with 'refine' under grid",
                giem_period_text(job->period[p]).text, 100 * worst.error, job->sites.name[worst.site],
                100 * job->wish.accuracy, giem_case_budget(job));
    }
    if (isfinite(largest)) giem_note("the estimated error is at most %.2g %%; see the column 'error'", 100 * largest);
}
