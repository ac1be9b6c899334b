/* Takes each period through the levels of its grid, and a transient to more frequencies, until the estimated error is
 * small enough. */
#include <errno.h>
#include <string.h>

#include "support/memory.h"
#include "tools/run/run.h"

/* Of a transient's accuracy: what the gaps between its frequencies may take, and what its cells are always left. */
#define SHARE_OF_GAPS 0.25
#define SHARE_OF_CELLS 0.5
/* One gap can spoil the fit far from it. So only those are filled at once that are at least this part of the worst. */
#define SHARE_OF_WORST_GAP 0.5

void giem_keep_as_coarser(const struct giem_plan *plan, size_t p)
{
    char *fields = giem_plan_path(plan, p, "fields"), *coarser = giem_plan_path(plan, p, "coarser");
    if (rename(fields, coarser)) giem_fail("cannot rename %s: %s", fields, strerror(errno));
    free(fields);
    free(coarser);
}

bool giem_is_solved(const struct giem_plan *plan, size_t period)
{
    const struct giem_lineage lineage = giem_plan_lineage(plan, period);
    char *path = giem_plan_path(plan, period, "fields");
    const bool solved = giem_file_state(path, "fields", &lineage) == GIEM_CURRENT;
    free(path);
    return solved;
}

bool giem_is_all_solved(const struct giem_plan *plan)
{
    bool solved = true;
    for (size_t n = 0; n < plan->groups; n++) solved = solved && giem_is_all_solved(&plan->group[n]);
    if (plan->groups) return solved;
    for (size_t p = 0; p < plan->job->periods; p++) solved = solved && giem_is_solved(plan, p);
    if (!solved || !giem_case_is_transient(plan->job)) return solved;
    char *path = giem_plan_path(plan, 0, "time");
    solved = giem_file_state(path, "time", &plan->common) == GIEM_CURRENT;
    if (solved) {
        struct giem_file file = giem_file_open_cached(path, "time");
        solved = giem_has_dimension(&file, "period") && giem_dimension(&file, "period") == plan->job->periods;
        giem_file_close(&file);
    }
    free(path);
    return solved;
}

/* The second level is past any budget, because no estimate can be made without it. */
static bool can_refine(const struct giem_plan *plan, const struct giem_run *run, size_t p)
{
    const struct giem_case *job = plan->job;
    const size_t next = plan->level[p].number + 1;
    if (next == GIEM_LEVELS) return false;
    struct giem_grid finer = giem_case_grid(job, job->period[p], next);
    const struct giem_outlook outlook = giem_outlook_on(plan, run, p, &finer);
    const bool worth_it = next == 1 || (giem_cell_count(&finer) > giem_cell_count(&plan->grid[p]) &&
                                        giem_counted_cells(&finer, outlook.active) <= giem_case_budget(job));
    if (worth_it && outlook.fits) giem_case_check_sources(job, &finer, job->period[p]);
    giem_grid_free(&finer);
    return worth_it && outlook.fits;
}

/* What the next round has to solve. */
struct round {
    size_t refined, cells, added;
};

static void take_next_level(const struct giem_plan *plan, size_t p, struct round *round)
{
    giem_keep_as_coarser(plan, p);
    plan->level[p] = (struct giem_level){plan->level[p].number + 1, giem_hash_grid(&plan->grid[p])};
    giem_grid_free(&plan->grid[p]);
    plan->grid[p] = giem_case_grid(plan->job, plan->job->period[p], plan->level[p].number);
    round->refined++;
    round->cells = giem_max(round->cells, giem_cell_count(&plan->grid[p]));
}

static void refine_periods(const struct giem_plan *plan, const struct giem_run *run, struct round *round)
{
    for (size_t p = 0; p < plan->job->periods; p++)
        if (giem_is_solved(plan, p) && giem_worst_error(plan, p).error > plan->job->wish.accuracy &&
            can_refine(plan, run, p))
            take_next_level(plan, p, round);
}

/* A new frequency goes through the levels too, so that the gates get the changes between them. */
static bool catch_up(const struct giem_plan *plan, struct round *round)
{
    size_t finest = 0;
    const size_t before = round->refined;
    for (size_t p = 0; p < plan->job->periods; p++) finest = giem_max(finest, plan->level[p].number);
    for (size_t p = 0; p < plan->job->periods; p++)
        if (plan->level[p].number < finest) take_next_level(plan, p, round);
    return round->refined > before;
}

static bool add_frequencies(struct giem_plan *plan, struct round *round)
{
    const struct giem_case *job = plan->job;
    const size_t periods = job->periods;
    char *path = giem_plan_path(plan, 0, "time");
    struct giem_file file = giem_file_open_cached(path, "time");
    double *error = giem_get(&file, "error_by_period", GIEM_DOUBLE, periods);
    struct giem_time_band band = job->band;
    bool added = false;
    double largest = 0;
    for (size_t p = 1; p < periods; p++) {
        struct giem_time_band trial = job->band;
        if (giem_band_add_beside(&trial, &job->band, job->period[p])) largest = fmax(largest, error[p]);
    }
    for (size_t p = 1; p < periods; p++)
        if (error[p] > fmax(SHARE_OF_GAPS * job->wish.accuracy, SHARE_OF_WORST_GAP * largest))
            added |= giem_band_add_beside(&band, &job->band, job->period[p]);
    giem_file_close(&file);
    free(error);
    free(path);
    if (added) giem_plan_take_band(plan, &band);
    round->added += job->periods - periods;
    return added;
}

static bool is_too_coarse(const struct giem_plan *plan)
{
    const double accuracy = plan->job->wish.accuracy;
    return !plan->level->coarser_grid ||
           (giem_worst_in_time(plan, GIEM_WHOLE_ERROR).error > accuracy &&
            giem_worst_in_time(plan, GIEM_ERROR_OF_GRID).error > SHARE_OF_CELLS * accuracy);
}

/* The frequencies come first, while the grid is cheap. */
static void refine_transient(struct giem_plan *plan, const struct giem_run *run, struct round *round)
{
    if (!giem_is_all_solved(plan) || (plan->level && catch_up(plan, round)) || add_frequencies(plan, round)) return;
    if (plan->level && is_too_coarse(plan) && can_refine(plan, run, 0))
        for (size_t p = 0; p < plan->job->periods; p++) take_next_level(plan, p, round);
}

bool giem_refine(struct giem_plan *plan, const struct giem_run *run)
{
    struct round round = {0};
    if (!giem_plan_is_refinable(plan)) return false;
    for (size_t n = 0; n < giem_plan_parts(plan); n++) {
        struct giem_plan *part = plan->groups ? &plan->group[n] : plan;
        if (giem_case_is_transient(plan->job)) refine_transient(part, run, &round);
        else refine_periods(part, run, &round);
    }
    if (round.added) giem_note("adding %zu period(s) to the band", round.added);
    if (round.refined)
        giem_note("refining %zu period(s)%s, to at most %zu cells", round.refined, plan->groups ? " of the groups" : "",
                  round.cells);
    return round.refined + round.added > 0;
}
