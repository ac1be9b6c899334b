/* rewind STATE: sets an inversion's last unknowns to 0, as if its steps had led back to the start. */
#include <string.h>

#include "formats/netcdf/mesh_files.h"
#include "support/options.h"

int main(int argc, char **argv)
{
    const struct giem_usage usage = {.name = "rewind",
                                     .operands = "STATE",
                                     .summary = "Take an inversion back to its start.",
                                     .options = (const struct giem_option[]){{0}},
                                     .fewest = 1,
                                     .most = 1};
    const char *path = giem_tool_start(&usage, argc, argv).operand[0];
    struct giem_stored_course state = giem_read_state(path);
    memset(state.course.x, 0, state.unknowns * sizeof *state.course.x);
    giem_write_state(path, state.hash, &state.course, state.unknowns);
    giem_course_free(&state.course);
    return giem_tool_finish();
}
