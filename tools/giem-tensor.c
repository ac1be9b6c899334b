#include "formats/netcdf/earth_files.h"
#include "formats/netcdf/inputs.h"
#include "formats/netcdf/operator_files.h"
#include "support/options.h"

int main(int argc, char **argv)
{
    const struct giem_usage usage = {
        .name = "giem-tensor",
        .operands = "HINT VINT",
        .summary = "Combine horizontal and vertical integrals into the Green's tensor's spectra.",
        .output = "the tensor file (default: standard output)",
        .fewest = 2,
        .most = 2,
        .parallel = true,
    };
    const struct giem_command command = giem_tool_start(&usage, argc, argv);
    struct giem_inputs inputs = giem_inputs_open(command.operand, command.operands, "hint vint");
    struct giem_grid grid = giem_read_grid(giem_input(&inputs, "hint"));
    struct giem_green green = {0};
    giem_read_stage(giem_input(&inputs, "hint"), GIEM_HINT, &green);
    giem_read_stage(giem_input(&inputs, "vint"), GIEM_VINT, &green);
    giem_assemble_green(&grid, &green);
    giem_write_stage(command.output, GIEM_TENSOR, &inputs.lineage, &grid, &green);
    giem_green_free(&green);
    giem_grid_free(&grid);
    giem_inputs_close(&inputs);
    return giem_tool_finish();
}
