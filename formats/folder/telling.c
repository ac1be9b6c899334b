/* Says which operator and which grids a plan has. */
#include "formats/folder/plan.h"

/* More grids than this are told of in one line. */
enum { MOST_TOLD = 4 };

static void tell_even_grid(const struct giem_plan *plan, const struct giem_grid *grid, const char *when)
{
    const size_t *given = plan->job->wish.given.cells, *cells = grid->cells;
    const bool all_given = given[0] == cells[0] && given[1] == cells[1] && given[2];
    if (all_given && given[2] == cells[2]) return;
    giem_note("%s%s: %zu x %zu x %zu cells of %.4g x %.4g m, %.4g to %.4g m thick, from (%g, %g, %g), %s basis",
              all_given ? "grid split at the interfaces" : "grid chosen", when, cells[0], cells[1], cells[2],
              grid->step[0], grid->step[1], giem_narrowest(grid, 2), giem_widest(grid, 2), grid->edge[0][0],
              grid->edge[1][0], grid->edge[2][0], grid->basis->name);
}

static void tell_graded_grid(const struct giem_design *design, const struct giem_grid *grid, const char *when)
{
    const size_t *given = design->wish->given.cells, *cells = grid->cells;
    const size_t core[3] = {giem_core(grid, 0).count, giem_core(grid, 1).count, giem_core(grid, 2).count};
    const char *origin = given[0] && given[1] && given[2] ? "grid given" : "grid chosen";
    char padded[80] = "", across[80] = "";
    if (giem_takes_imported_cells(design)) origin = "grid of the model";
    if (core[0] * core[1] * core[2] < cells[0] * cells[1] * cells[2])
        snprintf(padded, sizeof padded, " (%zu x %zu x %zu with padding)", cells[0], cells[1], cells[2]);
    if (grid->uniform[0] && grid->uniform[1]) snprintf(across, sizeof across, "uniform along x and y");
    else if (grid->uniform[0] || grid->uniform[1])
        snprintf(across, sizeof across, "uniform along %c, at least %.4g m wide", grid->uniform[0] ? 'x' : 'y',
                 giem_narrowest(grid, grid->uniform[0] ? 1 : 0));
    else
        snprintf(across, sizeof across, "at least %.4g x %.4g m wide", giem_narrowest(grid, 0),
                 giem_narrowest(grid, 1));
    giem_note("%s%s: %zu x %zu x %zu cells%s, %s and %.4g m thick, %s basis", origin, when, core[0], core[1], core[2],
              padded, across, giem_narrowest(grid, 2), grid->basis->name);
}

void giem_plan_tell_operator(const struct giem_plan *plan)
{
    const struct giem_design design = giem_case_design(plan->job, plan->job->period[0]);
    const struct giem_grid *grid = plan->grid;
    const char *reason = giem_reason_for_modes(&design);
    if (design.wish->method_given || (!reason && grid->method == GIEM_BY_MODES)) reason = "the case asks for it";
    if (plan->job->import.gives_grid) reason = "the model was inverted with it";
    if (grid->method == GIEM_BY_FFT) giem_note("operator: fft, since %s", reason ? reason : "the cells are even");
    else if (grid->method == GIEM_DRAPED)
        giem_note("operator: staggered, on a grid that follows the ground, since %s", reason);
    else if (grid->method == GIEM_STAGGERED) giem_note("operator: staggered, since %s", reason);
    else giem_note("operator: modes of degree %zu, since %s", grid->degree, reason);
}

/* Whether two periods' grids differ in more than their padding. */
static bool cores_differ(const struct giem_grid *a, const struct giem_grid *b)
{
    bool differ = a->method == GIEM_BY_FFT;
    for (size_t axis = 0; axis < 3; axis++) differ = differ || giem_core(a, axis).count != giem_core(b, axis).count;
    return differ;
}

static bool is_news(const struct giem_plan *plan, size_t p)
{
    if (p == 0) return true;
    if (giem_case_is_transient(plan->job)) return false;
    return plan->level || (giem_hash_grid(&plan->grid[p]) != giem_hash_grid(&plan->grid[p - 1]) &&
                           cores_differ(&plan->grid[p], &plan->grid[p - 1]));
}

static void tell_grid(const struct giem_plan *plan, size_t p)
{
    const struct giem_design design = giem_case_design(plan->job, plan->job->period[p]);
    char when[48] = "";
    if (giem_case_is_transient(plan->job)) snprintf(when, sizeof when, " for %zu frequencies", plan->job->periods);
    else if (plan->own_grid) snprintf(when, sizeof when, " at %s", giem_period_text(design.period).text);
    if (plan->grid[p].method == GIEM_BY_FFT) tell_even_grid(plan, &plan->grid[p], when);
    else tell_graded_grid(&design, &plan->grid[p], when);
}

void giem_plan_tell_grids(const struct giem_plan *plan)
{
    size_t grids = 0, fewest = SIZE_MAX, most = 0;
    if (giem_earth_is_empty(&plan->job->earth)) return;
    for (size_t n = 0; n < giem_plan_parts(plan); n++) {
        const struct giem_plan *part = giem_plan_part(plan, n);
        for (size_t p = 0; p < part->job->periods; p++) {
            grids += is_news(part, p);
            fewest = giem_min(fewest, giem_cell_count(&part->grid[p]));
            most = giem_max(most, giem_cell_count(&part->grid[p]));
        }
    }
    if (plan->groups)
        giem_note("grids chosen for %zu groups of soundings: from %zu to %zu cells", plan->groups, fewest, most);
    else if (grids > MOST_TOLD)
        giem_note("grids chosen for %zu %s: from %zu to %zu cells; each is in its period's grid.nc", plan->job->periods,
                  giem_speaks_hertz() ? "frequencies" : "periods", fewest, most);
    else
        for (size_t p = 0; p < plan->job->periods; p++)
            if (is_news(plan, p)) tell_grid(plan, p);
}
