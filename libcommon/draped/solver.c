#include "draped/solver.h"

#include <string.h>

#include "draped/drive.h"
#include "support/memory.h"

/* E and H at the sites may be off by so many times the tolerance. */
#define AT_SITES 5.0
/* Of the tolerance. A controlled source nearly always needs that much, and each look at the sites costs an iteration.
 */
#define FIRST_GOAL_OF_CONTROLLED 0.03
/* One of two plane waves may have next to no E or H at a site. So its error counts against this part of the other's. */
#define OF_OTHER_WAVE 0.1
/* For their sake the residual goes down to this, which is about what rounding allows. */
#define LEAST_RESIDUAL 1e-13
/* Where the solver can go no further, it warns of an error past this. */
#define TOLERATED_ERROR 0.005

enum { USUAL_ITERATIONS = 30 };

struct giem_budget giem_draped_budget(const struct giem_workload *work, double memory)
{
    /* For each pair that is being solved: three fields, and the two of the radiator and the columns. */
    enum { OWN_FIELDS = 3 };
    const struct giem_grid *grid = work->grid;
    struct giem_budget budget = {.single = work->settings.single != GIEM_NO,
                                 .precondition = work->settings.precondition != GIEM_NO,
                                 .iterations = USUAL_ITERATIONS};
    const size_t block = giem_min(work->sources, GIEM_SOURCE_BLOCK);
    const size_t pairs = ((block + 1) / GIEM_PAIR + work->ranks - 1) / work->ranks;
    const double at_once = pairs < work->threads ? 1 : (double)work->threads;
    const double cells = (double)giem_cell_count(grid), numbers = GIEM_PAIR * 3 * cells;
    struct giem_cholesky_cost network = {0};
    if (budget.precondition) network = giem_draped_network_cost(grid, budget.single);
    const double common = GIEM_PROGRAM_BYTES + giem_anomaly_bytes(cells) +
                          cells * (sizeof(struct giem_conductances) + sizeof(struct giem_reluctances) +
                                   sizeof(struct giem_pivots) + (double)block * sizeof(giem_complex[3]));
    const double each = OWN_FIELDS * numbers * sizeof(giem_complex) + giem_radiator_bytes(grid, 1, work->threads) +
                        giem_columns_bytes(cells) + giem_gmres_fixed_bytes(numbers, false);
    giem_fit_search(&budget, (struct giem_search_memory){.fixed = common + network.held + at_once * each,
                                                         .step = at_once * giem_gmres_step_bytes(numbers, false),
                                                         .setting_up = common + network.factoring,
                                                         .available = memory,
                                                         .sources = GIEM_PAIR});
    budget.product_flops = giem_radiator_flops(grid);
    budget.flops = (double)(work->sources * budget.iterations) * budget.product_flops;
    return budget;
}

/* The largest ratio of two cells' own conductances in one layer. That counts the stretch, and the slope. */
static double contrast_in_layers(const struct giem_conduction *conduction)
{
    const size_t nz = conduction->grid->cells[2];
    double(*range)[2] = giem_allocate(3 * nz, sizeof *range), contrast = 1;
    const struct giem_conductances *g = conduction->of_cell;
    for (size_t j = 0; j < conduction->grid->cells[1]; j++)
        for (size_t i = 0; i < conduction->grid->cells[0]; i++) {
            const double x = giem_width(conduction->grid, 0, i), y = giem_width(conduction->grid, 1, j);
            const double shape[3] = {y / x, x / y, x * y};
            for (size_t k = 0; k < nz; k++, g++)
                for (size_t axis = 0; axis < 3; axis++) {
                    double *own = range[3 * k + axis];
                    const double value = (double)g->own[axis][0] / shape[axis];
                    own[0] = i + j > 0 ? fmin(own[0], value) : value;
                    own[1] = fmax(own[1], value);
                }
        }
    for (size_t n = 0; n < 3 * nz; n++) contrast = fmax(contrast, range[n][1] / range[n][0]);
    free(range);
    return contrast;
}

