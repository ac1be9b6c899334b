#include "formats/netcdf/earth_files.h"
#include "formats/netcdf/operator_files.h"
#include "support/options.h"

int main(int argc, char **argv)
{
    const struct giem_usage usage = {
        .name = "giem-hint",
        .operands = "GRID",
        .summary = "Compute a grid's horizontal integrals, which serve every period.",
        .output = "the hint file (default: standard output)",
        .fewest = 1,
        .most = 1,
    };
    const struct giem_command command = giem_tool_start(&usage, argc, argv);
    struct giem_file file = giem_file_open(command.operand[0], "grid");
    struct giem_grid grid = giem_read_grid(&file);
    struct giem_green green = {0};
    giem_find_horizontal(&grid, &green);
    giem_write_stage(command.output, GIEM_HINT, &file.lineage, &grid, &green);
    giem_green_free(&green);
    giem_grid_free(&grid);
    giem_file_close(&file);
    return giem_tool_finish();
}
