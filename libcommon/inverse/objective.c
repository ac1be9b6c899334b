#include "inverse/objective.h"

#include "inverse/minimiser.h"
#include "sensitivity/products.h"
#include "support/memory.h"

/* ohm-m: the usual bounds. They widen to ten times past the start's own values. */
#define LEAST_RESISTIVITY 0.1
#define MOST_RESISTIVITY 1e5
#define PAST_START 10.0
/* In ln(conductivity): this near to a bound, a parameter begins to bend away from it. */
#define BEND 0.5

static size_t cell_count(const struct giem_inverse_problem *problem)
{
    return giem_parameter_count(&problem->start->cube);
}

size_t giem_unknown_count(const struct giem_inverse_problem *problem)
{
    return cell_count(problem) + (problem->settings.distortion ? 4 * problem->sensing.sites->count : 0);
}

static void find_bounds(const struct giem_inverse_problem *problem, double bound[2])
{
    double least = LEAST_RESISTIVITY, most = MOST_RESISTIVITY;
    for (size_t m = 0; m < cell_count(problem); m++) {
        if (problem->covariance->fixed[m]) continue;
        least = fmin(least, 1 / (PAST_START * problem->start->cube.conductivity[m]));
        most = fmax(most, PAST_START / problem->start->cube.conductivity[m]);
    }
    if (problem->settings.resistivity[0] > 0) {
        least = problem->settings.resistivity[0];
        most = problem->settings.resistivity[1];
    }
    /* Rock must not turn into what a file's reader takes for air. */
    bound[0] = log(fmax(1 / most, 2 * GIEM_AIR));
    bound[1] = -log(least);
}

/* The smoothing mixes the unknowns, so bounds on them would not bound the model. Instead a parameter follows a
 * hyperbolic tangent beyond a knee near each bound. */
struct knee {
    double at, width;
};

static struct knee knee_for(const double bound[2], double value)
{
    const double width = fmin(BEND, (bound[1] - bound[0]) / 4);
    return (struct knee){fmax(bound[0] + width, fmin(bound[1] - width, value)), width};
}

void giem_unknowns_of_model(const struct giem_inverse_problem *problem, const double *conductivity, double *x)
{
    const double nearly_one = 1 - GIEM_PRINTED_ROUNDING;
    double bound[2];
    find_bounds(problem, bound);
    for (size_t m = 0; m < cell_count(problem); m++) {
        const struct knee knee = knee_for(bound, log(conductivity[m]));
        const double beyond = fmax(-nearly_one, fmin(nearly_one, (log(conductivity[m]) - knee.at) / knee.width));
        x[m] = knee.at + knee.width * atanh(beyond) - log(problem->start->cube.conductivity[m]);
    }
    giem_unsmooth(problem->covariance, x);
}

void giem_prepare_model(struct giem_solved_model *solved, const struct giem_inverse_problem *problem,
                        const struct giem_parameter_mesh *model, const size_t *parts)
{
    *solved = (struct giem_solved_model){giem_earth_on_mesh(model, problem->sensing.earth), *problem->sensing.wish,
                                         problem->sensing};
    solved->setup.earth = &solved->earth;
    solved->setup.wish = &solved->wish;
    solved->setup.mesh = parts ? NULL : &model->cube;
    if (parts)
        for (size_t axis = 0; axis < 3; axis++)
            solved->wish.refine[axis] = parts[axis] * giem_max(solved->wish.refine[axis], 1);
}

double giem_inverse_bytes(const struct giem_inverse_problem *problem)
{
    enum { OTHER_VECTORS = 24 };
    const size_t vectors = 2 * GIEM_REMEMBERED_STEPS + problem->sensing.periods + OTHER_VECTORS;
    return (double)(vectors * giem_unknown_count(problem) * sizeof(double));
}

struct giem_inverse giem_inverse_start(const struct giem_inverse_problem *problem, struct giem_demand demand)
{
    const struct giem_layout layout = giem_layout_of(&problem->sensing);
    struct giem_inverse inverse = {
        .problem = problem,
        .demand = demand,
        .model = *problem->start,
        .fields = GIEM_NEW(giem_complex, giem_field_count(&layout)),
        .misfit = giem_misfit_for(problem->data, layout, problem->sensing.period, problem->settings.robust),
        .gradient = GIEM_NEW(double, giem_unknown_count(problem)),
        .solutions = GIEM_NEW(struct giem_solutions, layout.periods),
        .bend = GIEM_NEW(double, cell_count(problem)),
    };
    inverse.model.cube.conductivity = GIEM_NEW(double, cell_count(problem));
    find_bounds(problem, inverse.bound);
    return inverse;
}

