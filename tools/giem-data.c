#include "formats/case/case.h"
#include "formats/text/output.h"
#include "support/options.h"
#include "tools/data/summary.h"

int main(int argc, char **argv)
{
    bool every_period = false;
    const struct giem_option options[] = {
        {"all-periods", 0, NULL, "keep every period of a case's files, and not only those of an inversion",
         .flag = &every_period},
        {0},
    };
    const struct giem_usage usage = {
        .name = "giem-data",
        .operands = "CASE|DATA",
        .summary = "Gather measured magnetotelluric data in one file, and list their sites, bands and suspect values.",
        .output = "the data file (default: data.nc)",
        .options = options,
        .fewest = 1,
        .most = 1,
    };
    const struct giem_command command = giem_tool_start(&usage, argc, argv);
    const char *output = command.output ? command.output : "data.nc";
    struct giem_case job = giem_case_to_show(command.operand[0], every_period);
    if (job.inversion.data.count == 0)
        giem_refuse(GIEM_IN(job.path), "has no measured data; add the key data, with their files or their folder");
    const struct giem_measured measured = giem_case_measured(&job);
    giem_write_measured(output, &measured);
    if (giem_verbosity() > GIEM_QUIET) {
        FILE *stream = giem_is_standard(output) ? stderr : stdout;
        giem_print_survey(stream, &measured);
        giem_print_suspects(stream, &measured);
    }
    giem_case_free(&job);
    return giem_tool_finish();
}
