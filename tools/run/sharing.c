/* How the solves share the machine. */
#include "support/memory.h"
#include "tools/run/run.h"

/* A solve gets so many times the least memory that it needs, before another runs beside it. */
#define ROOM_FOR_SEARCH 2.0

static size_t count_solves(const struct giem_plan *plan)
{
    size_t solves = 0;
    for (size_t n = 0; n < giem_plan_parts(plan); n++) solves += giem_plan_part(plan, n)->job->periods;
    return solves;
}

/* Groups, a transient's frequencies and periods that share a network are many short solves. They use the cores better
 * side by side than in threads, and groups take a rank each. */
void giem_fill_defaults(struct giem_run *run, const struct giem_plan *plan)
{
    if (plan->groups && run->jobs == 0 && run->ranks > 1) {
        run->jobs = run->ranks;
        run->ranks = 1;
    }
    const bool are_short = plan->groups || plan->shares_network || giem_case_is_transient(plan->job);
    run->spreads = are_short && run->jobs == 0 && run->ranks == 1 && !run->launcher && run->memory == 0;
    run->jobs = giem_min(giem_max(run->jobs, 1), count_solves(plan));
    const size_t here = run->launcher ? 1 : giem_max(run->ranks * run->jobs, 1);
    if (run->threads == 0) run->threads = giem_max(1, giem_threads() / here);
    run->memory_given = run->memory > 0;
    run->memory = run->memory_given ? run->memory * GIEM_GIB : giem_memory_available() / (double)here;
}

struct giem_run giem_share_machine(const struct giem_run *run, const struct giem_plan *plan)
{
    const struct giem_plan *largest = NULL;
    size_t solves = 0, period = 0;
    for (size_t n = 0; n < giem_plan_parts(plan) && run->spreads && !plan->is_layered; n++) {
        const struct giem_plan *part = giem_plan_part(plan, n);
        for (size_t p = 0; p < part->job->periods; p++) {
            if (giem_is_solved(part, p)) continue;
            solves++;
            if (largest && giem_cell_count(&part->grid[p]) <= giem_cell_count(&largest->grid[period])) continue;
            largest = part;
            period = p;
        }
    }
    for (size_t jobs = giem_min(run->threads, solves); jobs > 1 && largest; jobs--) {
        struct giem_run shared = *run;
        shared.jobs = jobs;
        shared.threads = run->threads / jobs;
        shared.memory = run->memory / (double)jobs / ROOM_FOR_SEARCH;
        if (run->threads % jobs != 0 || !giem_outlook_on(largest, &shared, period, &largest->grid[period]).fits)
            continue;
        shared.memory *= ROOM_FOR_SEARCH;
        return shared;
    }
    return *run;
}
