#include "inverse/inversion.h"

#include <string.h>

#include "inverse/minimiser.h"
#include "support/memory.h"

/* The roughness's term is this part of what the misfit has lately fallen, or of what it has still to fall. */
#define ROUGHNESS_OF_FALL 0.1
/* It stands still once the rms has lately fallen by less than this part. */
#define LEAST_GAIN 0.005
/* Lately is so many iterations. */
enum { RECENT = 10 };
/* A stiff unknown's steps are shorter by this power of its stiffness. That begins gently and is whole after so many
 * iterations, because the first steps shape the model, and are best left smooth. */
#define POWER_OF_STIFFNESS 0.75
#define SHAPING_ITERATIONS 20.0
/* What the unknowns showed of their stiffness fades by this factor in a step. */
#define MEMORY_OF_STIFFNESS 0.97
/* No step changes an unknown by more than this. */
#define LONGEST_STEP 10.0
/* A step that does not lower the objective is shortened: at most so often, and each time to no less than this part. */
enum { MOST_TRIALS = 4 };
#define SHORTEST_PART 0.1
/* The limit of the outliers must fall by this factor before a robust misfit follows it. */
#define REWEIGHING 1.5

struct run {
    struct giem_inverse *inverse;
    struct giem_course *course;
    struct giem_inversion_hook hook;
    struct giem_minimiser minimiser;
    size_t unknowns;
    double *stiffness; /* for each unknown, the sum of y^2 / s.y over the steps s and the changes y of the gradient */
    double trade_off;
    size_t first_iteration;       /* of this run */
    struct giem_iteration before; /* the last of earlier runs */
    double clock_at_start;
};

static double roughness_of(const struct run *run, const double *x)
{
    return giem_team_max(giem_dot(x, x, run->unknowns));
}

static void add_iteration(const struct run *run)
{
    struct giem_course *course = run->course;
    const double rms = run->inverse->misfit.rms;
    const bool is_best = rms < course->best_rms;
    giem_course_add(course, (struct giem_iteration){rms, run->trade_off, roughness_of(run, course->x),
                                                    run->before.evaluations + (double)run->inverse->evaluations,
                                                    run->before.seconds + giem_clock() - run->clock_at_start, 1});
    if (is_best) {
        course->best_rms = rms;
        memcpy(course->best_x, course->x, run->unknowns * sizeof *course->x);
    }
    run->hook.iterated(run->hook.context, course, run->inverse, is_best);
}

static double earlier_rms(const struct giem_course *course)
{
    return course->history[course->iterations - giem_min(course->iterations, RECENT + 1)].rms;
}

/* So the trade-off smooths while the fit improves fast, and never holds that back for long. */
static void set_trade_off(struct run *run)
{
    const double rms = run->inverse->misfit.rms, roughness = roughness_of(run, run->course->x);
    const double fall = pow(earlier_rms(run->course), 2) - rms * rms,
                 to_fall = rms * rms - pow(run->inverse->problem->settings.target_rms, 2);
    if (roughness > 0) run->trade_off = ROUGHNESS_OF_FALL * fmax(fmin(fall, to_fall), 0) / roughness;
}

/* The cells under a site are far stiffer than the rest, and would keep every step short. The distortion keeps its
 * full steps, or else those cells would take up the static shifts. */
static double *scales_of_unknowns(const struct run *run)
{
    const double weight = pow(fmin((double)run->course->iterations / SHAPING_ITERATIONS, 1), 2);
    const size_t cells = giem_parameter_count(&run->inverse->model.cube);
    double *scale = GIEM_NEW(double, run->unknowns), mean = 0;
    for (size_t i = 0; i < cells; i++) mean += run->stiffness[i] / (double)cells;
    for (size_t i = 0; i < run->unknowns; i++)
        scale[i] = i < cells && mean > 0 ? pow(1 + weight * run->stiffness[i] / mean, -POWER_OF_STIFFNESS) : 1;
    return scale;
}

/* Of a step down the gradient. The very first would take off all the misfit, if that were linear. */
static double first_length(const struct run *run, double slope)
{
    return run->course->curvature > 0 ? 1 / run->course->curvature : pow(run->inverse->misfit.rms, 2) / -slope;
}

/* It is the first rank's, so that all ranks solve the same model. Returns the objective's slope along it. */
static double find_step(const struct run *run, double *step)
{
    const size_t n = run->unknowns;
    double *gradient = GIEM_NEW(double, n), *scale = scales_of_unknowns(run), longest = 0;
    for (size_t i = 0; i < n; i++) gradient[i] = run->inverse->gradient[i] + 2 * run->trade_off * run->course->x[i];
    memcpy(step, gradient, n * sizeof *step);
    giem_step_of_gradient(&run->minimiser, scale, run->trade_off, step);
    for (size_t i = 0; i < n; i++) longest = fmax(longest, fabs(step[i]));
    const double slope = giem_dot(gradient, step, n);
    double length = 0;
    if (giem_rank() == 0 && slope < 0)
        length = fmin(run->minimiser.count ? 1 : first_length(run, slope), LONGEST_STEP / longest);
    for (size_t i = 0; i < n; i++) step[i] *= length;
    giem_team_sum(step, n);
    free(gradient);
    free(scale);
    return -giem_team_max(-length * slope);
}

