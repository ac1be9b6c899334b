#include "solve/solver.h"

#include "fields/embedded.h"
#include "fields/excitation.h"
#include "operator/kernel.h"
#include "precondition/schwarz.h"
#include "solve/budget.h"
#include "support/linear.h"
#include "support/memory.h"

/* That the solver sets itself. */
#define LEAST_TOLERANCE 1e-10

struct giem_solver {
    struct giem_problem problem;
    struct giem_workload work;
    struct giem_budget budget;
    struct giem_equation equation;

    struct giem_schwarz *schwarz;
    const struct giem_operator_type *type;
    void *search, *exact; /* its plans; the second is made on first use, beside a first in single precision */
    struct giem_block_solution *block;
    size_t block_size, preconditionings;
    double tolerance; /* of the block */
    double precondition_seconds;
};

static void release(struct giem_solver *s)
{
    giem_schwarz_free(s->schwarz);
    if (s->search) s->type->release(s->search);
    if (s->exact) s->type->release(s->exact);
    s->exact = NULL;
}

static void set_up_operator(struct giem_solver *s)
{
    const struct giem_anomaly *anomaly = s->problem.anomaly;
    const struct giem_spectra *spectra = s->problem.spectra;
    const double start = giem_clock();
    s->budget = giem_budget_for(&s->work, s->problem.memory);
    const bool single = s->budget.single;
    s->search = s->type->plan(anomaly, spectra,
                              (struct giem_operator_setup){single, s->block_size, s->budget.resident_bytes, NULL});
    char *form = s->budget.columns
                     ? giem_format("%zu of %zu columns expanded", s->type->time(s->search).resident.columns,
                                   spectra->fft.kx.count)
                     : giem_format("%zu x %zu modes", spectra->modal.lateral[0].modes, spectra->modal.lateral[1].modes);
    if (!s->problem.silent)
        giem_detail("tensor: %s precision, %s, %.2f s; kernel %s, OpenBLAS %s", single ? "single" : "double", form,
                    giem_clock() - start, giem_choose_kernel()->name, giem_blas_kernel());
    free(form);
}

static void set_up_preconditioner(struct giem_solver *s)
{
    const struct giem_anomaly *anomaly = s->problem.anomaly;
    const double start = giem_clock();
    s->schwarz = giem_schwarz_plan(anomaly, &s->equation, s->block_size, s->budget.single);
    const struct giem_schwarz_size size = giem_schwarz_size(s->schwarz);
    s->work.preconditioner_bytes = giem_team_max(size.bytes);
    if (!s->problem.silent)
        giem_detail("preconditioner: %zu active cells in %zu patches, %.0f MiB, %.2f s", anomaly->total, size.patches,
                    s->work.preconditioner_bytes / GIEM_MIB, giem_clock() - start);
    if (size.failures)
        giem_warn(GIEM_NOWHERE,
                  "at %s, %zu of the preconditioner's %zu patches could not be factored, because the contrast of %.1e "
                  "is too high for the rounding; going on without them, which takes many more iterations",
                  giem_period_text(anomaly->period).text, size.failures, size.patches, s->work.contrast);
}

/* The preconditioner comes first: the operator's spectra get the memory that it leaves. */
static void set_up(struct giem_solver *s)
{
    s->work.preconditioner_bytes = 0;
    s->budget = giem_budget_for(&s->work, s->problem.memory);
    if (s->budget.precondition) set_up_preconditioner(s);
    set_up_operator(s);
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
                 .has_relief = giem_has_relief(&anomaly->ground),
                 .sources = problem->sources,
                 .ranks = giem_ranks(),
                 .threads = (size_t)giem_team_max((double)giem_threads())},
        .equation = giem_equation_of(anomaly),
        .type = giem_operator_for(&anomaly->grid),
        .block_size = giem_min(problem->sources, GIEM_SOURCE_BLOCK),
    };

    s->problem.memory = -giem_team_max(-problem->memory);
    if (anomaly->total == 0) return s;
    set_up(s);
    return s;
}

static void search_product(void *context, const void *x, void *y, size_t count)
{
    const struct giem_solver *s = context;
    s->type->apply(s->search, s->equation.gamma, x, y, count);
}

static void *plan_in_double(struct giem_solver *s)
{
    if (s->budget.single && !s->exact)
        s->exact = s->type->plan(s->problem.anomaly, s->problem.spectra,
                                 (struct giem_operator_setup){false, s->block_size, 0, s->search});
    return s->exact ? s->exact : s->search;
}

static void exact_product(void *context, const void *x, void *y, size_t count)
{
    struct giem_solver *s = context;
    s->type->apply(plan_in_double(s), s->equation.gamma, x, y, count);
}

