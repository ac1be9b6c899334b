#include "formats/folder/environment.h"
#include "support/memory.h"
#include "support/options.h"
#include "support/team.h"
#include "tools/run/run.h"

static void keep_only(struct giem_case *job, size_t number)
{
    if (giem_case_is_transient(job))
        giem_refuse(GIEM_IN(job->path), "is a transient, which needs all its periods; leave --only out");
    if (number > job->periods)
        giem_refuse(GIEM_IN(job->path), "has %zu period(s), so --only=%zu names none", job->periods, number);
    job->period[0] = job->period[number - 1];
    job->periods = 1;
    struct giem_data *data = &job->inversion.data;
    size_t kept = 0;
    for (size_t d = 0; d < data->count; d++) {
        if (data->datum[d].period != number - 1) continue;
        data->datum[kept] = data->datum[d];
        data->datum[kept++].period = 0;
    }
    data->count = kept;
}

/* What is asked beside the case's own results. */
struct extras {
    bool dry, check;
    const char *without; /* a body's name, or NULL */
};

static void tell_costs(const struct giem_plan *plan, const struct giem_plan *second, const struct giem_run *run,
                       struct extras extras)
{
    giem_forecast(plan, run, extras.dry ? stdout : NULL);
    if (extras.check && extras.dry) printf("\nThe check of convergence: ");
    if (extras.check) giem_forecast(second, run, extras.dry ? stdout : NULL);
    if (extras.dry && giem_plan_has_levels(plan))
        printf("That is for a usual level of the grid. A run starts on coarser ones, and refines until the estimated "
               "error is\n"
               "%g %%, or the next grid would pass the budget of %.0f cells or not fit in memory.\n",
               100 * plan->job->wish.accuracy, giem_case_budget(plan->job));
    if (extras.dry && extras.without) printf("The run without %s takes as much again.\n", extras.without);
}

/* Returns the second plan, which is of the grids as they were refined. */
static struct giem_plan check_convergence(const struct giem_plan *plan, const char *folder, struct giem_run run)
{
    struct giem_plan second = giem_second_plan(plan, folder);
    giem_forecast(&second, &run, NULL);
    giem_note("repeating the case on a second grid, in %s", folder);
    run.plots = false;
    run.keeps_grids = true;
    giem_lock_folder(folder);
    giem_execute(&second, &run);
    if (giem_case_is_transient(plan->job)) giem_report_convergence_in_time(plan, &second);
    else giem_report_convergence(plan, &second);
    return second;
}

static void run_case(const char *path, const char *folder, struct giem_run run, struct extras extras)
{
    struct giem_case job = giem_case_to_compare(path);
    if (run.only) keep_only(&job, run.only);
    if (extras.without) giem_require_body(&job, extras.without);
    struct giem_plan plan = giem_plan_make(&job, folder, !extras.dry);
    char *second_folder = giem_format("%s/convergence", folder);
    struct giem_plan second = giem_second_plan(&plan, second_folder);
    giem_fill_defaults(&run, &plan);
    tell_costs(&plan, &second, &run, extras);
    if (!extras.dry) {
        giem_lock_folder(folder);
        giem_execute(&plan, &run);
        if (giem_verbosity() > GIEM_QUIET) giem_print_summary(&plan);
        if (job.inversion.data.count) giem_report_fit(&plan);
        giem_report_accuracy(&plan);
        if (extras.check) {
            giem_plan_free(&second);
            second = check_convergence(&plan, second_folder, run);
        }
        if (extras.without) giem_run_without(&plan, extras.check ? &second : NULL, &run, extras.without);
    }
    giem_plan_free(&second);
    giem_plan_free(&plan);
    giem_case_free(&job);
    free(second_folder);
}

int main(int argc, char **argv)
{
    struct giem_run run = {.ranks = 1, .checkpoint = 600, .launcher = getenv("GIEM_LAUNCHER")};
    struct extras extras = {0};
    bool no_plots = false, makefile = false;
    size_t keep = GIEM_KEEP_ALL;
    const struct giem_option options[] = {
        {"ranks", 'n', "N", "MPI ranks (default: 1, without a launcher)", .count = &run.ranks},
        {"threads", 0, "N", "threads of each rank (default: all cores, shared out)", .count = &run.threads},
        {"jobs", 'j', "N", "solves to run side by side (default: 1, or more if they are short)", .count = &run.jobs},
        {"only", 0, "N", "run only the case's Nth period", .count = &run.only},
        {"launcher", 0, "COMMAND", "starts the ranks, such as srun (default: mpirun)", .text = &run.launcher},
        {"memory", 0, "GIB", "memory for each rank (default: its share of what is free)", .number = &run.memory},
        {"keep", 0, GIEM_KEEP_CHOICES, "which of each period's files stay (default: all)", .count = &keep},
        {"checkpoint", 0, "SECONDS", "time between the solver's checkpoints (default: 600)", .number = &run.checkpoint},
        {"dry-run", 0, NULL, "print each stage's memory, disk and work, and stop", .flag = &extras.dry},
        {"check-convergence", 0, NULL, "repeat on a second grid, and estimate the error", .flag = &extras.check},
        {"without", 0, "NAME", "repeat without that body, on the same cells, and give the difference",
         .text = &extras.without},
        {"no-plots", 0, NULL, "draw no pictures", .flag = &no_plots},
        {"makefile", 0, NULL, "print the path of giem.mk, and stop", .flag = &makefile},
        {0},
    };
    const struct giem_usage usage = {
        .name = "giem-run",
        .operands = "CASE",
        .summary = "Run every stage of a case or a GIEM2G deck that is not up to date, and print the result.",
        .output = "the folder for all files (default: out)",
        .options = options,
        .most = 1,
    };
    const struct giem_command command = giem_tool_start(&usage, argc, argv);
    giem_read_environment();
    run.plots = !no_plots;
    run.keep = (enum giem_keep)keep;
    if (run.launcher && !*run.launcher) run.launcher = NULL;
    if (makefile) {
        char *path = giem_makefile_path();
        puts(path);
        free(path);
    } else {
        if (command.operands == 0) giem_refuse(GIEM_NOWHERE, "expected CASE; see 'giem-run --help'");
        run_case(command.operand[0], command.output ? command.output : "out", run, extras);
    }
    return giem_tool_finish();
}