void giem_draped_solver_prepare(struct giem_draped_solver *s, struct giem_cholesky *cholesky)
{
    const struct giem_anomaly *anomaly = s->anomaly;
    const double start = giem_clock();
    s->budget = giem_draped_budget(&(struct giem_workload){.grid = &anomaly->grid,
                                                           .settings = s->settings,
                                                           .sources = s->sources,
                                                           .ranks = giem_ranks(),
                                                           .threads = giem_threads()},
                                   s->memory);
    s->elements = giem_elements_of(anomaly);
    s->equation = giem_draped_equation_plan(anomaly, &s->elements, s->spectra);
    s->watch = giem_watched_of(&s->elements, anomaly->period, s->sites);
    const bool mild = !cholesky && contrast_in_layers(&s->equation->real) < GIEM_LEAST_CONTRAST_TO_PRECONDITION;
    if (!s->budget.precondition || (mild && s->settings.precondition == GIEM_AUTOMATIC)) return;
    s->network = giem_draped_network_plan(s->equation, s->budget.single, cholesky);
    if (s->network && !s->silent)
        giem_detail("preconditioner: %zu nodes, a factor of %.0f MiB, %.2f s", s->network->nodes,
                    (double)giem_cholesky_bytes(s->network->cholesky) / GIEM_MIB, giem_clock() - start);
    if (!s->network)
        giem_warn(GIEM_NOWHERE,
                  "at %s the preconditioner could not be factored, because the contrast is too high for the rounding; "
                  "going on without it, which takes many more iterations",
                  giem_period_text(anomaly->period).text);
}

void giem_draped_solver_free(struct giem_draped_solver *s)
{
    giem_draped_network_free(s->network);
    giem_watched_free(&s->watch);
    giem_draped_equation_free(s->equation);
    giem_elements_free(&s->elements);
}

/* The solve of one pair. */
struct search {
    const struct giem_draped_solver *solver;
    struct giem_block_solution *block;
    bool shown; /* its progress */
    struct giem_draped_work work;
    struct giem_draped_preconditioner preconditioner;
    size_t controlled; /* sources: all, or none */
    struct giem_laid_source laid[GIEM_PAIR];
    giem_complex *x;
    double error; /* at the sites, when it was last measured */
};

static void multiply(void *context, const void *x, void *y, size_t count)
{
    giem_draped_apply(&((const struct search *)context)->work, x, y, count);
}

/* Leaves M times the residuals in the work's voltages. */
static void improve(const struct search *search, const void *residual, size_t count)
{
    giem_unknowns_to_work(&search->work, residual, count);
    if (search->solver->network) giem_draped_precondition(&search->preconditioner, &search->work);
}

static void precondition(void *context, const void *residual, void *x, size_t count)
{
    const struct search *search = context;
    improve(search, residual, count);
    giem_unknowns_from_work(&search->work, x, count);
}

static enum giem_gmres_request record(void *context, const double *residual, bool exact)
{
    const struct search *search = context;
    return giem_block_record(search->block, residual, exact, search->shown ? search->solver->anomaly->period : 0);
}

/* A solution holds the total field, and the unknowns lack the free field of a source aloft. */
static void add_free_field(const struct search *search, double sign)
{
    giem_add_voltages_aloft(&search->solver->elements, search->solver->anomaly->period, search->laid,
                            search->controlled, sign, search->work.voltage);
}

static void write_solution(const struct search *search)
{
    giem_unknowns_to_work(&search->work, search->x, search->block->count);
    add_free_field(search, 1);
    giem_solution_of_voltages(&search->solver->anomaly->grid, search->work.voltage, search->block->field,
                              search->block->count);
}

static void save(void *context)
{
    const struct search *search = context;
    write_solution(search);
    search->block->save(search->block->context, search->block);
}

/* M times the residual estimates the error. */
static double shortfall_at_sites(void *context, struct giem_vectors residuals)
{
    struct search *search = context;
    const struct giem_draped_solver *s = search->solver;
    giem_unknowns_to_work(&search->work, search->x, residuals.count);
    double *size = giem_watched_sizes(&s->watch, search->work.voltage), squared = 0;
    improve(search, residuals.data, residuals.count);
    double *error = giem_watched_sizes(&s->watch, search->work.voltage);
    const double of_other = search->controlled ? 0 : OF_OTHER_WAVE * OF_OTHER_WAVE;
    for (size_t n = 0; n < s->watch.count * 2 * GIEM_PAIR; n++)
        if (size[n] > 0) squared = fmax(squared, error[n] / fmax(size[n], of_other * size[n ^ 1]));
    free(size);
    free(error);
    search->error = sqrt(squared);
    if (!s->silent) giem_detail("the error at the sites is about %.1e", search->error);
    if (giem_last_residual(search->block) < LEAST_RESIDUAL) return 0;
    return fmin(search->error / (AT_SITES * s->settings.tolerance), giem_last_residual(search->block) / LEAST_RESIDUAL);
}

