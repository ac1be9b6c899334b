/* What a run will take, before it starts. */
#include "model/raster.h"
#include "scheme/scheme.h"
#include "support/memory.h"
#include "tools/run/run.h"

#define SAMPLED_CELLS 3e5
/* Of a tool that does nothing, and of the buffers that a large matrix product touches. */
#define TOOL_BYTES (23 * GIEM_MIB)
#define BLAS_BYTES (4 * GIEM_MIB)

enum { MOST_RANKS = 1 << 20 };

enum stage { MODEL, HINT, VINT, TENSOR, SOLVE, FIELDS, MT, STAGES };

static struct giem_budget budget_for(const struct giem_workload *work, double memory)
{
    return giem_scheme_for(work->grid)->budget(work, memory);
}

/* Counts the active cells on a grid that is no finer than a moment allows. */
static void sample_earth(const struct giem_plan *plan, size_t p, struct giem_workload *work)
{
    const struct giem_grid *full = work->grid;
    struct giem_grid grid = giem_thinned(full, (size_t)sqrt(SAMPLED_CELLS / (double)full->cells[2]));
    const size_t nz = grid.cells[2];
    const double stands_for = (double)full->cells[0] * (double)full->cells[1] / (double)(grid.cells[0] * grid.cells[1]);
    const struct giem_raster raster = {&plan->job->earth, &grid, plan->job->period[p], true};
    giem_complex *background = giem_background(&grid, giem_solved_layers(&grid, &raster.earth->layers), raster.period),
                 *sigma = GIEM_NEW(giem_complex, 3 * grid.cells[0] * nz);
    double squared = 1;
    for (size_t row = 0; row < grid.cells[1]; row++) {
        giem_raster_row(&raster, row, sigma, NULL);
        for (size_t i = 0; i < grid.cells[0]; i++)
            for (size_t k = 0; k < nz; k++) {
                const size_t n = i * nz + k;
                if (!giem_is_all_active(&grid, k) && !giem_is_anomalous(&sigma[3 * n], &background[3 * k])) continue;
                work->active += stands_for;
                squared = fmax(squared, giem_squared_contrast(&sigma[3 * n], &background[3 * k]));
            }
    }
    work->contrast = sqrt(squared);
    free(background);
    free(sigma);
    giem_grid_free(&grid);
}

/* Memory is of all ranks. */
static void estimate(const struct giem_plan *plan, const struct giem_workload *work, const struct giem_budget *budget,
                     struct giem_cost cost[STAGES])
{
    const struct giem_grid *grid = work->grid;
    const struct giem_stage_costs own = giem_scheme_for(grid)->costs(work, plan->job->sites.count);
    const size_t block = giem_min(work->sources, GIEM_SOURCE_BLOCK);
    const double ranks = (double)work->ranks, sites = (double)plan->job->sites.count;
    const double row = (double)(grid->cells[0] * grid->cells[2]), cells = row * (double)grid->cells[1];
    const double solution = work->active * (double)(grid->basis->count * sizeof(giem_complex)); /* of one source */
    cost[MODEL] = (struct giem_cost){TOOL_BYTES + 100 * sites + 150 * row,
                                     3 * sizeof(giem_complex) * cells + 40 * sites, 20 * cells};
    cost[HINT] = own.hint;
    cost[HINT].memory += TOOL_BYTES;
    cost[VINT] = own.vint;
    cost[VINT].memory += TOOL_BYTES;
    cost[TENSOR] = own.tensor;
    cost[TENSOR].memory += ranks * (TOOL_BYTES + BLAS_BYTES);
    cost[SOLVE] = (struct giem_cost){
        ranks * budget->bytes, work->active * 3 * sizeof(uint64_t) + solution * (double)work->sources, budget->flops};
    if (plan->shares_network) cost[SOLVE].disk += own.network / (double)plan->job->periods;
    cost[FIELDS] = own.fields;
    cost[FIELDS].memory +=
        ranks * (TOOL_BYTES + 3 * BLAS_BYTES) + giem_anomaly_bytes(work->active) + solution * (double)block;
    cost[MT] = (struct giem_cost){TOOL_BYTES + 400 * sites * (double)plan->job->periods, 600 * sites, 200 * sites};
}

static void print_costs(FILE *stream, const struct giem_plan *plan, const struct giem_workload *work,
                        const struct giem_budget *budget, const struct giem_cost total[STAGES])
{
    static const char *const names[STAGES] = {"giem-model", "giem-hint",   "giem-vint", "giem-tensor",
                                              "giem-solve", "giem-fields", "giem-mt"};
    const size_t *cells = work->grid->cells;
    struct giem_cost all = {0};
    fprintf(stream,
            "%zu x %zu x %zu cells, about %.0f active, %s basis, by %s; %zu period(s), %zu sources, %zu sites; %zu "
            "rank(s) of "
            "%zu thread(s)\n\n",
            cells[0], cells[1], cells[2], work->active, work->grid->basis->name, giem_method_names[work->grid->method],
            plan->job->periods, work->sources, plan->job->sites.count, work->ranks, work->threads);
    fprintf(stream, "%-12s %14s %14s %14s\n", "stage", "memory", "disk", "work");
    for (enum stage stage = MODEL; stage <= STAGES; stage++) {
        const struct giem_cost cost = stage < STAGES ? total[stage] : all;
        fprintf(stream, "%-12s %10.0f MiB %10.1f MiB %8.3g Gflop\n", stage < STAGES ? names[stage] : "whole run",
                cost.memory / GIEM_MIB, cost.disk / GIEM_MIB, 1e-9 * cost.flops);
        all = (struct giem_cost){fmax(all.memory, cost.memory), all.disk + cost.disk, all.flops + cost.flops};
    }
    fprintf(stream,
            "\nMemory is the peak, over all ranks. The solver's is for %zu iterations; more take up to %.0f MiB.\n",
            budget->iterations, (double)work->ranks * budget->most_bytes / GIEM_MIB);
    fflush(stream);
}

