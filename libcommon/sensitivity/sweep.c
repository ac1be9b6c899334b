#include "sensitivity/sweep.h"

#include "scheme/scheme.h"
#include "support/memory.h"

/* One team's periods, and what they share. */
struct share {
    const struct giem_sweep *sweep;
    size_t team;
    struct giem_cells cells;
    struct giem_factors factors;
    struct giem_failure *failure; /* of each period */
    bool failed;
};

struct giem_layout giem_layout_of(const struct giem_sensing *setup)
{
    return (struct giem_layout){setup->periods, setup->sources->count, setup->sites->count, setup->sites->base};
}

static void solve_period(void *context, size_t turn)
{
    struct share *share = context;
    bool failed = false;
#pragma omp atomic read
    failed = share->failed;
    if (failed) return;
    const struct giem_sweep *sweep = share->sweep;
    const struct giem_layout layout = giem_layout_of(sweep->setup);
    const size_t p = share->team + turn * sweep->demand->teams;
    const double seconds = sweep->setup->period[p];
    const bool shared = sweep->demand->shares_cells;
    struct giem_cells cells = shared ? share->cells : giem_cells_of(sweep->setup, seconds, sweep->parameters);
    giem_complex *fields = sweep->fields + giem_field_index(&layout, p, 0, 0);
    struct giem_period *period = giem_period_solve(
        &(struct giem_period_problem){sweep->setup, seconds, &cells, &share->factors,
                                      sweep->last ? &sweep->last[p] : NULL, sweep->demand->for_solver},
        fields);
    if (sweep->work && !giem_period_failure(period).cause) sweep->work(sweep->context, period, p);
    share->failure[p] = giem_period_failure(period);
    if (share->failure[p].cause) {
#pragma omp atomic write
        share->failed = true;
    }
    if (giem_rank() > 0) giem_clear(fields, giem_field_index(&layout, 1, 0, 0));
    giem_period_free(period);
    if (!shared) giem_cells_free(&cells);
}

static void solve_share(void *context, size_t team)
{
    struct share share = *(const struct share *)context;
    share.team = team;
    const struct giem_sensing *setup = share.sweep->setup;
    const struct giem_demand *demand = share.sweep->demand;
    if (team >= setup->periods) return;
    if (demand->shares_cells) {
        share.cells = giem_cells_of(setup, setup->period[team], share.sweep->parameters);
        share.factors = giem_scheme_for(&share.cells.anomaly.grid)->factor(&share.cells.anomaly, setup->settings);
    }
    const size_t own = (setup->periods + demand->teams - 1 - team) / demand->teams;
    giem_threads_deal(own, giem_min(own, demand->at_once), solve_period, &share);
    giem_factors_free(&share.factors);
    if (demand->shares_cells) giem_cells_free(&share.cells);
}

/* The first period's that has one. Only its own team knows of it so far. */
static struct giem_failure agree_on_failure(const struct giem_failure *failure, size_t periods)
{
    size_t own = 0;
    while (own < periods && !failure[own].cause) own++;
    const size_t first = (size_t)-giem_team_max(-(double)own);
    if (first == periods) return (struct giem_failure){0};
    const struct giem_failure *known = &failure[first];
    return (struct giem_failure){(enum giem_cause)giem_team_max(known->cause), giem_team_max(known->period),
                                 giem_team_max(known->residual), (size_t)giem_team_max((double)known->iterations)};
}

struct giem_failure giem_sweep_periods(const struct giem_sweep *sweep)
{
    const struct giem_layout layout = giem_layout_of(sweep->setup);
    struct share all = {.sweep = sweep, .failure = GIEM_NEW(struct giem_failure, layout.periods)};
    giem_clear(sweep->fields, giem_field_count(&layout));
    giem_team_split(sweep->demand->teams, solve_share, &all);
    giem_team_sum((double *)sweep->fields, 2 * giem_field_count(&layout));
    const struct giem_failure failure = agree_on_failure(all.failure, layout.periods);
    free(all.failure);
    return failure;
}

void giem_sum_over_periods(double **parts, size_t periods, double *sum, size_t count)
{
    for (size_t m = 0; m < count; m++) sum[m] = 0;
    for (size_t p = 0; p < periods; p++) {
        double *part = parts[p] ? parts[p] : GIEM_NEW(double, count);
        giem_team_sum(part, count);
        for (size_t m = 0; m < count; m++) sum[m] += part[m];
        free(part);
    }
    free(parts);
}
