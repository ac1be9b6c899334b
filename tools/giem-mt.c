#include "formats/netcdf/survey_files.h"
#include "support/memory.h"
#include "support/options.h"
#include "tools/mt/responses.h"

int main(int argc, char **argv)
{
    const char *sources = NULL;
    const struct giem_option options[] = {
        {"sources", 0, "NAME[,NAME]", "one source for a scalar impedance, or two for a tensor (default: all)",
         .text = &sources},
        {0},
    };
    const struct giem_usage usage = {
        .name = "giem-mt",
        .operands = "FIELDS...",
        .summary =
            "Compute impedance, tipper, apparent resistivity, phase and phase tensor from the fields of each period.",
        .output = "the mt file (default: standard output)",
        .options = options,
        .fewest = 1,
    };
    const struct giem_command command = giem_tool_start(&usage, argc, argv);
    struct giem_series series = {0};
    struct giem_mt mt = {.periods = command.operands};
    for (size_t p = 0; p < mt.periods; p++) {
        struct giem_file file = giem_file_open(command.operand[p], "fields");
        giem_series_admit(&series, &file);
        if (p == 0) {
            mt.sites = giem_read_sites(&file);
            mt.transfer = GIEM_NEW(struct giem_transfer, mt.periods * mt.sites.count);
        }
        giem_add_responses(&mt, p, &file, sources);
        giem_file_close(&file);
    }
    mt.period = series.period;
    giem_write_mt(command.output, &series.lineage, &mt);
    giem_mt_free(&mt);
    return giem_tool_finish();
}