void giem_forget_solutions(const struct giem_inverse *inverse)
{
    for (size_t p = 0; p < inverse->misfit.layout.periods; p++) {
        free(inverse->solutions[p].field);
        inverse->solutions[p] = (struct giem_solutions){0};
    }
}

void giem_inverse_free(struct giem_inverse *inverse)
{
    giem_forget_solutions(inverse);
    giem_misfit_free(&inverse->misfit);
    void *const arrays[] = {inverse->model.cube.conductivity, inverse->fields, inverse->gradient, inverse->solutions,
                            inverse->bend};
    for (size_t i = 0; i < GIEM_COUNT(arrays); i++) free(arrays[i]);
}

static void move_to(struct giem_inverse *inverse, const double *x)
{
    const struct giem_inverse_problem *problem = inverse->problem;
    const size_t cells = cell_count(problem);
    const double *start = problem->start->cube.conductivity;
    double *change = giem_duplicate(x, cells, sizeof *x), *distortion = inverse->misfit.distortion[0][0];
    giem_smooth(problem->covariance, change);
    for (size_t m = 0; m < cells; m++) {
        const double value = log(start[m]) + change[m];
        const struct knee knee = knee_for(inverse->bound, value);
        const double beyond = tanh((value - knee.at) / knee.width);
        inverse->bend[m] = 1 - beyond * beyond;
        inverse->model.cube.conductivity[m] =
            problem->covariance->fixed[m] ? start[m] : exp(knee.at + knee.width * beyond);
    }
    for (size_t i = cells; i < giem_unknown_count(problem); i++) distortion[i - cells] = GIEM_DISTORTION_SCALE * x[i];
    free(change);
}

/* What each period adds to a sum over the cells: its gradient, or with probes the squares of its sensitivities. */
struct task {
    const struct giem_inverse *inverse;
    const struct giem_sweep *sweep;
    size_t probes;
    double **part;
};

static void work_on_period(void *context, struct giem_period *period, size_t p)
{
    const struct task *task = context;
    const struct giem_misfit *misfit = &task->inverse->misfit;
    if (task->probes) {
        task->part[p] = giem_probe_squares(task->sweep, period, giem_data_of_period(misfit->data, p), task->probes);
        return;
    }
    giem_complex *weights = giem_misfit_weights(misfit, task->inverse->fields, p);
    task->part[p] = giem_period_gradient(period, weights, true);
    free(weights);
}

/* Writes that sum, and the misfit's slopes by the distortion. */
static void solve_at(struct giem_inverse *inverse, const double *x, size_t probes, double *sum, double *by_distortion)
{
    const size_t periods = inverse->misfit.layout.periods;
    struct giem_solved_model model;
    move_to(inverse, x);
    giem_prepare_model(&model, inverse->problem, &inverse->model, NULL);
    struct task task = {inverse, NULL, probes, GIEM_NEW(double *, periods)};
    const struct giem_sweep sweep = {&model.setup,    &inverse->demand, NULL, inverse->solutions,
                                     inverse->fields, work_on_period,   &task};
    task.sweep = &sweep;
    inverse->failure = giem_sweep_periods(&sweep);
    giem_sum_over_periods(task.part, periods, sum, cell_count(inverse->problem));
    giem_earth_on_mesh_free(&model.earth);
    inverse->value =
        giem_team_max(giem_misfit_of_fields(&inverse->misfit, inverse->fields, (double(*)[2][2])by_distortion));
    inverse->misfit.rms = giem_team_max(inverse->misfit.rms);
    if (!inverse->failure.cause && !isfinite(inverse->value)) inverse->failure.cause = GIEM_NOT_FINITE;
}

void giem_inverse_evaluate(struct giem_inverse *inverse, const double *x)
{
    const struct giem_inverse_problem *problem = inverse->problem;
    const size_t cells = cell_count(problem);
    double *gradient = inverse->gradient;
    solve_at(inverse, x, 0, gradient, problem->settings.distortion ? gradient + cells : NULL);
    for (size_t m = 0; m < cells; m++) gradient[m] *= inverse->bend[m];
    giem_smooth_transposed(problem->covariance, gradient);
    for (size_t i = cells; i < giem_unknown_count(problem); i++) gradient[i] *= GIEM_DISTORTION_SCALE;
    inverse->evaluations++;
}

double *giem_inverse_sensitivity(struct giem_inverse *inverse, const double *x, size_t gradients)
{
    double *squares = GIEM_NEW(double, giem_unknown_count(inverse->problem));
    solve_at(inverse, x, gradients, squares, NULL);
    return squares;
}
