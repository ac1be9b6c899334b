/* What a run will take, before it starts. */
#include "operator/assembly.h"
#include "solve/budget.h"
#include "support/memory.h"
#include "tools/run/run.h"

#define SAMPLED_CELLS 3e5
#define TOOL_BYTES (23 * GIEM_MIB)

enum { MOST_RANKS = 1 << 20 };

enum stage { MODEL, HINT, VINT, TENSOR, SOLVE, FIELDS, MT, STAGES };

struct cost {
    double memory, disk, flops; /* memory is of all ranks */
};

/* Counts the active cells on a grid that is no finer than a moment allows. */
static void sample_earth(const struct giem_plan *plan, size_t p, struct giem_workload *work)
{
    const struct giem_grid *full = &plan->grid[p];
    struct giem_grid grid = giem_thinned(full, (size_t)sqrt(SAMPLED_CELLS / (double)full->cells[2]));
    const size_t nz = grid.cells[2];
    const double stands_for = (double)full->cells[0] * (double)full->cells[1] / (double)(grid.cells[0] * grid.cells[1]);
    const struct giem_raster raster = {&plan->job->earth, &grid, plan->job->period[p], true};
    giem_complex *background = giem_background(&grid, &raster.earth->layers, raster.period),
                 *sigma = GIEM_NEW(giem_complex, 3 * grid.cells[0] * nz);
    double squared = 1;
    for (size_t row = 0; row < grid.cells[1]; row++) {
        giem_raster_row(&raster, row, sigma);
        for (size_t n = 0; n < grid.cells[0] * nz; n++) {
            if (!giem_is_anomalous(&sigma[3 * n], &background[3 * (n % nz)])) continue;
            work->active += stands_for;
            squared = fmax(squared, giem_squared_contrast(&sigma[3 * n], &background[3 * (n % nz)]));
        }
    }
    work->contrast = sqrt(squared);
    free(background);
    free(sigma);
    giem_grid_free(&grid);
}

static void estimate(const struct giem_plan *plan, const struct giem_workload *work, const struct giem_budget *budget,
                     struct cost cost[STAGES])
{
    const struct giem_grid *grid = work->grid;
    const struct giem_sampling sampling = giem_tensor_sampling(grid);
    const double lambdas = (double)sampling.count, gaussians = (double)giem_gaussian_count(&sampling),
                 ranks = (double)work->ranks, threads = (double)work->threads;
    const double nz = (double)grid->cells[2], columns = (double)grid->cells[0] * (double)grid->cells[1],
                 functions = (double)grid->basis->count;
    const double kx = (double)giem_wavenumbers(grid, 0), ky = (double)giem_wavenumbers(grid, 1),
                 entries = (double)giem_blocks_of(grid).entries;
    const double sources = (double)work->sources, block = fmin(sources, GIEM_SOURCE_BLOCK),
                 sites = (double)plan->job->sites.count, profiles = (double)giem_profiles_of(grid->basis).count;
    const double hint = 8 * gaussians * (2 * lambdas + (functions > 3 ? 12 : 3) * (kx + ky)),
                 vint = 16 * lambdas * nz * (2 + profiles * (2 + profiles));
    const struct giem_tensor_size tensor = giem_tensor_size(grid);
    const double expansion = kx * ky * tensor.directions / 4, iterations = (double)budget->iterations;
    cost[MODEL] = (struct cost){TOOL_BYTES + 100 * sites + 150 * (double)grid->cells[0] * nz,
                                48 * columns * nz + 40 * sites, 20 * columns * nz};
    cost[HINT] = (struct cost){TOOL_BYTES + 2 * GIEM_MIB + hint, hint, 40 * gaussians * lambdas * lambdas};
    cost[VINT] = (struct cost){TOOL_BYTES + vint, vint, 2000 * lambdas * nz};
    const double sharing = tensor.directions + tensor.weights / ranks;
    const double factoring = TOOL_BYTES + 4 * GIEM_MIB + hint + vint + tensor.directions +
                             fmax(sharing, threads * 16 * nz * nz * (lambdas + 30));
    cost[TENSOR] = (struct cost){ranks * factoring, tensor.weights + tensor.directions,
                                 tensor.weights * gaussians / 3 + 600 * entries * lambdas};
    cost[SOLVE] = (struct cost){ranks * budget->bytes, work->active * (24 + 16 * functions * sources),
                                sources * iterations * budget->product_flops + 3 * expansion};
    const double currents = 16 * columns * block * functions * (nz + threads * 8 * 3.2);
    cost[FIELDS] = (struct cost){ranks * (TOOL_BYTES + 12 * GIEM_MIB + sites * block * 96 * (3 + threads)) + currents +
                                     work->active * (64 + 16 * functions * block),
                                 sites * sources * 400, 24 * gaussians * columns * nz * functions * sources};
    cost[MT] = (struct cost){TOOL_BYTES + 400 * sites * (double)plan->job->periods, 600 * sites, 200 * sites};
}

