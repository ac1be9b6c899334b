/* gradient CASE: compares the gradient that an inversion of the case would use with central differences of its misfit.
 * It does so at a seeded model: along the gradient, and along a seeded direction with the same signs. It prints the
 * two relative errors. */
#include "formats/case/case.h"
#include "inverse/minimiser.h"
#include "support/memory.h"
#include "support/options.h"

/* The change of the unknown that changes most. */
#define STEP 0.1

static double *seeded(size_t count, double size, unsigned short seed)
{
    double *values = GIEM_NEW(double, count);
    unsigned short state[3] = {seed, seed, seed};
    for (size_t i = 0; i < count; i++) values[i] = size * (2 * erand48(state) - 1);
    return values;
}

static double difference_along(struct giem_inverse *inverse, const double *x, const double *direction)
{
    const size_t count = giem_unknown_count(inverse->problem);
    double *moved = GIEM_NEW(double, count), value[2], longest = 0;
    for (size_t i = 0; i < count; i++) longest = fmax(longest, fabs(direction[i]));
    for (size_t side = 0; side < 2; side++) {
        for (size_t i = 0; i < count; i++) moved[i] = x[i] + (side ? STEP : -STEP) * direction[i] / longest;
        giem_forget_solutions(inverse);
        giem_inverse_evaluate(inverse, moved);
        value[side] = inverse->value;
    }
    free(moved);
    return (value[1] - value[0]) * longest / (2 * STEP);
}

static void compare(const struct giem_inverse_problem *problem)
{
    const size_t count = giem_unknown_count(problem);
    struct giem_solved_model solved;
    giem_prepare_model(&solved, problem, problem->start, NULL);
    struct giem_inverse inverse =
        giem_inverse_start(problem, giem_demand_of(&solved.setup, true, giem_this_machine(0)));
    double *x = seeded(count, 4, 1), *direction = seeded(count, 1, 2);
    /* As in an inversion, the solves start from those of another model. */
    giem_inverse_evaluate(&inverse, direction);
    giem_inverse_evaluate(&inverse, x);
    double *gradient = giem_duplicate(inverse.gradient, count, sizeof *gradient);
    for (size_t i = 0; i < count; i++) direction[i] = copysign(direction[i], gradient[i]);
    const double errors[2] = {difference_along(&inverse, x, gradient) / giem_dot(gradient, gradient, count) - 1,
                              difference_along(&inverse, x, direction) / giem_dot(gradient, direction, count) - 1};
    if (giem_rank() == 0) printf("%.3g %.3g\n", errors[0], errors[1]);
    giem_earth_on_mesh_free(&solved.earth);
    giem_inverse_free(&inverse);
    void *const arrays[] = {x, direction, gradient};
    for (size_t i = 0; i < GIEM_COUNT(arrays); i++) free(arrays[i]);
}

int main(int argc, char **argv)
{
    const struct giem_usage usage = {.name = "gradient",
                                     .operands = "CASE",
                                     .summary = "Check the gradient of an inversion.",
                                     .options = (const struct giem_option[]){{0}},
                                     .fewest = 1,
                                     .most = 1,
                                     .parallel = true};
    struct giem_case job = giem_case_to_invert(giem_tool_start(&usage, argc, argv).operand[0]);
    struct giem_parameter_mesh start = giem_case_mesh(&job);
    struct giem_covariance covariance = giem_case_covariance(&job, &start);
    const struct giem_grid_wish wish = giem_case_inversion_grid(&job, &start);
    struct giem_inverse_problem problem = {giem_case_sensing(&job, &start), &start, &job.inversion.data, &covariance,
                                           job.inversion.settings};
    problem.sensing.wish = &wish;
    compare(&problem);
    giem_covariance_free(&covariance);
    giem_cube_free(&start.cube);
    giem_case_free(&job);
    return giem_tool_finish();
}
