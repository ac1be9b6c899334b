#include "formats/netcdf/earth_files.h"
#include "formats/netcdf/inputs.h"
#include "formats/netcdf/operator_files.h"
#include "formats/text/text.h"
#include "support/options.h"

static void require_split(const struct giem_grid *grid, const struct giem_layers *layers, const char *path)
{
    for (size_t layer = 1; layer < layers->count; layer++) {
        const double depth = layers->top[layer];
        const size_t k = giem_cell_at(grid, 2, depth);
        if (depth > grid->edge[2][k] && depth < grid->edge[2][k + 1])
            giem_refuse(GIEM_IN(path),
                        "does not belong with these layers: the interface at %g m lies inside a cell; make both from "
                        "the same case",
                        depth);
    }
}

int main(int argc, char **argv)
{
    double period = NAN, frequency = NAN;
    const struct giem_option options[] = {
        {"period", 'p', "SECONDS", "the period", .number = &period},
        {"frequency", 'f', "HZ", "or the frequency", .number = &frequency},
        {0},
    };
    const struct giem_usage usage = {
        .name = "giem-vint",
        .operands = "GRID LAYERS",
        .summary = "Compute the vertical integrals of the layered earth at one period.",
        .output = "the vint file (default: standard output)",
        .options = options,
        .fewest = 2,
        .most = 2,
    };
    const struct giem_command command = giem_tool_start(&usage, argc, argv);
    if (!isnan(period) == !isnan(frequency)) giem_refuse(GIEM_NOWHERE, "give one of --period and --frequency");
    struct giem_inputs inputs = giem_inputs_open(command.operand, command.operands, "grid layers");
    inputs.lineage.period = giem_checked_period(isnan(period) ? frequency : period, isnan(period), GIEM_NOWHERE);
    struct giem_grid grid = giem_read_grid(giem_input(&inputs, "grid"));
    struct giem_layers layers = giem_read_layers(giem_input(&inputs, "layers"));
    if (grid.method != GIEM_DRAPED) require_split(&grid, &layers, giem_input(&inputs, "grid")->path);
    struct giem_green green = {0};
    giem_find_vertical(&grid, giem_solved_layers(&grid, &layers), inputs.lineage.period, &green);
    giem_write_stage(command.output, GIEM_VINT, &inputs.lineage, &grid, &green);
    giem_green_free(&green);
    giem_layers_free(&layers);
    giem_grid_free(&grid);
    giem_inputs_close(&inputs);
    return giem_tool_finish();
}
