#include <sys/stat.h>
#include <unistd.h>

#include "formats/folder/environment.h"
#include "formats/text/output.h"
#include "support/memory.h"
#include "support/options.h"
#include "tools/run/run.h"

/* Moves on the periods that are solved and short of the accuracy. While any is unsolved, a file tells giem.mk so. */
static void take_next_level(struct giem_plan *plan)
{
    const struct giem_run run = {.ranks = 1, .threads = giem_threads(), .memory = giem_memory_available()};
    char *marker = giem_format("%s/.refining", plan->folder);
    giem_refine(plan, &run);
    giem_prepare_folder(plan, GIEM_KEEP_ALL);
    if (giem_is_all_solved(plan)) {
        unlink(marker);
        giem_report_accuracy(plan);
    } else {
        struct giem_output output = giem_output_open(marker);
        giem_output_close(&output);
    }
    free(marker);
}

int main(int argc, char **argv)
{
    bool refine = false;
    const struct giem_option options[] = {
        {"refine", 0, NULL, "start a grid of giem's choosing coarse, or move it on once solved", .flag = &refine},
        {0},
    };
    const struct giem_usage usage = {
        .name = "giem-model",
        .operands = "CASE",
        .summary = "Turn a case into its grid, layers, model, sources and survey files.",
        .output = "the folder to write in (default: this one)",
        .options = options,
        .fewest = 1,
        .most = 1,
    };
    const struct giem_command command = giem_tool_start(&usage, argc, argv);
    giem_read_environment();
    struct stat status;
    /* Each level reads the case again, which a pipe does not allow. */
    refine = refine && !giem_is_standard(command.operand[0]) && stat(command.operand[0], &status) == 0 &&
             S_ISREG(status.st_mode);
    struct giem_case job = giem_case_read(command.operand[0]);
    struct giem_plan plan = giem_plan_make(&job, command.output ? command.output : ".", refine);
    if (giem_plan_has_levels(&plan) && !refine && !giem_plan_part(&plan, 0)->level->coarser_grid)
        giem_note("this grid is a first choice, with no estimate of its error; giem-run, slurm.sh and giem.mk with "
                  "GIEM_CASE refine it");
    giem_lock_folder(plan.folder);
    if (giem_plan_is_refinable(&plan) && refine) {
        take_next_level(&plan);
    } else {
        giem_plan_write(&plan);
        for (size_t n = 0; n < plan.groups; n++) giem_plan_write(&plan.group[n]);
    }
    giem_plan_free(&plan);
    giem_case_free(&job);
    return giem_tool_finish();
}
