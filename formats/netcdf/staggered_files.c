/* The hint, vint and tensor files of the staggered grid. */
#include "formats/netcdf/earth_files.h"
#include "formats/netcdf/operator_files.h"
#include "support/memory.h"

static const struct giem_variable mode_variables[2][3] = {
    {{"kx", "kx", "m-1", "wavenumber of the mode along x", GIEM_DOUBLE},
     {"x_cell_modes", "kx x", "m0.5", "the mode in each cell, times the cell's width", GIEM_DOUBLE},
     {"x_node_modes", "kx x", "m-0.5", "the mode on each cell's low node; 0 on the wall", GIEM_DOUBLE}},
    {{"ky", "ky", "m-1", "wavenumber of the mode along y", GIEM_DOUBLE},
     {"y_cell_modes", "ky y", "m0.5", "as x_cell_modes, along y", GIEM_DOUBLE},
     {"y_node_modes", "ky y", "m-0.5", "as x_node_modes, along y", GIEM_DOUBLE}},
};

static void put_modes(const struct giem_file *file, const struct giem_green *green)
{
    const double even[2] = {(double)green->staggered.modes[0].even, (double)green->staggered.modes[1].even};
    giem_put_numbers(file, "even_modes_x_y", even, 2);
    for (size_t axis = 0; axis < 2; axis++) {
        const struct giem_axis_modes *modes = &green->staggered.modes[axis];
        giem_add_dimension(file, mode_variables[axis][0].name, modes->count);
        giem_put(file, mode_variables[axis][0], modes->wavenumber);
        giem_put(file, mode_variables[axis][1], modes->along);
        giem_put(file, mode_variables[axis][2], modes->across);
    }
}

static void get_modes(const struct giem_file *file, struct giem_green *green)
{
    double even[2];
    giem_get_numbers(file, "even_modes_x_y", even, 2);
    for (size_t axis = 0; axis < 2; axis++) {
        const struct giem_variable *variable = mode_variables[axis];
        const size_t count = giem_dimension(file, axis ? "y" : "x");
        green->staggered.modes[axis] =
            (struct giem_axis_modes){count, (size_t)even[axis], giem_get(file, variable[0].name, GIEM_DOUBLE, count),
                                     giem_get(file, variable[1].name, GIEM_DOUBLE, count * count),
                                     giem_get(file, variable[2].name, GIEM_DOUBLE, count * count)};
    }
}

static void put_column(const struct giem_file *file, const struct giem_green *green)
{
    const struct giem_host_column *column = &green->staggered.column;
    giem_add_dimension(file, "slab", column->layers);
    giem_put(file, (struct giem_variable){"thickness", "slab", "m", "of each layer of air and of cells", GIEM_DOUBLE},
             column->thickness);
    giem_put(file,
             (struct giem_variable){"horizontal_induction", "slab complex", "m-1",
                                    "i omega mu times the host's conductance around the layer's top", GIEM_DOUBLE},
             column->of_plane);
    giem_put(file,
             (struct giem_variable){"vertical_induction", "slab complex", "m-2",
                                    "i omega mu times the host's vertical conductivity", GIEM_DOUBLE},
             column->of_layer);
}

static void get_column(const struct giem_file *file, struct giem_green *green)
{
    const size_t layers = giem_dimension(file, "slab");
    green->staggered.column = (struct giem_host_column){layers, giem_get(file, "thickness", GIEM_DOUBLE, layers),
                                                        giem_get(file, "horizontal_induction", GIEM_DOUBLE, 2 * layers),
                                                        giem_get(file, "vertical_induction", GIEM_DOUBLE, 2 * layers)};
}

static void put_all(const struct giem_file *file, const struct giem_green *green)
{
    static const char *const systems[] = {"TE", "TM", "vertical"};
    put_modes(file, green);
    put_column(file, green);
    giem_put_strings(file, "system", "a tridiagonal system down the layers, or the one equation of Ez", systems,
                     GIEM_COUNT(systems));
    giem_define(file, (struct giem_variable){"inverse_pivot", "kx ky slab system complex", NULL,
                                             "m for TE and TM, and m2 for Ez", GIEM_DOUBLE});
    giem_put_part(file, "inverse_pivot", (struct giem_part){.first = green->staggered.kx}, green->staggered.pivots);
}

static void get_all(const struct giem_file *file, struct giem_green *green)
{
    struct giem_staggered_spectra *spectra = &green->staggered;
    get_modes(file, green);
    get_column(file, green);
    spectra->kx = (struct giem_range){0, spectra->modes[0].count};
    if (giem_read_method(file) != GIEM_DRAPED) spectra->kx = giem_own_share(spectra->kx.count);
    spectra->pivots = giem_allocate_aligned(spectra->kx.count * spectra->modes[1].count * spectra->column.layers,
                                            sizeof *spectra->pivots);
    giem_get_part(file, "inverse_pivot", (struct giem_part){.first = spectra->kx}, spectra->pivots);
}

const struct giem_stage_format giem_staggered_formats[GIEM_STAGES] = {
    {"Horizontal integrals: the modes of each axis of the staggered grid", put_modes, get_modes},
    {"Vertical integrals: the host's terms in each layer of the staggered grid", put_column, get_column},
    {"The staggered grid's Green's function: its modes, and the factors of the sweeps at each pair of them", put_all,
     get_all},
};
