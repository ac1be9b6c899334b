#include <string.h>

#include "formats/plot/plots.h"
#include "formats/text/output.h"
#include "support/options.h"
#include "support/report.h"

enum kind { BY_FILE, SOUNDING, PROFILE, MAP, ARROWS, MODEL, RESIDUAL, OFFSET, SLICES };

static enum kind kind_of(const char *path)
{
    if (giem_is_standard(path)) giem_refuse(GIEM_NOWHERE, "give --kind with standard input");
    struct giem_file file = giem_file_open(path, "mt model survey solution checkpoint fields inverted sensitivity");
    enum kind kind = giem_file_is(&file, "fields") ? OFFSET : RESIDUAL;
    if (giem_file_is(&file, "mt")) kind = giem_dimension(&file, "period") > 1 ? SOUNDING : PROFILE;
    if (giem_file_is(&file, "model") || giem_file_is(&file, "survey")) kind = MODEL;
    if (giem_file_is(&file, "inverted") || giem_file_is(&file, "sensitivity")) kind = SLICES;
    giem_file_close(&file);
    return kind;
}

int main(int argc, char **argv)
{
    static void (*const draw[])(struct giem_plot_request *) = {NULL,
                                                               giem_plot_sounding,
                                                               giem_plot_profile,
                                                               giem_plot_map,
                                                               giem_plot_arrows,
                                                               giem_plot_model,
                                                               giem_plot_residual,
                                                               giem_plot_offset,
                                                               giem_plot_slices};
    struct giem_plot_request request = {.at = {NAN, NAN, NAN}};
    size_t kind = BY_FILE, format = GIEM_BY_NAME;
    const struct giem_option options[] = {
        {"kind", 'k', "auto|sounding|profile|map|arrows|model|residual|offset|slices", "auto goes by the file",
         .count = &kind},
        {"format", 'f', GIEM_PICTURE_FORMATS, "auto goes by the output's ending, else svg", .count = &format},
        {"sites", 's', "PATTERNS", "only these sites, such as 'A*,B07'", .text = &request.sites},
        {"source", 0, "PATTERNS", "only these sources", .text = &request.source},
        {"period", 'p', "SECONDS", "of a profile or a map (default: the middle one)", .number = &request.period},
        {"field", 0, "auto|ex|ey|ez|hx|hy|hz", "against offset; auto takes the strongest", .count = &request.field},
        {"reference", 'r', "TABLE", "lay this table's values over the curves", .text = &request.reference},
        {"x", 0, "METRES", "where to cut the model (default: through most cells)", .number = &request.at[0]},
        {"y", 0, "METRES", "likewise", .number = &request.at[1]},
        {"z", 0, "METRES", "likewise", .number = &request.at[2]},
        {0},
    };
    const struct giem_usage usage = {
        .name = "giem-plot",
        .operands = "FILE...",
        .summary = "Draw responses, fields, models and convergence, through gnuplot.",
        .output = "the picture (default: standard output)",
        .options = options,
        .fewest = 1,
    };
    const struct giem_command command = giem_tool_start(&usage, argc, argv);
    request.figure = (struct giem_figure){.path = command.output, .format = (enum giem_picture_format)format};
    request.path = command.operand;
    request.paths = command.operands;
    if (kind == BY_FILE) kind = kind_of(request.path[0]);
    if (request.reference && kind != SOUNDING && kind != PROFILE && kind != OFFSET)
        giem_refuse(GIEM_NOWHERE, "--reference goes with a sounding, a profile or an offset plot");
    draw[kind](&request);
    return giem_tool_finish();
}
