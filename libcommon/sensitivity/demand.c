#include "sensitivity/demand.h"

#include "scheme/scheme.h"
#include "sensitivity/cells.h"
#include "support/memory.h"

/* An inversion may give any cell any conductivity. */
#define USUAL_CONTRAST 1e3

struct giem_machine giem_this_machine(double reserved)
{
    const double memory = giem_memory_available() / (double)giem_ranks_on_node() - reserved;
    return (struct giem_machine){giem_ranks(), (size_t)-giem_team_max(-(double)giem_threads()),
                                 -giem_team_max(-memory)};
}

/* Takes the one with the most cells. */
static struct giem_grid largest_grid(const struct giem_sensing *setup, bool all_alike)
{
    struct giem_grid largest = giem_grid_of_sensing(setup, setup->period[0]);
    for (size_t p = 1; p < setup->periods && !all_alike; p++) {
        struct giem_grid grid = giem_grid_of_sensing(setup, setup->period[p]);
        if (giem_cell_count(&grid) > giem_cell_count(&largest)) {
            giem_grid_free(&largest);
            largest = giem_grid_copy(&grid);
        }
        giem_grid_free(&grid);
    }
    return largest;
}

/* Beside the solver's own: the sources' solutions, and for derivatives some blocks of work. */
static double solutions_in_period(const struct giem_sensing *setup, const struct giem_grid *grid)
{
    enum { FOR_BLOCK = 6 };
    const size_t sources = setup->sources->count, block = giem_min(sources, GIEM_SOURCE_BLOCK);
    if (!setup->mesh || grid->basis == &giem_edge_basis) return (double)(sources + block);
    return (double)(sources + FOR_BLOCK * block);
}

struct giem_demand giem_demand_of(const struct giem_sensing *setup, bool keeps, struct giem_machine machine)
{
    const struct giem_design design = {setup->earth, setup->wish, setup->sources, setup->sites, 0, 0, 0, NULL};
    struct giem_demand demand = {.method = giem_choose_method(&design), .teams = machine.ranks};
    const struct giem_scheme *scheme = giem_scheme_for(&(struct giem_grid){.method = demand.method});
    demand.shares_cells =
        scheme->factor && !giem_grid_follows_period(&design) && !giem_earth_is_dispersive(setup->earth);
    if (scheme->spreads_derivatives && !setup->exact) demand.teams = giem_min(machine.ranks, setup->periods);
    struct giem_grid grid = largest_grid(setup, demand.shares_cells);
    for (size_t axis = 0; axis < 3; axis++) demand.cells[axis] = grid.cells[axis];

    struct giem_workload work = {.grid = &grid,
                                 .settings = setup->settings,
                                 .active = (double)giem_cell_count(&grid),
                                 .contrast = USUAL_CONTRAST,
                                 .sources = setup->sources->count,
                                 .ranks = machine.ranks / demand.teams,
                                 .threads = machine.threads,
                                 .has_relief = giem_has_relief(&setup->earth->ground)};
    const size_t own_periods = (setup->periods + demand.teams - 1) / demand.teams;
    const double solution = work.active / (double)work.ranks * (double)(grid.basis->count * sizeof(giem_complex));
    const double kept = keeps ? (double)(own_periods * work.sources) * solution : 0;
    const double beside = (solutions_in_period(setup, &grid) + (keeps ? GIEM_STEPS_OF_SHORT_SOLVE : 0)) * solution +
                          scheme->costs(&work, setup->sites->count).fields.memory / (double)work.ranks;
    for (demand.at_once = giem_min(own_periods, machine.threads);; demand.at_once--) {
        work.threads = machine.threads / demand.at_once;
        demand.for_solver = (machine.memory - kept) / (double)demand.at_once - beside;
        const struct giem_budget budget = scheme->budget(&work, demand.for_solver);
        demand.bytes = kept + (double)demand.at_once * (beside + budget.bytes);
        demand.fits = budget.fits;
        if (demand.fits || demand.at_once == 1) break;
    }
    giem_grid_free(&grid);
    return demand;
}
