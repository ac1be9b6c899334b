#include "solve/solver.h"

#include "operator/convolution.h"
#include "operator/kernel.h"
#include "precondition/schwarz.h"
#include "solve/budget.h"
#include "solve/excitation.h"
#include "support/linear.h"
#include "support/memory.h"

/* Of a single-precision product, relative to its argument. */
#define SINGLE_ROUNDING 1e-7

struct giem_solver {
    struct giem_problem problem;
    struct giem_workload work;
    struct giem_budget budget;
    struct giem_equation equation;

    struct giem_schwarz *schwarz;

    struct giem_convolution *search, *exact; /* the second only beside a first in single precision */
    struct giem_block_solution *block;
    size_t block_size, preconditionings;
    double precondition_seconds;
};

static void release_operator(struct giem_solver *s)
{
    giem_convolution_free(s->search);
    giem_convolution_free(s->exact);

    s->exact = NULL;
}

static void set_up_operator(struct giem_solver *s)
{
    const struct giem_anomaly *anomaly = s->problem.anomaly;
    const struct giem_tensor *tensor = s->problem.tensor;
    const double start = giem_clock();
    s->budget = giem_budget_for(&s->work, s->problem.memory);
    const bool single = s->budget.single;
    s->search = giem_convolution_plan(
        anomaly, tensor, (struct giem_convolution_setup){single, s->block_size, s->budget.resident_columns});
    if (single)
        s->exact = giem_convolution_plan(anomaly, tensor, (struct giem_convolution_setup){false, s->block_size, 0});
    giem_detail("tensor: %s precision, %zu of %zu columns expanded, %.2f s; kernel %s, OpenBLAS %s",
                single ? "single" : "double", giem_min(s->budget.resident_columns, tensor->kx.count), tensor->kx.count,
                giem_clock() - start, giem_choose_kernel()->name, giem_blas_kernel());
}

struct giem_solver *giem_solver_start(const struct giem_problem *problem)
{
    const struct giem_anomaly *anomaly = problem->anomaly;
    struct giem_solver *s = GIEM_NEW(struct giem_solver, 1);
    *s = (struct giem_solver){
        .problem = *problem,
        .work = {.grid = &anomaly->grid,
                 .settings = problem->settings,
                 .active = (double)anomaly->total,
                 .contrast = giem_contrast(anomaly),
                 .sources = problem->sources,
                 .ranks = giem_ranks(),
                 .threads = (size_t)giem_team_max((double)giem_threads())},
        .equation = giem_equation_of(anomaly),
        .block_size = giem_min(problem->sources, GIEM_SOURCE_BLOCK),
    };
    s->problem.memory = -giem_team_max(-problem->memory);
    if (anomaly->total == 0) return s;
    s->budget = giem_budget_for(&s->work, s->problem.memory);
    if (s->budget.precondition) {
        const double start = giem_clock();
        s->schwarz = giem_schwarz_plan(anomaly, &s->equation, s->block_size, s->budget.single);
        const struct giem_schwarz_size size = giem_schwarz_size(s->schwarz);
        s->work.factor_bytes = giem_team_max(size.bytes);
        giem_detail("preconditioner: %zu active cells in %zu patches, %.0f MiB, %.2f s", anomaly->total, size.patches,
                    s->work.factor_bytes / GIEM_MIB, giem_clock() - start);
    }

    set_up_operator(s);
    return s;
}

static void search_product(void *context, const giem_complex *x, giem_complex *y, size_t count)
{
    const struct giem_solver *s = context;
    giem_convolution_apply(s->search, s->equation.gamma, x, y, count);
}

static void exact_product(void *context, const giem_complex *x, giem_complex *y, size_t count)
{
    const struct giem_solver *s = context;
    giem_convolution_apply(s->exact ? s->exact : s->search, s->equation.gamma, x, y, count);
}

static void precondition(void *context, const giem_complex *residual, giem_complex *x, size_t count)
{
    struct giem_solver *s = context;
    const double start = giem_clock();
    giem_schwarz_apply(s->schwarz, residual, x, count);
    s->precondition_seconds += giem_clock() - start;
    s->preconditionings++;
}

double giem_last_residual(const struct giem_block_solution *block)
{
    double worst = 0;
    for (size_t j = 0; block->history.iterations && j < block->count; j++) {
        const double residual = block->history.residual[(block->history.iterations - 1) * GIEM_SOURCE_BLOCK + j];
        if (!(residual <= worst)) worst = residual;
    }
    return worst;
}

void giem_history_add(struct giem_history *history, const double *residual, size_t sources)
{
    history->residual = giem_grow(history->residual, history->iterations, GIEM_SOURCE_BLOCK * sizeof *residual);
    for (size_t j = 0; j < sources; j++) history->residual[history->iterations * GIEM_SOURCE_BLOCK + j] = residual[j];
    history->iterations++;
}

