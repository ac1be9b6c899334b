#include <string.h>

#include "formats/netcdf/survey_files.h"
#include "formats/plot/layout.h"
#include "formats/plot/plots.h"
#include "formats/text/output.h"
#include "support/memory.h"
#include "support/options.h"

#define KINDS                                                                                                          \
    "auto|sounding|profile|map|arrows|model|residual|offset|slices|pseudosection|ellipses|normalised|difference|"      \
    "misfit|mesh|line|decay|gates|late-time"

enum kind {
    BY_FILE,
    SOUNDING,
    PROFILE,
    MAP,
    ARROWS,
    MODEL,
    RESIDUAL,
    OFFSET,
    SLICES,
    PSEUDOSECTION,
    ELLIPSES,
    NORMALISED,
    DIFFERENCE,
    MISFIT,
    MESH,
    LINE,
    DECAY,
    GATES,
    LATE_TIME
};
enum { SMALLEST_SIDE = 200, LARGEST_SIDE = 10000 };

/* Each kind, with those of its options that not all kinds take. */
static const struct {
    void (*draw)(struct giem_plot_request *request);
    const char *takes;
} kinds[] = {
    [SOUNDING] = {giem_plot_sounding, "--reference --data --range --phase-range --axis-range"},
    [PROFILE] = {giem_plot_profile, "--line --reference --data --range --phase-range --axis-range"},
    [PSEUDOSECTION] = {giem_plot_pseudosection, "--line --reference --data --range --phase-range --axis-range"},
    [MAP] = {giem_plot_map, "--range --phase-range --x-range --y-range"},
    [ELLIPSES] = {giem_plot_ellipses, "--range --phase-range --x-range --y-range"},
    [ARROWS] = {giem_plot_arrows, "--x-range --y-range"},
    [MODEL] = {giem_plot_model, "--line --range --x-range --y-range --z-range"},
    [SLICES] = {giem_plot_slices, "--line --range --x-range --y-range --z-range"},
    [RESIDUAL] = {giem_plot_residual, "--range --axis-range"},
    [OFFSET] = {giem_plot_offset, "--reference --range --phase-range --axis-range"},
    [NORMALISED] = {giem_plot_normalised, "--reference --range --phase-range --axis-range"},
    [DIFFERENCE] = {giem_plot_difference, "--range --x-range --y-range"},
    [MISFIT] = {giem_plot_misfit_maps, "--range --x-range --y-range"},
    [MESH] = {giem_plot_cells, "--range --x-range --y-range --z-range"},
    [LINE] = {giem_plot_line, "--range --phase-range --axis-range"},
    [DECAY] = {giem_plot_decay, "--reference --range --axis-range"},
    [GATES] = {giem_plot_gates, "--range --axis-range"},
    [LATE_TIME] = {giem_plot_late_time, "--range --axis-range"},
};

/* The options that are read after the command line. */
struct choices {
    size_t kind, format, palette;
    const char *size, *range, *phase_range, *axis_range, *view[3];
    double frequency;
    bool hertz;
};

static bool moves(const struct giem_file *fields)
{
    struct giem_sites sites = giem_read_sites(fields);
    const bool moving = giem_has_moving_receivers(&sites);
    giem_sites_free(&sites);
    return moving;
}

static enum kind kind_of(const char *path)
{
    if (giem_is_standard(path)) giem_refuse(GIEM_NOWHERE, "give --kind with standard input");
    struct giem_file file =
        giem_file_open(path, "mt model survey sources solution checkpoint fields time inverted sensitivity data");
    enum kind kind = giem_file_is(&file, "fields") ? OFFSET : RESIDUAL;
    if (giem_file_is(&file, "mt")) kind = giem_dimension(&file, "period") > 1 ? SOUNDING : PROFILE;
    if (giem_file_is(&file, "data")) kind = SOUNDING;
    if (giem_file_is(&file, "time")) kind = DECAY;
    if (kind == OFFSET && moves(&file)) kind = LINE;
    if (giem_file_is(&file, "model") || giem_file_is(&file, "survey") || giem_file_is(&file, "sources")) kind = MODEL;
    if (giem_file_is(&file, "inverted") || giem_file_is(&file, "sensitivity")) kind = SLICES;
    giem_file_close(&file);
    return kind;
}

static void require_use(size_t kind, const char *option, const char *value)
{
    if (value && !strstr(kinds[kind].takes, option))
        giem_refuse(GIEM_NOWHERE, "%s does not apply to this kind of picture, which takes %s", option,
                    kinds[kind].takes);
}

static bool read_pair(const char *text, char separator, double pair[2])
{
    char *end = NULL;
    pair[0] = strtod(text, &end);
    if (end == text || *end != separator) return false;
    text = end + 1;
    pair[1] = strtod(text, &end);
    return end != text && *end == 0 && isfinite(pair[1] - pair[0]);
}

static struct giem_span range_of(size_t kind, const char *option, const char *text)
{
    double pair[2] = {0, 0};
    require_use(kind, option, text);
    if (text && !(read_pair(text, ':', pair) && pair[0] < pair[1]))
        giem_refuse(GIEM_NOWHERE, "%s takes LOW:HIGH, such as 10:1000, not '%s'", option, text);
    return (struct giem_span){pair[0], pair[1]};
}

