#include "formats/folder/plan.h"
#include "support/options.h"

int main(int argc, char **argv)
{
    const struct giem_usage usage = {
        .name = "giem-model",
        .operands = "CASE",
        .summary = "Turn a case into its grid, layers, model, sources and survey files.",
        .output = "the folder to write in (default: this one)",
        .fewest = 1,
        .most = 1,
    };
    const struct giem_command command = giem_tool_start(&usage, argc, argv);
    struct giem_case job = giem_case_read(command.operand[0]);
    struct giem_plan plan = giem_plan_make(&job, command.output ? command.output : ".", false);
    if (plan.level && !plan.level[0].coarser_grid)
        giem_note("this grid is a first choice; giem-run and slurm.sh refine it and estimate its error, but Make alone "
                  "does not");
    giem_lock_folder(plan.folder);
    giem_plan_write(&plan);
    giem_plan_free(&plan);
    giem_case_free(&job);
    return giem_tool_finish();
}