/* Shortens the step until it lowers the objective, and takes it. Returns whether it could. The inverse is at the
 * course's model either way, unless a solve has failed. */
static bool search_line(const struct run *run, double *step, double slope)
{
    struct giem_inverse *inverse = run->inverse;
    const size_t n = run->unknowns;
    double *x = run->course->x, *trial = GIEM_NEW(double, n);
    const double before = inverse->value + run->trade_off * roughness_of(run, x);
    bool found = false;
    for (size_t trials = 0; trials < MOST_TRIALS && slope < 0; trials++) {
        for (size_t i = 0; i < n; i++) trial[i] = x[i] + step[i];
        giem_inverse_evaluate(inverse, trial);
        if (inverse->failure.cause) break;
        const double rise = inverse->value + run->trade_off * roughness_of(run, trial) - before;
        giem_detail("the objective goes from %.6g to %.6g", before, before + rise);
        found = rise < 0;
        if (found) break;
        /* To the minimum of the parabola with that slope and that rise. */
        const double part = fmax(-slope / (2 * (rise - slope)), SHORTEST_PART);
        for (size_t i = 0; i < n; i++) step[i] *= part;
        slope *= part;
    }
    if (found) memcpy(x, trial, n * sizeof *x);
    else if (!inverse->failure.cause) giem_inverse_evaluate(inverse, x);
    free(trial);
    return found;
}

/* Takes over both. A step along which the misfit bends down tells nothing. */
static void learn_from(struct run *run, double *step, double *change)
{
    const double sy = giem_team_max(giem_dot(step, change, run->unknowns));
    if (sy <= 0) {
        free(step);
        free(change);
        return;
    }
    for (size_t i = 0; i < run->unknowns; i++)
        run->stiffness[i] = MEMORY_OF_STIFFNESS * run->stiffness[i] + change[i] * change[i] / sy;
    run->course->curvature = giem_dot(change, change, run->unknowns) / sy;
    giem_remember_step(&run->minimiser, step, change);
}

static bool take_step(struct run *run)
{
    const size_t n = run->unknowns;
    const double *gradient = run->inverse->gradient;
    double *step = GIEM_NEW(double, n), *change = giem_duplicate(gradient, n, sizeof *change);
    const bool found = search_line(run, step, find_step(run, step));
    for (size_t i = 0; i < n; i++) change[i] = found ? gradient[i] - change[i] : 0;
    learn_from(run, step, change);
    return found;
}

/* Lets a robust misfit follow the outliers as they stand out more. */
static void reweigh(struct giem_inverse *inverse, const double *x)
{
    const double cutoff = giem_team_max(inverse->misfit.cutoff);
    if (cutoff >= inverse->misfit.far / REWEIGHING) return;
    inverse->misfit.far = cutoff;
    giem_inverse_evaluate(inverse, x);
}

static bool stands_still(const struct run *run)
{
    const struct giem_course *course = run->course;
    return course->iterations >= run->first_iteration + RECENT &&
           course->history[course->iterations - 1].rms > (1 - LEAST_GAIN) * earlier_rms(course);
}

static enum giem_ending iterate(struct run *run)
{
    const struct giem_inversion_settings *settings = &run->inverse->problem->settings;
    while (run->course->best_rms > settings->target_rms) {
        if (run->course->iterations > settings->most_iterations) return GIEM_AT_LAST_ITERATION;
        if (stands_still(run)) return GIEM_AT_STANDSTILL;
        reweigh(run->inverse, run->course->x);
        if (run->inverse->failure.cause) return GIEM_AT_FAILURE;
        set_trade_off(run);
        if (take_step(run)) add_iteration(run);
        else if (run->inverse->failure.cause) return GIEM_AT_FAILURE;
        else if (run->minimiser.count) giem_minimiser_free(&run->minimiser);
        else return GIEM_AT_STANDSTILL;
    }
    return GIEM_AT_TARGET;
}

enum giem_ending giem_invert(struct giem_inverse *inverse, struct giem_course *course, struct giem_inversion_hook hook)
{
    const size_t unknowns = giem_unknown_count(inverse->problem);
    struct run run = {.inverse = inverse,
                      .course = course,
                      .hook = hook,
                      .minimiser = {.unknowns = unknowns},
                      .unknowns = unknowns,
                      .stiffness = GIEM_NEW(double, unknowns),
                      .clock_at_start = giem_clock()};
    if (course->iterations) run.before = course->history[course->iterations - 1];
    giem_inverse_evaluate(inverse, course->x);
    if (!inverse->failure.cause && isinf(course->best_rms)) add_iteration(&run);
    run.first_iteration = course->iterations;
    const enum giem_ending ending = inverse->failure.cause ? GIEM_AT_FAILURE : iterate(&run);
    giem_minimiser_free(&run.minimiser);
    free(run.stiffness);
    return ending;
}
