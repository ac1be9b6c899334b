#include "solve/budget.h"

#include "krylov/gmres.h"
#include "operator/equation.h"
#include "operator/operator.h"
#include "precondition/schwarz.h"
#include "support/memory.h"

/* In air all the rock has a high contrast, and a conductor in it slows the search long before it stalls. */
#define MOST_CONTRAST_IN_SINGLE_UNDER_AIR 3e5
/* Of the memory that there is; the rest is for the system and for what is not counted here. */
#define USABLE_SHARE 0.87
/* Past this size, a longer search space costs more in each iteration than it saves in iterations. */
#define AMPLE_SEARCH_BYTES (0.6 * GIEM_GIB)

enum { FEWEST_STEPS = 12, GOOD_STEPS = 30, AMPLE_STEPS = 45, MOST_STEPS = 200, MOST_VECTORS = 800 };

/* The spectra are expanded once for the search, and once for each of about two true residuals. */
enum { EXPANSIONS = 3 };

static bool preconditioner_pays(const struct giem_workload *work)
{
    const enum giem_choice choice = work->settings.precondition;
    return choice == GIEM_YES || (choice == GIEM_AUTOMATIC && work->contrast >= GIEM_LEAST_CONTRAST_TO_PRECONDITION);
}

static bool single_pays(const struct giem_workload *work, const struct giem_operator_cost *in_double)
{
    if (work->settings.single != GIEM_AUTOMATIC) return work->settings.single == GIEM_YES;
    double most = giem_operator_for(work->grid)->most_contrast_in_single;
    if (work->has_relief) most = MOST_CONTRAST_IN_SINGLE_UNDER_AIR;
    return in_double->single_pays && work->contrast <= most;
}

static size_t expected_iterations(const struct giem_workload *work, bool precondition)
{
    /* Endless structure has more to converge than a few bodies. */
    const bool padded =
        giem_core(work->grid, 0).count + giem_core(work->grid, 1).count < work->grid->cells[0] + work->grid->cells[1];
    const double preconditioned = padded ? 8 : 4;
    /* Iterations for each decade of the tolerance. Without a preconditioner they grow as the root of the contrast. */
    return (size_t)(-log10(work->settings.tolerance) * (precondition ? preconditioned : fmax(6, sqrt(work->contrast))));
}

void giem_fit_search(struct giem_budget *budget, struct giem_search_memory memory)
{
    const double spare = USABLE_SHARE * memory.available - memory.fixed;
    const double ample = fmax(AMPLE_SEARCH_BYTES, AMPLE_STEPS * memory.step);
    const size_t steps =
        giem_clamp_index(fmin(spare, ample) / memory.step, giem_min(MOST_STEPS, MOST_VECTORS / memory.sources));
    budget->fits = steps >= FEWEST_STEPS && memory.setting_up < memory.available;
    budget->steps = giem_max(steps, FEWEST_STEPS);
    budget->bytes =
        fmax(memory.setting_up, memory.fixed + (double)giem_min(budget->iterations, budget->steps) * memory.step);
    budget->most_bytes = fmax(memory.setting_up, memory.fixed + (double)budget->steps * memory.step);
}

struct giem_budget giem_budget_for(const struct giem_workload *work, double memory)
{
    const struct giem_operator_type *type = giem_operator_for(work->grid);
    const struct giem_operator_load load = {work->grid, giem_min(work->sources, GIEM_SOURCE_BLOCK), work->ranks,
                                            work->threads};
    const struct giem_operator_cost exact = type->product_cost(&load, false);
    struct giem_budget budget = {.precondition = preconditioner_pays(work), .single = single_pays(work, &exact)};
    const struct giem_operator_cost search = budget.single ? type->product_cost(&load, true) : exact;

    const double cells = work->active / (double)work->ranks, unknowns = cells * (double)work->grid->basis->count;
    const double vectors = unknowns * (double)load.sources;
    const double common =
        GIEM_PROGRAM_BYTES + exact.spectra_bytes + giem_anomaly_bytes(cells) + giem_equation_bytes(unknowns);
    struct giem_schwarz_cost preconditioner = {0};
    if (budget.precondition) preconditioner = giem_schwarz_cost(&load, work->active, budget.single);
    if (work->preconditioner_bytes > 0) preconditioner.held = work->preconditioner_bytes;
    const double factoring = common + preconditioner.factoring;
    const double fixed = common + exact.work_bytes + (budget.single ? search.work_bytes : 0) + preconditioner.held +
                         giem_gmres_fixed_bytes(vectors, budget.single);

    /* Where memory is short the spectra give way first: rebuilding them costs less than restarting often. */
    const double step = fmax(giem_gmres_step_bytes(vectors, budget.single), 1), spare = USABLE_SHARE * memory - fixed;
    budget.columns = (search.columns + work->ranks - 1) / work->ranks;
    const double column_bytes = (1 - search.left_out) * search.column_bytes;
    if (budget.columns)
        budget.resident_columns = giem_clamp_index((spare - GOOD_STEPS * step) / column_bytes, budget.columns);
    const double resident = (double)budget.resident_columns * column_bytes;
    budget.iterations = expected_iterations(work, budget.precondition);
    giem_fit_search(&budget, (struct giem_search_memory){fixed + resident, step, factoring, memory, load.sources});
    /* The bands may come out wider than was foreseen. */
    budget.resident_bytes = fmax(spare - (double)budget.steps * step, 0);
    budget.tensor_bytes = (double)search.columns * search.column_bytes;
    budget.product_flops = search.flops;
    budget.flops = (double)(work->sources * budget.iterations) * (1 - search.left_out) * search.flops +
                   EXPANSIONS * search.expansion_flops;
    return budget;
}