static void precondition(void *context, const void *residual, void *x, size_t count)
{
    struct giem_solver *s = context;
    const double start = giem_clock();
    giem_schwarz_apply(s->schwarz, residual, x, count);
    s->precondition_seconds += giem_clock() - start;
    s->preconditionings++;
}

static enum giem_gmres_request record(void *context, const double *residual, bool exact)
{
    const struct giem_solver *s = context;
    return giem_block_record(s->block, residual, exact, s->problem.silent ? 0 : s->problem.anomaly->period);
}

/* The block's field holds x while GMRES runs. */
static void rescale(const struct giem_solver *s, bool to_field)
{
    const size_t unknowns = giem_unknowns(s->problem.anomaly);
    for (size_t j = 0; j < s->block->count; j++)
        giem_equation_convert(&s->equation, s->problem.anomaly, s->block->field + j * unknowns, to_field);
}

static void save(void *context)
{
    const struct giem_solver *s = context;
    rescale(s, true);
    s->block->save(s->block->context, s->block);
    rescale(s, false);
}

static double rounding_of(const struct giem_solver *s)
{
    return s->type->spread_of_rounding * (s->budget.single ? GIEM_SINGLE_ROUNDING : GIEM_DOUBLE_ROUNDING);
}

static enum giem_gmres_status run_gmres(struct giem_solver *s, struct giem_vectors b, bool guessed)
{
    const size_t most = s->problem.settings.most_iterations;
    const struct giem_gmres gmres = {
        .context = s,
        .exact = exact_product,
        .search = search_product,
        .precondition = s->schwarz ? precondition : NULL,
        .rounding = rounding_of(s),
        .neglected = s->budget.single && s->budget.columns ? GIEM_BAND_ERROR : 0,
        .single = s->budget.single,
        .tolerance = s->tolerance,
        .most_products = most - giem_min(most, s->block->history.iterations),
        .most_steps = giem_min(s->budget.steps, most),
        .report = record,
        .save = save,
    };
    return giem_gmres(&gmres, b, giem_vectors_in_double(s->block->field, b.count, b.length), guessed);
}

/* r sqrt(V) G j = T u, with u = sqrt(V) j / (2 r); and weights of 1 make the product -T u. */
void giem_solver_radiate(struct giem_solver *s, giem_complex *values, size_t count)
{
    const struct giem_anomaly *anomaly = s->problem.anomaly;
    const size_t unknowns = giem_unknowns(anomaly), functions = anomaly->grid.basis->count;
    giem_complex *u = GIEM_NEW(giem_complex, (count + 1) * unknowns), *ones = u + count * unknowns;
    for (size_t n = 0; n < anomaly->count; n++) {
        const giem_complex *host = &anomaly->background[3 * (size_t)anomaly->cell[n].index[2]];
        for (size_t i = n * functions; i < (n + 1) * functions; i++) {
            const double factor = -s->equation.source_scale[i] / (2 * creal(host[i % 3]));
            for (size_t j = 0; j < count; j++) u[j * unknowns + i] = values[j * unknowns + i] * factor;
            ones[i] = 1;
        }
    }
    s->type->apply(plan_in_double(s), (struct giem_weights){ones, NULL}, u, values, count);
    for (size_t j = 0; j < count; j++)
        for (size_t i = 0; i < unknowns; i++) values[j * unknowns + i] /= s->equation.source_scale[i];
    free(u);
}

/* Adds the field in the host of a source's share in the cells. Returns how much better than the host those conduct. */
static double add_embedded(struct giem_solver *s, const struct giem_source *source, giem_complex *field)
{
    const struct giem_anomaly *anomaly = s->problem.anomaly;
    const size_t unknowns = giem_unknowns(anomaly), functions = anomaly->grid.basis->count;
    giem_complex *values = giem_currents_in_cells(anomaly, source, 1);
    if (!values) return 1;
    double squared_contrast = 1;
    for (size_t i = 0; i < unknowns; i++) {
        const struct giem_cell *cell = &anomaly->cell[i / functions];
        const giem_complex *host = &anomaly->background[3 * (size_t)cell->index[2]];
        if (values[i] != 0) squared_contrast = fmax(squared_contrast, giem_squared_contrast(cell->sigma, host));
    }
    giem_solver_radiate(s, values, 1);
    for (size_t i = 0; i < unknowns; i++) field[i] += values[i];
    free(values);
    return sqrt(giem_team_max(squared_contrast));
}

/* Returns the tolerance. An embedded electrode's field in the host is larger than the true one by the contrast of its
 * cells, so the residual must fall by that much more. */
