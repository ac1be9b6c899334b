#include "staggered/solver.h"

#include "operator/kernel.h"
#include "staggered/ground.h"
#include "support/memory.h"

/* E on the ground may be off by so many times the tolerance. The residual is a mean over all edges, and in the worst
 * column the error is about this much larger. */
#define ERROR_IN_WORST_COLUMN 20.0
/* No tolerance asks for more there than this, which rounding allows on any mesh. */
#define BEST_ON_GROUND 1e-6
/* For the sake of the ground, the residual goes down to at most this part of the tolerance. */
#define LEAST_OF_TOLERANCE 1e-4

/* Usual on inversion meshes, for each decade of the tolerance. */
enum { ITERATIONS_PER_DECADE = 5 };

struct giem_budget giem_edge_budget(const struct giem_workload *work, double memory)
{
    const struct giem_grid *grid = work->grid;
    struct giem_budget budget = {.single = work->settings.single != GIEM_NO,
                                 .precondition = work->settings.precondition != GIEM_NO};
    const double cells = (double)giem_cell_count(grid) / (double)work->ranks, numbers = GIEM_PAIR * 3 * cells;
    struct giem_edge_preconditioner_cost preconditioner = {0};
    if (budget.precondition)
        preconditioner = giem_edge_preconditioner_cost(grid, work->ranks, work->threads, budget.single);
    /* The pivots and the conductances are three complex numbers for each cell. */
    const double common = GIEM_PROGRAM_BYTES + giem_anomaly_bytes(cells) + 2 * cells * sizeof(giem_complex[3]);
    /* Beside those of GMRES there are the field, and the estimate of its error. */
    const double vectors = giem_gmres_fixed_bytes(numbers, budget.single) +
                           numbers * (double)(sizeof(giem_complex) + giem_complex_bytes(budget.single));
    const double fixed = common + giem_radiator_bytes(grid, work->ranks, work->threads) + preconditioner.held + vectors;
    budget.iterations = (size_t)(-log10(work->settings.tolerance) * ITERATIONS_PER_DECADE);
    giem_fit_search(&budget, (struct giem_search_memory){.fixed = fixed,
                                                         .step = giem_gmres_step_bytes(numbers, budget.single),
                                                         .setting_up = common + preconditioner.factoring,
                                                         .available = memory,
                                                         .sources = GIEM_PAIR});
    budget.product_flops = giem_radiator_flops(grid);
    budget.flops = (double)(GIEM_PAIR * budget.iterations) * budget.product_flops;
    return budget;
}

void giem_edge_solver_prepare(struct giem_edge_solver *s, const struct giem_factors *factors)
{
    const struct giem_anomaly *anomaly = s->equation->anomaly;
    const double start = giem_clock();
    s->budget = giem_edge_budget(&(struct giem_workload){.grid = &anomaly->grid,
                                                         .settings = s->settings,
                                                         .ranks = giem_ranks(),
                                                         .threads = (size_t)giem_team_max((double)giem_threads())},
                                 -giem_team_max(-s->memory));
    giem_edge_preconditioner_free(s->preconditioner);
    s->preconditioner = NULL;
    if (!s->budget.precondition) return;
    const bool given = factors && factors->patches;
    s->preconditioner = giem_edge_preconditioner_plan(s->equation, s->budget.single, factors);
    if (!s->preconditioner)
        giem_warn(GIEM_NOWHERE,
                  "at %s the preconditioner could not be factored, because the contrast is too high for the rounding; "
                  "going on without it, which takes many more iterations",
                  giem_period_text(anomaly->period).text);
    else if (!s->silent)
        giem_detail("preconditioner: %zu cells in %zu patches%s, %.2f s; %s precision, kernel %s", anomaly->total,
                    giem_edge_patch_count(s->preconditioner), given ? " from the network file" : "",
                    giem_clock() - start, s->budget.single ? "single" : "double", giem_choose_kernel()->name);
}

void giem_edge_solver_free(struct giem_edge_solver *s)
{
    if (!s->silent)
        giem_detail("seconds: %.2f in products, %.2f in the preconditioner", s->product_seconds,
                    s->preconditioner_seconds);
    giem_edge_preconditioner_free(s->preconditioner);
}

/* One solve. */
struct search {
    struct giem_edge_solver *solver;
    struct giem_block_solution *block;
    giem_complex *x;
};

static void multiply(const struct search *search, const void *x, void *y, size_t count, bool single)
{
    const double start = giem_clock();
    giem_edge_equation_apply(search->solver->equation, x, y, count, single);
    search->solver->product_seconds += giem_clock() - start;
}

static void search_product(void *context, const void *x, void *y, size_t count)
{
    const struct search *search = context;
    multiply(search, x, y, count, search->solver->budget.single);
}

static void exact_product(void *context, const void *x, void *y, size_t count)
{
    multiply(context, x, y, count, false);
}