static giem_complex *right_side_of(const struct search *search, const giem_lanes *current)
{
    const struct giem_draped_solver *s = search->solver;
    if (current) memcpy(search->work.current, current, giem_slot_count(&s->anomaly->grid) * sizeof *current);
    else if (search->controlled)
        giem_drive_sources(&s->elements, s->anomaly->period, search->laid, search->controlled, search->work.current);
    else giem_drive_plane_waves(s->anomaly, search->block->sources, search->block->count, search->work.current);
    giem_radiate_field(search->work.radiator, &s->anomaly->grid, search->work.current);
    giem_complex *right = GIEM_NEW(giem_complex, search->block->count * s->equation->length);
    giem_unknowns_from_work(&(struct giem_draped_work){.equation = s->equation, .voltage = search->work.current}, right,
                            search->block->count);
    return right;
}

/* How one pair's solve ended. Only doubles, so that the ranks can add them up. */
struct outcome {
    double status, error, iterations;
};

/* For the currents, or where those are NULL for the sources. */
static struct outcome solve_pair(const struct giem_draped_solver *s, const giem_lanes *current,
                                 struct giem_block_solution *block, bool shown)
{
    const size_t length = s->equation->length, most = s->settings.most_iterations;
    struct search search = {.solver = s,
                            .block = block,
                            .shown = shown,
                            .controlled = block->sources->points ? block->count : 0,
                            .work = giem_draped_work_for(s->equation),
                            .error = NAN};
    if (s->network) search.preconditioner = giem_draped_preconditioner_for(s->equation, s->network);
    for (size_t n = 0; n < search.controlled; n++) search.laid[n] = giem_lay_source(&s->elements, &block->sources[n]);
    giem_complex *right = right_side_of(&search, current);
    search.x = GIEM_NEW(giem_complex, block->count * length);
    if (block->guessed) {
        giem_voltages_of_solution(&s->anomaly->grid, block->field, block->count, search.work.voltage);
        add_free_field(&search, -1);
        giem_unknowns_from_work(&search.work, search.x, block->count);
    }
    const double tolerance = s->settings.tolerance * (search.controlled ? FIRST_GOAL_OF_CONTROLLED : 1);
    const struct giem_gmres gmres = {.context = &search,
                                     .search = multiply,
                                     .precondition = s->network ? precondition : NULL,
                                     .rounding = s->network ? GIEM_SINGLE_ROUNDING : LEAST_RESIDUAL,
                                     .tolerance = current ? block->tolerance : tolerance,
                                     .shortfall = current ? NULL : shortfall_at_sites,
                                     .most_products = most - giem_min(most, block->history.iterations),
                                     .most_steps = giem_min(s->budget.steps, most),
                                     .report = record,
                                     .save = save};
    enum giem_gmres_status status = giem_gmres(&gmres, giem_vectors_in_double(right, block->count, length),
                                               giem_vectors_in_double(search.x, block->count, length), block->guessed);
    /* The tolerance was met, and only the sites' goal is past what rounding allows. */
    if (status == GIEM_STALLED && giem_last_residual(block) <= s->settings.tolerance) status = GIEM_CONVERGED;
    write_solution(&search);
    giem_draped_preconditioner_free(&search.preconditioner);
    giem_draped_work_free(&search.work);
    for (size_t n = 0; n < search.controlled; n++) free(search.laid[n].path.spot);
    free(search.x);
    free(right);
    return (struct outcome){status, search.error, (double)block->history.iterations};
}

enum { MOST_PAIRS = GIEM_SOURCE_BLOCK / GIEM_PAIR };

struct dealt {
    const struct giem_draped_solver *solver;
    struct giem_block_solution pair[MOST_PAIRS];
    struct outcome outcome[MOST_PAIRS];
};