static void require_fit(const struct giem_plan *plan, const struct giem_run *run, struct giem_workload work,
                        const struct giem_budget *budget)
{
    if (budget->fits) return;
    /* Ranks on this machine share its memory, so more of them help only on more machines. */
    const double each = run->memory_given ? run->memory : giem_memory_available();
    work.ranks = 1;
    while (work.ranks < MOST_RANKS && !budget_for(&work, each).fits) work.ranks += 1 + work.ranks / 64;
    const struct giem_place place = {plan->job->path, plan->job->grid_line};
    if (work.ranks >= MOST_RANKS)
        giem_refuse(
            place,
            "this grid does not fit in memory on any number of ranks with %.1f GiB each; use fewer layers of cells",
            each / GIEM_GIB);
    giem_refuse(place,
                "this run does not fit: each rank needs at least %.1f GiB of memory and has %.1f. It would fit on %zu "
                "ranks with %.1f GiB each (-n, --launcher), or use fewer cells",
                budget->most_bytes / GIEM_GIB, run->memory / GIEM_GIB, work.ranks, each / GIEM_GIB);
}

static struct giem_workload workload_of(const struct giem_plan *plan, const struct giem_run *run, size_t p,
                                        const struct giem_grid *grid)
{
    struct giem_workload work = {.grid = grid,
                                 .settings = plan->job->settings,
                                 .has_relief = giem_has_relief(&plan->job->earth.ground),
                                 .sources = plan->job->sources.count,
                                 .ranks = run->ranks,
                                 .threads = run->threads};
    sample_earth(plan, p, &work);
    return work;
}

struct giem_outlook giem_outlook_on(const struct giem_plan *plan, const struct giem_run *run, size_t period,
                                    const struct giem_grid *grid)
{
    const struct giem_workload work = workload_of(plan, run, period, grid);
    return (struct giem_outlook){budget_for(&work, run->memory).fits, work.active};
}

struct forecast {
    struct giem_cost total[STAGES];
    const struct giem_plan *plan; /* of the solve that takes most memory, as the next two are */
    struct giem_workload largest;
    struct giem_budget worst;
};

static void add_solves(struct forecast *forecast, const struct giem_plan *plan, const struct giem_run *run)
{
    struct giem_workload work = {.grid = plan->grid};
    for (size_t p = 0; p < plan->job->periods; p++) {
        if (p == 0 || giem_hash_grid(&plan->grid[p]) != giem_hash_grid(&plan->grid[p - 1]))
            work = workload_of(plan, run, p, &plan->grid[p]);
        const struct giem_budget budget = budget_for(&work, run->memory), *worst = &forecast->worst;
        struct giem_cost cost[STAGES], *total = forecast->total;
        estimate(plan, &work, &budget, cost);
        for (enum stage stage = MODEL; stage < STAGES; stage++) {
            const bool again = p == 0 || stage > HINT || (stage == HINT ? plan->own_grid : plan->own_model);
            const bool passing = ((stage == VINT || stage == TENSOR) && run->keep >= GIEM_KEEP_SOLUTIONS) ||
                                 (stage == SOLVE && run->keep == GIEM_KEEP_RESULTS);
            total[stage] = (struct giem_cost){fmax(total[stage].memory, cost[stage].memory),
                                              passing ? fmax(total[stage].disk, cost[stage].disk)
                                                      : total[stage].disk + again * cost[stage].disk,
                                              total[stage].flops + again * cost[stage].flops};
        }
        if (forecast->plan &&
            (budget.fits > worst->fits || (budget.fits == worst->fits && budget.bytes <= worst->bytes)))
            continue;
        forecast->plan = plan;
        forecast->worst = budget;
        forecast->largest = work;
    }
}

void giem_forecast(const struct giem_plan *plan, const struct giem_run *run, FILE *stream)
{
    struct forecast forecast = {0};
    const struct giem_budget *worst = &forecast.worst;
    for (size_t n = 0; n < giem_plan_parts(plan); n++) add_solves(&forecast, giem_plan_part(plan, n), run);
    if (!forecast.plan) return;
    if (stream && plan->groups) fprintf(stream, "%zu groups of soundings; the largest has ", plan->groups);
    if (stream) print_costs(stream, forecast.plan, &forecast.largest, worst, forecast.total);
    require_fit(plan, run, forecast.largest, worst);
    if (worst->resident_columns < worst->columns)
        giem_note("only %.0f %% of the tensor fits in memory; the rest is expanded in each iteration, which is slower",
                  100.0 * (double)worst->resident_columns / (double)worst->columns);
}