static void precondition(void *context, const void *residual, void *x, size_t count)
{
    struct giem_edge_solver *s = ((const struct search *)context)->solver;
    const double start = giem_clock();
    if (s->preconditioner) giem_edge_precondition(s->preconditioner, residual, x, count);
    else giem_unknowns_of_residual(s->equation, residual, x, count, s->budget.single);
    s->preconditioner_seconds += giem_clock() - start;
}

static enum giem_gmres_request record(void *context, const double *residual, bool exact)
{
    const struct search *search = context;
    const struct giem_edge_solver *s = search->solver;
    return giem_block_record(search->block, residual, exact, s->silent ? 0 : s->equation->anomaly->period);
}

static void save(void *context)
{
    const struct search *search = context;
    giem_field_of(search->solver->equation, search->x, search->block->field);
    search->block->save(search->block->context, search->block);
}

/* M times the residual estimates the error. */
static double error_by(double (*measure)(const struct giem_edge_equation *, struct giem_vectors, struct giem_vectors),
                       struct search *search, struct giem_vectors residuals)
{
    const struct giem_edge_equation *e = search->solver->equation;
    const struct giem_vectors error = giem_vectors_new(GIEM_PAIR, e->length, search->solver->budget.single);
    giem_vectors_copy(error, NULL, residuals);
    precondition(search, error.data, error.data, GIEM_PAIR);
    const double size = measure(e, giem_vectors_in_double(search->x, GIEM_PAIR, e->length), error);
    free(error.data);
    return size;
}

/* For derivatives, where some layer may hold air. This error is a mean over the rock, as the tolerance is. */
static double shortfall_in_rock(void *context, struct giem_vectors residuals)
{
    struct search *search = context;
    const double error = error_by(giem_error_in_rock, search, residuals);
    return error / fmax(search->block->tolerance, BEST_ON_GROUND);
}

static double shortfall_on_ground(void *context, struct giem_vectors residuals)
{
    struct search *search = context;
    const struct giem_edge_solver *s = search->solver;
    const struct giem_edge_equation *e = s->equation;
    const double worst = error_by(giem_error_on_ground, search, residuals);
    const double allowed = fmax(ERROR_IN_WORST_COLUMN * s->settings.tolerance, BEST_ON_GROUND);
    if (!s->silent) giem_detail("the error of E on the ground is at most %.1e", worst);
    if (worst <= allowed || giem_last_residual(search->block) > LEAST_OF_TOLERANCE * s->settings.tolerance)
        return worst / allowed;
    giem_warn(
        GIEM_NOWHERE,
        "at %s the solver has gone far past its tolerance, but somewhere on the ground E may still be off by %.2g %%; "
        "compare with a run that has 'solver: {precision: double}' and a lower tolerance",
        giem_period_text(e->anomaly->period).text, 100 * worst);
    return 0;
}

static enum giem_gmres_status run_gmres(struct search *search, giem_complex *right, bool guessed)
{
    const struct giem_edge_solver *s = search->solver;
    const struct giem_block_solution *block = search->block;
    const size_t most = s->settings.most_iterations, length = s->equation->length;
    double (*const for_derivatives)(void *, struct giem_vectors) =
        giem_has_relief(&s->equation->anomaly->ground) ? shortfall_in_rock : NULL;
    const struct giem_gmres gmres = {
        .context = search,
        .exact = exact_product,
        .search = search_product,
        .precondition = precondition,
        .rounding = GIEM_SINGLE_ROUNDING, /* the preconditioner's induction is always single */
        .neglected = 1, /* Kirchhoff's law may multiply the rounding, so a true residual is always in double */
        .single = s->budget.single,
        .tolerance = block->tolerance > 0 ? block->tolerance : s->settings.tolerance,
        .shortfall = block->tolerance > 0 ? for_derivatives : shortfall_on_ground,
        .kept_steps = block->is_short ? GIEM_STEPS_OF_SHORT_SOLVE : 0,
        .most_products = most - giem_min(most, block->history.iterations),
        .most_steps = giem_min(s->budget.steps, most),
        .report = record,
        .save = save,
    };
    return giem_gmres(&gmres, giem_vectors_in_double(right, GIEM_PAIR, length),
                      giem_vectors_in_double(search->x, GIEM_PAIR, length), guessed);
}

enum giem_gmres_status giem_edge_solve(struct giem_edge_solver *s, giem_complex *right,
                                       struct giem_block_solution *block)
{
    struct search search = {s, block, GIEM_NEW(giem_complex, GIEM_PAIR * s->equation->length)};
    if (block->guessed) giem_unknowns_of(s->equation, block->field, search.x);
    enum giem_gmres_status status = run_gmres(&search, right, block->guessed);
    if (status == GIEM_STALLED && s->budget.single) {
        giem_detail("single precision has stalled; going on in double");
        s->settings.single = GIEM_NO;
        giem_edge_solver_prepare(s, NULL);
        status = run_gmres(&search, right, true);
    }
    giem_field_of(s->equation, search.x, block->field);
    free(search.x);
    return status;
}