static enum giem_gmres_request record(void *context, const double *residual, bool exact)
{
    const struct giem_solver *s = context;
    struct giem_history *history = &s->block->history;
    giem_history_add(history, residual, s->block->count);
    giem_progress("%g s: iteration %zu, %s residual %.2e", s->problem.anomaly->period, history->iterations,
                  exact ? "true" : "estimated", giem_last_residual(s->block));
    return s->block->poll ? s->block->poll(s->block->context) : GIEM_GO_ON;
}

/* The block's field holds x while GMRES runs. */
static void rescale(const struct giem_solver *s, bool to_field)
{
    const size_t unknowns = giem_unknowns(s->problem.anomaly);
#pragma omp parallel for
    for (size_t i = 0; i < unknowns; i++) {
        const giem_complex factor = to_field ? 1 / s->equation.unknown_scale[i] : s->equation.unknown_scale[i];
        for (size_t j = 0; j < s->block->count; j++) s->block->field[j * unknowns + i] *= factor;
    }
}

static void save(void *context)
{
    const struct giem_solver *s = context;
    rescale(s, true);
    s->block->save(s->block->context, s->block);
    rescale(s, false);
}

static enum giem_gmres_status run_gmres(struct giem_solver *s, struct giem_vectors b, bool guessed)
{
    const size_t most = s->problem.settings.most_iterations;
    const struct giem_gmres gmres = {
        .context = s,
        .exact = exact_product,
        .search = search_product,
        .precondition = s->schwarz ? precondition : NULL,
        .rounding = s->budget.single ? SINGLE_ROUNDING : 1e-15,
        .tolerance = s->problem.settings.tolerance,
        .most_products = most - giem_min(most, s->block->history.iterations),
        .most_steps = s->budget.steps,
        .report = record,
        .save = save,
    };
    return giem_gmres(&gmres, b, (struct giem_vectors){s->block->field, b.count, b.length}, guessed);
}

enum giem_gmres_status giem_solver_solve(struct giem_solver *s, struct giem_block_solution *block)
{
    if (s->problem.anomaly->total == 0) return GIEM_CONVERGED;
    const size_t unknowns = giem_unknowns(s->problem.anomaly);
    const struct giem_vectors b = {GIEM_NEW(giem_complex, block->count * unknowns), block->count, unknowns};
    s->block = block;
    giem_excite(s->problem.anomaly, block->sources, block->count, b.data);
    for (size_t j = 0; j < block->count; j++)
        for (size_t i = 0; i < unknowns; i++) b.data[j * unknowns + i] *= s->equation.source_scale[i];
    if (block->guessed) rescale(s, false);
    else giem_clear(block->field, block->count * unknowns);
    enum giem_gmres_status status = run_gmres(s, b, block->guessed);
    if (status == GIEM_STALLED && s->budget.single) {
        giem_detail("single precision has stalled; going on in double");
        s->work.settings.single = GIEM_NO;
        release_operator(s);
        set_up_operator(s);
        status = run_gmres(s, b, true);
    }
    rescale(s, true);
    free(b.data);
    return status;
}

static void tell_costs(const struct giem_solver *s)
{
    const struct giem_convolution_time time = giem_convolution_time(s->search);
    const double products = fmax((double)time.products, 1), sources = (double)s->block_size;
    giem_detail("product: %.2f ms for each source, dense part %.2f ms at %.1f Gflop/s and %.1f GB/s",
                1e3 * time.total / products / sources, 1e3 * time.dense / products / sources,
                1e-9 * s->budget.product_flops * sources * products / fmax(time.dense, 1e-9),
                1e-9 * s->budget.tensor_bytes * products / fmax(time.dense, 1e-9));
    giem_detail("seconds: %.2f in products, %.2f in true residuals, %.2f in the preconditioner", time.total,
                s->exact ? giem_convolution_time(s->exact).total : 0, s->precondition_seconds);
    if (giem_ranks() == 1) return;
    const struct giem_traffic traffic = giem_team_traffic();
    const double iterations = products + (s->exact ? (double)giem_convolution_time(s->exact).products : 0);
    const double bytes = giem_team_max(traffic.bytes), messages = giem_team_max(traffic.messages);
    giem_detail("traffic of the busiest rank in an iteration: %.0f bytes, %.1f messages, %.1f reductions",
                bytes / iterations, messages / iterations, traffic.reductions / iterations);
}

void giem_solver_finish(struct giem_solver *s)
{
    if (s->search) tell_costs(s);
    release_operator(s);
    giem_schwarz_free(s->schwarz);

    giem_equation_free(&s->equation);
    free(s);
}
