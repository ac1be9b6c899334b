#include "formats/netcdf/gather.h"
#include "support/options.h"

int main(int argc, char **argv)
{
    const struct giem_option options[] = {{0}};
    const struct giem_usage usage = {
        .name = "giem-gather",
        .operands = "SOURCES SURVEY PART...",
        .summary = "Join the fields files or the time files of a survey's groups into one.",
        .output = "the file (default: standard output)",
        .options = options,
        .fewest = 3,
    };
    const struct giem_command command = giem_tool_start(&usage, argc, argv);
    struct giem_inputs whole = giem_inputs_open(command.operand, 2, "sources survey");
    giem_gather_groups(&whole, command.operand + 2, command.operands - 2, command.output);
    giem_inputs_close(&whole);
    return giem_tool_finish();
}