static double set_right_side(struct giem_solver *s, const struct giem_block_solution *block, giem_complex *b)
{
    const size_t unknowns = giem_unknowns(s->problem.anomaly);
    double contrast = 1;
    giem_excite(s->problem.anomaly, block->sources, block->count, b);
    for (size_t j = 0; j < block->count; j++) {
        const double own = add_embedded(s, &block->sources[j], b + j * unknowns);
        if (giem_is_grounded(&block->sources[j])) contrast = fmax(contrast, own);
        for (size_t i = 0; i < unknowns; i++) b[j * unknowns + i] *= s->equation.source_scale[i];
    }
    const double asked = s->problem.settings.tolerance;
    return fmax(asked / contrast, fmin(asked, LEAST_TOLERANCE));
}

static double take_incident(const struct giem_solver *s, const giem_complex *incident,
                            const struct giem_block_solution *block, giem_complex *b)
{
    const size_t unknowns = giem_unknowns(s->problem.anomaly);
    for (size_t j = 0; j < block->count; j++)
        for (size_t i = 0; i < unknowns; i++)
            b[j * unknowns + i] = s->equation.source_scale[i] * incident[j * unknowns + i];
    return block->tolerance > 0 ? block->tolerance : s->problem.settings.tolerance;
}

/* Returns whether any source has a guess other than 0. */
static bool make_guess(const struct giem_solver *s, const struct giem_block_solution *block, bool takes_sources)
{
    const struct giem_anomaly *anomaly = s->problem.anomaly;
    bool any = false;
    giem_clear(block->field, block->count * giem_unknowns(anomaly));
    for (size_t j = 0; j < block->count; j++) {
        if (!takes_sources || block->sources[j].in_cells == 0) continue;
        giem_guess_for_source(anomaly, &block->sources[j], block->field + j * giem_unknowns(anomaly));
        any = true;
    }
    return any;
}

enum giem_gmres_status giem_solver_solve(struct giem_solver *s, const giem_complex *incident,
                                         struct giem_block_solution *block)
{
    if (s->problem.anomaly->total == 0) return GIEM_CONVERGED;
    const size_t unknowns = giem_unknowns(s->problem.anomaly);
    const struct giem_vectors b =
        giem_vectors_in_double(GIEM_NEW(giem_complex, block->count * unknowns), block->count, unknowns);
    s->block = block;
    s->tolerance = incident ? take_incident(s, incident, block, b.data) : set_right_side(s, block, b.data);
    const bool guessed = block->guessed || make_guess(s, block, !incident);
    if (guessed) rescale(s, false);
    enum giem_gmres_status status = run_gmres(s, b, guessed);
    if (status == GIEM_STALLED && s->budget.single) {
        giem_detail("single precision has stalled; going on in double");
        s->work.settings.single = GIEM_NO;
        release(s);
        set_up(s);
        status = run_gmres(s, b, true);
    }
    rescale(s, true);
    free(b.data);
    return status;
}

static void tell_costs(const struct giem_solver *s)
{
    const struct giem_operator_time time = s->type->time(s->search);
    const double products = fmax((double)time.products, 1), sources = (double)s->block_size;
    /* The share of a whole product that was done in each second. */
    const double rate = (1 - time.resident.left_out) * products / fmax(time.dense, 1e-9);
    char *streamed = giem_format(" and %.1f GB/s, on %.0f %% of the entries", 1e-9 * s->budget.tensor_bytes * rate,
                                 100 * (1 - time.resident.left_out));
    giem_detail("product: %.2f ms for each source, dense part %.2f ms at %.1f Gflop/s%s",
                1e3 * time.total / products / sources, 1e3 * time.dense / products / sources,
                1e-9 * s->budget.product_flops * sources * rate, s->budget.columns ? streamed : "");
    free(streamed);
    giem_detail("seconds: %.2f in products, %.2f in true residuals, %.2f in the preconditioner", time.total,
                s->exact ? s->type->time(s->exact).total : 0, s->precondition_seconds);
    if (giem_ranks() == 1) return;
    const struct giem_traffic traffic = giem_team_traffic();
    const double iterations = products + (s->exact ? (double)s->type->time(s->exact).products : 0);
    const double bytes = giem_team_max(traffic.bytes), messages = giem_team_max(traffic.messages);
    giem_detail("traffic of the busiest rank in an iteration: %.0f bytes, %.1f messages, %.1f reductions",
                bytes / iterations, messages / iterations, traffic.reductions / iterations);
}

void giem_solver_finish(struct giem_solver *s)
{
    if (s->search && !s->problem.silent) tell_costs(s);
    release(s);
    giem_equation_free(&s->equation);
    free(s);
}