static void print_costs(FILE *stream, const struct giem_plan *plan, const struct giem_workload *work,
                        const struct giem_budget *budget, const struct cost total[STAGES])
{
    static const char *const names[STAGES] = {"giem-model", "giem-hint",   "giem-vint", "giem-tensor",
                                              "giem-solve", "giem-fields", "giem-mt"};
    const size_t *cells = work->grid->cells;
    struct cost all = {0};
    fprintf(stream,
            "%zu x %zu x %zu cells, about %.0f active, %s basis; %zu period(s), %zu sources, %zu sites; %zu rank(s) of "
            "%zu thread(s)\n\n",
            cells[0], cells[1], cells[2], work->active, work->grid->basis->name, plan->job->periods, work->sources,
            plan->job->sites.count, work->ranks, work->threads);
    fprintf(stream, "%-12s %14s %14s %14s\n", "stage", "memory", "disk", "work");
    for (enum stage stage = MODEL; stage <= STAGES; stage++) {
        const struct cost cost = stage < STAGES ? total[stage] : all;
        fprintf(stream, "%-12s %10.0f MiB %10.1f MiB %8.3g Gflop\n", stage < STAGES ? names[stage] : "whole run",
                cost.memory / GIEM_MIB, cost.disk / GIEM_MIB, 1e-9 * cost.flops);
        all = (struct cost){fmax(all.memory, cost.memory), all.disk + cost.disk, all.flops + cost.flops};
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
    while (work.ranks < MOST_RANKS && !giem_budget_for(&work, each).fits) work.ranks += 1 + work.ranks / 64;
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

void giem_forecast(const struct giem_plan *plan, const struct giem_run *run, FILE *stream)
{
    const struct giem_case *job = plan->job;
    struct cost total[STAGES] = {{0}};
    struct giem_workload work = {.grid = plan->grid}, largest = work;
    struct giem_budget worst = {.fits = true};

    for (size_t p = 0; p < job->periods; p++) {
        if (p == 0 || giem_hash_grid(&plan->grid[p]) != giem_hash_grid(&plan->grid[p - 1])) {
            work = (struct giem_workload){.grid = &plan->grid[p],
                                          .settings = job->settings,
                                          .sources = job->sources.count,
                                          .ranks = run->ranks,
                                          .threads = run->threads};
            sample_earth(plan, p, &work);
        }
        const struct giem_budget budget = giem_budget_for(&work, run->memory);
        struct cost cost[STAGES];
        estimate(plan, &work, &budget, cost);
        for (enum stage stage = MODEL; stage < STAGES; stage++) {
            const bool again = p == 0 || stage > HINT || (stage == HINT ? plan->own_grid : plan->own_model);
            const bool passing = ((stage == VINT || stage == TENSOR) && run->keep >= GIEM_KEEP_SOLUTIONS) ||
                                 (stage == SOLVE && run->keep == GIEM_KEEP_RESULTS);
            total[stage] = (struct cost){fmax(total[stage].memory, cost[stage].memory),
                                         passing ? fmax(total[stage].disk, cost[stage].disk)
                                                 : total[stage].disk + again * cost[stage].disk,
                                         total[stage].flops + again * cost[stage].flops};
        }
        if (p > 0 && (budget.fits > worst.fits || (budget.fits == worst.fits && budget.bytes <= worst.bytes))) continue;
        worst = budget;
        largest = work;
    }
    if (stream) print_costs(stream, plan, &largest, &worst, total);
    require_fit(plan, run, largest, &worst);
    const double held = (double)(worst.resident_columns * run->ranks) / (double)giem_wavenumbers(largest.grid, 0);
    if (held < 1)
        giem_note("only %.0f %% of the tensor fits in memory; the rest is expanded in each iteration, which is slower",
                  100 * held);
}
