#include "solve/budget.h"

#include "filter/hint.h"
#include "operator/tensor.h"
#include "precondition/patches.h"
#include "support/memory.h"

/* Single precision's rounding is multiplied by the contrast. */
#define MOST_CONTRAST_IN_SINGLE 1e5
/* Under this size of tensor, true residuals cost more than single precision saves. */
#define LEAST_BYTES_IN_SINGLE (32 * GIEM_MIB)
#define LEAST_CONTRAST_TO_PRECONDITION 8.0
#define PROGRAM_BYTES (45 * GIEM_MIB)

enum { FEWEST_STEPS = 12, GOOD_STEPS = 30, MOST_STEPS = 200 };

static bool preconditioner_pays(const struct giem_workload *work)
{
    const enum giem_choice choice = work->settings.precondition;
    return choice == GIEM_YES || (choice == GIEM_AUTOMATIC && work->contrast >= LEAST_CONTRAST_TO_PRECONDITION);
}

/* In double precision; a fit to the factors of compact bodies, overlaps included. */
static double factor_bytes_of_cell(const struct giem_workload *work)
{
    return 100 * cbrt(fmin(work->active, 4.0 * GIEM_MOST_PATCH_CELLS));
}

static double factor_bytes(const struct giem_workload *work, const struct giem_budget *budget)
{
    if (!budget->precondition || work->factor_bytes > 0) return work->factor_bytes;
    return work->active / (double)work->ranks * factor_bytes_of_cell(work) / (budget->single ? 2 : 1);
}

/* While patches are being factored, they are in double precision and in CHOLMOD's rectangles. */
static double factoring_bytes(const struct giem_workload *work, const struct giem_budget *budget)
{
    const double cells = work->active / (double)work->ranks,
                 at_once = fmin(cells, (double)work->threads * GIEM_MOST_PATCH_CELLS);
    if (!budget->precondition || cells == 0) return 0;
    return PROGRAM_BYTES + factor_bytes(work, budget) * (1 - at_once / cells) +
           at_once * (1.4 * factor_bytes_of_cell(work) + 1200);
}

/* All but the resident spectra and the search space. */
static double fixed_bytes(const struct giem_workload *work, const struct giem_budget *budget, double vector)
{
    const struct giem_grid *grid = work->grid;
    const double ranks = (double)work->ranks, threads = (double)work->threads;
    const double pairs = ceil((double)giem_min(work->sources, GIEM_SOURCE_BLOCK) / 2), cells = work->active / ranks;
    const double site = 2 * pairs * (double)(grid->basis->count * grid->cells[2]) * (budget->single ? 24 : 16);
    const double kx = (double)giem_wavenumbers(grid, 0), ky = (double)giem_wavenumbers(grid, 1),
                 ny = (double)grid->cells[1];
    const double sites = 2 * kx * ceil(ny / ranks) + (ranks > 1 ? 2 * ceil(kx / ranks) * ny * (1 - 1 / ranks) : 0) +
                         threads * 4 * fmax(kx, ky);
    const struct giem_tensor_size size = giem_tensor_size(grid);
    const double building = size.weights / ranks + size.directions +
                            threads * (double)giem_tensor_batch((size_t)ky) * size.expanded_in_double / (kx * ky);
    const double per_cell = 64 + 40 * (double)grid->basis->count + (budget->precondition ? 260 : 0);
    return PROGRAM_BYTES + sites * site + building + cells * per_cell + 5 * vector + factor_bytes(work, budget);
}

struct giem_budget giem_budget_for(const struct giem_workload *work, double memory)
{
    const struct giem_grid *grid = work->grid;
    const enum giem_choice choice = work->settings.single;
    const double in_double = giem_tensor_size(grid).expanded_in_double;
    struct giem_budget budget = {.precondition = preconditioner_pays(work),
                                 .single = choice == GIEM_YES ||
                                           (choice == GIEM_AUTOMATIC && in_double > LEAST_BYTES_IN_SINGLE &&
                                            work->contrast <= MOST_CONTRAST_IN_SINGLE)};
    const size_t block = giem_min(work->sources, GIEM_SOURCE_BLOCK), all_columns = giem_wavenumbers(grid, 0),
                 columns = (all_columns + work->ranks - 1) / work->ranks;
    const double vector = 16 * work->active / (double)work->ranks * (double)(grid->basis->count * block),
                 step = fmax(2 * vector, 1);
    const double fixed = fixed_bytes(work, &budget, vector), rows = (double)(grid->basis->count * grid->cells[2]);
    budget.tensor_bytes = budget.single ? in_double / 2 : in_double;
    const double column = budget.tensor_bytes / (double)all_columns, spare = 0.87 * memory - fixed;
    /* Where memory is short the spectra give way first: rebuilding them costs less than restarting often. */
    budget.resident_columns = giem_clamp_index((spare - GOOD_STEPS * step) / column, columns);
    const double resident = (double)budget.resident_columns * column;
    budget.steps = giem_clamp_index(fmin(spare - resident, fmax(1.2 * GIEM_GIB, 1.5 * GOOD_STEPS * step)) / step,
                                    giem_min(MOST_STEPS, 4 * MOST_STEPS / block));
    const double factoring = factoring_bytes(work, &budget);
    budget.fits = budget.steps >= FEWEST_STEPS && factoring < memory;
    budget.steps = giem_max(budget.steps, FEWEST_STEPS);
    budget.iterations =
        (size_t)(-log10(work->settings.tolerance) * (budget.precondition ? 4 : fmax(6, sqrt(work->contrast))));
    budget.bytes = fmax(factoring, fixed + resident + (double)giem_min(budget.iterations, budget.steps) * step);
    budget.most_bytes = fmax(factoring, fixed + resident + (double)budget.steps * step);
    budget.product_flops = 32 * rows * rows * (double)all_columns * (double)giem_wavenumbers(grid, 1);
    return budget;
}