static void settle(struct giem_plot_request *request, const struct choices *choices)
{
    static const char *const views[] = {"--x-range", "--y-range", "--z-range"};
    struct giem_look *look = &request->figure.look;
    require_use(choices->kind, "--reference", request->reference);
    require_use(choices->kind, "--data", request->data);
    require_use(choices->kind, "--line", request->line);
    if (request->line && (choices->view[0] || choices->view[1] || !isnan(request->at[0]) || !isnan(request->at[1]) ||
                          !isnan(request->at[2])))
        giem_refuse(GIEM_NOWHERE, "--line takes the place of --x, --y, --z, --x-range and --y-range");
    if (request->reference && request->data) giem_refuse(GIEM_NOWHERE, "give --reference or --data, not both");
    if (choices->frequency != 0 && (request->period != 0 || choices->frequency < 0))
        giem_refuse(GIEM_NOWHERE, "--frequency must be positive, and takes the place of --period");
    if (choices->frequency > 0) request->period = 1 / choices->frequency;
    giem_speak_hertz(choices->hertz || choices->frequency > 0);
    request->figure.format = (enum giem_picture_format)choices->format;
    look->palette = (enum giem_palette)choices->palette;
    look->values = range_of(choices->kind, "--range", choices->range);
    look->phases = range_of(choices->kind, "--phase-range", choices->phase_range);
    look->along = range_of(choices->kind, "--axis-range", choices->axis_range);
    for (size_t axis = 0; axis < 3; axis++)
        look->view[axis] = range_of(choices->kind, views[axis], choices->view[axis]);
    if (!choices->size) return;
    double size[2];
    if (!read_pair(choices->size, 'x', size) || fmin(size[0], size[1]) < SMALLEST_SIDE ||
        fmax(size[0], size[1]) > LARGEST_SIDE)
        giem_refuse(GIEM_NOWHERE, "--size takes two numbers from %d to %d, such as 800x600, not '%s'", SMALLEST_SIDE,
                    LARGEST_SIDE, choices->size);
    for (size_t i = 0; i < 2; i++) look->size[i] = (size_t)size[i];
}

int main(int argc, char **argv)
{
    struct giem_plot_request request = {.at = {NAN, NAN, NAN}};
    struct choices choices = {0};
    const struct giem_option options[] = {
        {"kind", 'k', KINDS, "auto goes by the file", .count = &choices.kind},
        {"format", 'f', GIEM_PICTURE_FORMATS, "auto goes by the output's ending, else svg", .count = &choices.format},
        {"sites", 's', "PATTERNS", "only these sites, such as 'A*,B07'", .text = &request.sites},
        {"source", 0, "PATTERNS", "only these sources", .text = &request.source},
        {"period", 'p', "SECONDS", "of a profile or a map (default: the middle one)", .number = &request.period},
        {"frequency", 0, "HERTZ", "in place of --period; implies --hertz", .number = &choices.frequency},
        {"hertz", 0, NULL, "show frequencies in place of periods", .flag = &choices.hertz},
        {"field", 0, "auto|" GIEM_PLOTTED_FIELDS, "auto takes the strongest", .count = &request.field},
        {"reference", 'r', "TABLE", "draw this table's values too", .text = &request.reference},
        {"data", 'd', "PATH", "draw these measured MT data too", .text = &request.data},
        {"x", 0, "METRES", "where to cut the model (default: through most cells)", .number = &request.at[0]},
        {"y", 0, "METRES", "likewise", .number = &request.at[1]},
        {"z", 0, "METRES", "likewise", .number = &request.at[2]},
        {"line", 0, "POINTS", "of a section or a profile, such as A01:A20 or 0,-500:0,500", .text = &request.line},
        {"x-range", 0, "LOW:HIGH", "the part of a map or a model to show, in metres", .text = &choices.view[0]},
        {"y-range", 0, "LOW:HIGH", "likewise", .text = &choices.view[1]},
        {"z-range", 0, "LOW:HIGH", "likewise", .text = &choices.view[2]},
        {"range", 0, "LOW:HIGH", "of the resistivity, the amplitude or the like", .text = &choices.range},
        {"phase-range", 0, "LOW:HIGH", "of the phase, in degrees", .text = &choices.phase_range},
        {"axis-range", 0, "LOW:HIGH", "of the horizontal axis of curves, in its own unit", .text = &choices.axis_range},
        {"title", 't', "TEXT", "in place of giem's title", .text = &request.figure.look.title},
        {"size", 0, "WIDTHxHEIGHT", "in pixels, such as 800x600", .text = &choices.size},
        {"palette", 0, GIEM_PALETTES, "the colour map", .count = &choices.palette},
        {0},
    };
    const struct giem_usage usage = {
        .name = "giem-plot",
        .operands = "FILE...",
        .summary = "Draw responses, data, fields, models and convergence, through gnuplot.",
        .output = "the picture (default: standard output)",
        .options = options,
        .fewest = 1,
    };
    const struct giem_command command = giem_tool_start(&usage, argc, argv);
    request.figure.path = command.output;
    request.path = command.operand;
    request.paths = command.operands;
    if (choices.kind == BY_FILE) choices.kind = kind_of(request.path[0]);
    settle(&request, &choices);
    kinds[choices.kind].draw(&request);
    return giem_tool_finish();
}
