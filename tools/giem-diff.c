#include "formats/netcdf/difference.h"
#include "formats/text/output.h"
#include "support/options.h"
#include "support/report.h"

int main(int argc, char **argv)
{
    double tolerance = 1e-6;
    const struct giem_option options[] = {
        {"tolerance", 't', "NUMBER", "exit 1 over this difference (default: 1e-6)", .number = &tolerance},
        {0},
    };
    const struct giem_usage usage = {
        .name = "giem-diff",
        .operands = "FILE REFERENCE",
        .summary = "Print the relative difference of two files of one kind.",
        .output = "the report (default: standard output)",
        .options = options,
        .fewest = 2,
        .most = 2,
    };
    const struct giem_command command = giem_tool_start(&usage, argc, argv);
    struct giem_file file =
        giem_file_open(command.operand[0],
                       "grid layers model sources survey hint vint tensor solution checkpoint fields mt system time");
    struct giem_file reference = giem_file_open(command.operand[1], file.kind);
    struct giem_output output = giem_output_open(command.output);
    const double difference =
        giem_difference(&file, &reference, giem_verbosity() == GIEM_VERBOSE ? output.stream : NULL);
    fprintf(output.stream, "%.3e\n", difference);
    giem_output_close(&output);
    if (!(difference <= tolerance))
        giem_fail("%s differs from %s by more than %g; -v names the variables", file.path, reference.path, tolerance);
    giem_file_close(&file);
    giem_file_close(&reference);
    return giem_tool_finish();
}
