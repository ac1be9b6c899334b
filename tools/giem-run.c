#include "support/memory.h"
#include "support/options.h"
#include "support/team.h"
#include "tools/run/run.h"

static void fill_defaults(struct giem_run *run, size_t periods)
{
    run->jobs = giem_min(run->jobs, periods);
    const size_t here = run->launcher ? 1 : run->ranks * run->jobs;
    if (run->threads == 0) run->threads = giem_max(1, giem_threads() / here);
    run->memory_given = run->memory > 0;
    run->memory = run->memory_given ? run->memory * GIEM_GIB : giem_memory_available() / (double)here;
}

static void run_case(const char *path, const char *folder, struct giem_run run, bool dry, bool check)
{
    struct giem_case job = giem_case_read(path);
    struct giem_plan plan = giem_plan_make(&job, folder);
    char *second_folder = giem_format("%s/convergence", folder);
    struct giem_plan second = giem_second_plan(&plan, second_folder);
    fill_defaults(&run, job.periods);
    giem_forecast(&plan, &run, dry ? stdout : NULL);
    if (check && dry) printf("\nThe check of convergence: ");
    if (check) giem_forecast(&second, &run, dry ? stdout : NULL);
    if (!dry) giem_execute(&plan, &run);
    if (!dry && giem_verbosity() > GIEM_QUIET) giem_print_summary(&plan);
    if (!dry && check) {
        giem_note("repeating the case on a second grid, in %s", second_folder);
        run.plots = false;

        giem_execute(&second, &run);
        giem_report_convergence(&plan, &second);
    }
    giem_plan_free(&second);
    giem_plan_free(&plan);
    giem_case_free(&job);
    free(second_folder);
}

int main(int argc, char **argv)
{
    struct giem_run run = {.ranks = 1, .jobs = 1, .checkpoint = 600, .launcher = getenv("GIEM_LAUNCHER")};
    bool dry = false, check = false, no_plots = false, makefile = false;
    size_t keep = GIEM_KEEP_ALL;
    const struct giem_option options[] = {
        {"ranks", 'n', "N", "MPI ranks (default: 1, without a launcher)", .count = &run.ranks},
        {"threads", 0, "N", "threads of each rank (default: all cores, shared out)", .count = &run.threads},
        {"jobs", 'j', "N", "periods to run side by side (default: 1)", .count = &run.jobs},
        {"launcher", 0, "COMMAND", "starts the ranks, such as srun (default: mpirun)", .text = &run.launcher},
        {"memory", 0, "GIB", "memory for each rank (default: its share of what is free)", .number = &run.memory},
        {"keep", 0, GIEM_KEEP_CHOICES, "which of each period's files stay (default: all)", .count = &keep},
        {"checkpoint", 0, "SECONDS", "time between the solver's checkpoints (default: 600)", .number = &run.checkpoint},
        {"dry-run", 0, NULL, "print each stage's memory, disk and work, and stop", .flag = &dry},
        {"check-convergence", 0, NULL, "repeat on a second grid, and estimate the error", .flag = &check},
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
    run.plots = !no_plots;
    run.keep = (enum giem_keep)keep;
    if (run.launcher && !*run.launcher) run.launcher = NULL;
    if (makefile) {
        char *path = giem_makefile_path();
        puts(path);
        free(path);
    } else {
        if (command.operands == 0) giem_refuse(GIEM_NOWHERE, "expected CASE; see 'giem-run --help'");
        run_case(command.operand[0], command.output ? command.output : "out", run, dry, check);
    }
    return giem_tool_finish();
}