static void solve_dealt_pair(void *context, size_t pair)
{
    struct dealt *dealt = context;
    dealt->outcome[pair] = solve_pair(dealt->solver, NULL, &dealt->pair[pair], false);
}

/* Gives every rank all solutions, and one history in which a pair that has finished keeps its last residual. */
static void join_pairs(struct dealt *dealt, size_t pairs, struct giem_block_solution *block)
{
    const size_t length = dealt->solver->equation->length;
    size_t longest = 0;
    giem_team_sum((double *)dealt->outcome, pairs * sizeof *dealt->outcome / sizeof(double));
    for (size_t p = 0; p < pairs; p++) longest = giem_max(longest, (size_t)dealt->outcome[p].iterations);
    double(*residual)[GIEM_SOURCE_BLOCK] = giem_allocate(longest, sizeof *residual);
    for (size_t p = 0; p < pairs; p++) {
        const struct giem_block_solution *pair = &dealt->pair[p];
        if (p % giem_ranks() != giem_rank()) giem_clear(pair->field, pair->count * length);
        if (pair->history.iterations == 0) continue;
        for (size_t i = 0; i < longest; i++)
            for (size_t s = 0; s < pair->count; s++)
                residual[i][GIEM_PAIR * p + s] =
                    pair->history.residual[giem_min(i, pair->history.iterations - 1) * GIEM_SOURCE_BLOCK + s];
        free(pair->history.residual);
    }
    giem_team_sum(residual[0], longest * GIEM_SOURCE_BLOCK);
    giem_team_sum((double *)block->field, 2 * block->count * length);
    for (size_t i = 0; i < longest; i++) giem_history_add(&block->history, residual[i], block->count);
    free(residual);
}

/* Pairs that run side by side cannot be asked to stop, so the block is asked once they have ended. */
static struct outcome solve_side_by_side(const struct giem_draped_solver *s, struct giem_block_solution *block)
{
    const size_t pairs = (block->count + 1) / GIEM_PAIR;
    struct dealt dealt = {.solver = s};
    for (size_t p = 0; p < pairs; p++)
        dealt.pair[p] = (struct giem_block_solution){.sources = block->sources + GIEM_PAIR * p,
                                                     .count = giem_min(GIEM_PAIR, block->count - GIEM_PAIR * p),
                                                     .field = block->field + GIEM_PAIR * p * s->equation->length,
                                                     .guessed = block->guessed};
    giem_team_deal(pairs, solve_dealt_pair, &dealt);
    join_pairs(&dealt, pairs, block);
    struct outcome all = {GIEM_CONVERGED, 0, 0};
    for (size_t p = 0; p < pairs; p++) {
        all.status = fmax(all.status, dealt.outcome[p].status);
        all.error = fmax(all.error, dealt.outcome[p].error);
    }
    const enum giem_gmres_request request = block->poll ? block->poll(block->context) : GIEM_GO_ON;
    if (request != GIEM_GO_ON) block->save(block->context, block);
    if (request == GIEM_SAVE_AND_STOP) all.status = GIEM_INTERRUPTED;
    return all;
}

enum giem_gmres_status giem_draped_solve(const struct giem_draped_solver *s, struct giem_block_solution *block)
{
    const bool alone = block->count <= GIEM_PAIR && giem_ranks() == 1;
    const struct outcome outcome = alone ? solve_pair(s, NULL, block, !s->silent) : solve_side_by_side(s, block);
    const enum giem_gmres_status status = (enum giem_gmres_status)outcome.status;
    if (status == GIEM_CONVERGED && outcome.error > fmax(TOLERATED_ERROR, AT_SITES * s->settings.tolerance))
        giem_warn(
            GIEM_NOWHERE,
            "at %s the field of %s, or of a source near it in the list, is so weak at some site that rounding may "
            "leave it off by %.2g %%; leave the farthest sites out at this %s",
            giem_period_text(s->anomaly->period).text, block->sources->name, 100 * outcome.error, giem_period_word());
    return status;
}

enum giem_gmres_status giem_draped_solve_for(const struct giem_draped_solver *s, const giem_lanes *current,
                                             struct giem_block_solution *block)
{
    return (enum giem_gmres_status)solve_pair(s, current, block, false).status;
}
