#include "formats/netcdf/earth_files.h"

#include <string.h>

#include "support/memory.h"

static const char *const bounds_names[] = {"x_bounds", "y_bounds", "z_bounds"};

static void put_axis(const struct giem_file *file, const struct giem_grid *grid, size_t axis)
{
    static const char *const names[] = {"x", "y", "z"}, *const sides[] = {"x side", "y side", "z side"};
    static const char *const meanings[] = {"northing of the cell's centre", "easting of the cell's centre",
                                           "depth of the cell's centre"};
    const size_t count = grid->cells[axis];
    double *centre = GIEM_NEW(double, count), *edges = GIEM_NEW(double, 2 * count);
    for (size_t i = 0; i < count; i++) {
        centre[i] = giem_centre(grid, axis, i);
        edges[2 * i] = giem_edge(grid, axis, i);
        edges[2 * i + 1] = giem_edge(grid, axis, i + 1);
    }
    giem_add_dimension(file, names[axis], count);
    giem_put(file, (struct giem_variable){names[axis], names[axis], "m", meanings[axis], GIEM_DOUBLE}, centre);
    giem_put_text(file, names[axis], "bounds", bounds_names[axis]);
    if (axis == 2) giem_put_text(file, "z", "positive", "down");
    giem_put(file, (struct giem_variable){bounds_names[axis], sides[axis], "m", "the cell's edges", GIEM_DOUBLE},
             edges);
    free(centre);
    free(edges);
}

static const struct {
    const char *name, *units, *long_name;
    size_t offset;
} properties[] = {
    {"conductivity", "S m-1", "horizontal conductivity at zero frequency",
     offsetof(struct giem_material, conductivity[0])},
    {"vertical_conductivity", "S m-1", "vertical conductivity at zero frequency",
     offsetof(struct giem_material, conductivity[2])},
    {"relative_permittivity", "1", "0 leaves displacement currents out", offsetof(struct giem_material, permittivity)},
    {"chargeability", "1", "Cole-Cole m", offsetof(struct giem_material, chargeability)},
    {"time_constant", "s", "Cole-Cole tau", offsetof(struct giem_material, time_constant)},
    {"exponent", "1", "Cole-Cole c", offsetof(struct giem_material, exponent)},
};

static double *property(const struct giem_layers *layers, size_t layer, size_t p)
{
    return (double *)((char *)&layers->material[layer] + properties[p].offset);
}

void giem_put_layers(const struct giem_file *file, const char *dimension, const struct giem_layers *layers)
{
    double *values = GIEM_NEW(double, layers->count);
    char *name = giem_format("%s_top", dimension);
    giem_add_dimension(file, dimension, layers->count);
    giem_put(file,
             (struct giem_variable){name, dimension, "m", "depth of the layer's top; the last layer is the half-space",
                                    GIEM_DOUBLE},
             layers->top);
    free(name);
    for (size_t p = 0; p < GIEM_COUNT(properties); p++) {
        for (size_t layer = 0; layer < layers->count; layer++) values[layer] = *property(layers, layer, p);
        name = giem_format("%s_%s", dimension, properties[p].name);
        giem_put(file,
                 (struct giem_variable){name, dimension, properties[p].units, properties[p].long_name, GIEM_DOUBLE},
                 values);
        free(name);
    }
    free(values);
}

static double *get_layer_values(const struct giem_file *file, const char *dimension, const char *what)
{
    char *name = giem_format("%s_%s", dimension, what);
    double *values = giem_get(file, name, GIEM_DOUBLE, giem_dimension(file, dimension));
    free(name);
    return values;
}

struct giem_layers giem_get_layers(const struct giem_file *file, const char *dimension)
{
    const size_t count = giem_dimension(file, dimension);
    const struct giem_layers layers = {count, get_layer_values(file, dimension, "top"),
                                       GIEM_NEW(struct giem_material, count)};
    for (size_t p = 0; p < GIEM_COUNT(properties); p++) {
        double *values = get_layer_values(file, dimension, properties[p].name);
        for (size_t layer = 0; layer < count; layer++) *property(&layers, layer, p) = values[layer];
        free(values);
    }
    for (size_t layer = 0; layer < count; layer++)
        layers.material[layer].conductivity[1] = layers.material[layer].conductivity[0];
    return layers;
}

void giem_write_layers(const char *path, const struct giem_lineage *lineage, const struct giem_layers *layers)
{
    struct giem_file file = giem_file_create(path, "layers", "The layered background, under insulating air", lineage);
    giem_put_layers(&file, "layer", layers);
    giem_file_commit(&file);
}

struct giem_layers giem_read_layers(const struct giem_file *file) { return giem_get_layers(file, "layer"); }

static void put_padding(const struct giem_file *file, const struct giem_grid *grid)
{
    double padding[3][2];
    for (size_t axis = 0; axis < 3; axis++)
        for (size_t side = 0; side < 2; side++) padding[axis][side] = (double)grid->padding[axis][side];
    giem_put_numbers(file, "padding_cells_x_y_z", (const double *)padding, 6);
}

static void get_padding(const struct giem_file *file, struct giem_grid *grid)
{
    double padding[3][2];
    giem_get_numbers(file, "padding_cells_x_y_z", (double *)padding, 6);
    for (size_t axis = 0; axis < 3; axis++)
        for (size_t side = 0; side < 2; side++) grid->padding[axis][side] = (size_t)padding[axis][side];
}

static void put_fft_grid(const struct giem_file *file, const struct giem_grid *grid)
{
    giem_put_numbers(file, "cell_width_x_y", grid->step, 2);
}

static void get_fft_grid(const struct giem_file *file, struct giem_grid *grid)
{
    giem_get_numbers(file, "cell_width_x_y", grid->step, 2);
}

static void put_modal_grid(const struct giem_file *file, const struct giem_grid *grid)
{
    giem_put_version(file, GIEM_FORMAT_OF_MODES);
    giem_put_text(file, NULL, "operator", giem_method_names[grid->method]);
    giem_put_numbers(file, "degree_of_modes", &(double){(double)grid->degree}, 1);
    giem_put_numbers(file, "walls_x_y", (const double *)grid->wall, 4);
    giem_put_numbers(file, "uniform_x_y", (const double[2]){grid->uniform[0], grid->uniform[1]}, 2);
    put_padding(file, grid);
}

static void get_modal_grid(const struct giem_file *file, struct giem_grid *grid)
{
    double degree = 0, uniform[2];
    giem_get_numbers(file, "degree_of_modes", &degree, 1);
    giem_get_numbers(file, "walls_x_y", (double *)grid->wall, 4);
    giem_get_numbers(file, "uniform_x_y", uniform, 2);
    get_padding(file, grid);
    grid->degree = (size_t)degree;
    for (size_t axis = 0; axis < 2; axis++) grid->uniform[axis] = uniform[axis] != 0;
}

static void put_staggered_grid(const struct giem_file *file, const struct giem_grid *grid)
{
    giem_put_version(file, GIEM_FORMAT_OF_STAGGERED);
    giem_put_text(file, NULL, "operator", giem_method_names[grid->method]);
    put_padding(file, grid);
    giem_add_dimension(file, "air_layer", grid->air_layers);
    giem_put(file,
             (struct giem_variable){"air_layer_top", "air_layer", "m",
                                    "z of the top of each layer of air; the last ends on the cells", GIEM_DOUBLE},
             grid->air_top);
}

static void get_staggered_grid(const struct giem_file *file, struct giem_grid *grid)
{
    get_padding(file, grid);
    grid->air_layers = giem_dimension(file, "air_layer");
    grid->air_top = giem_get(file, "air_layer_top", GIEM_DOUBLE, grid->air_layers);
}

enum { DRAPE_NUMBERS = sizeof(struct giem_drape) / sizeof(double) };

static void put_draped_grid(const struct giem_file *file, const struct giem_grid *grid)
{
    giem_put_version(file, GIEM_FORMAT_OF_STAGGERED);
    giem_put_text(file, NULL, "operator", giem_method_names[grid->method]);
    put_padding(file, grid);
    giem_put_numbers(file, "drape_top_floor_rigid_flat_water", (const double *)&grid->drape, DRAPE_NUMBERS);
}

static void get_draped_grid(const struct giem_file *file, struct giem_grid *grid)
{
    get_padding(file, grid);
    giem_get_numbers(file, "drape_top_floor_rigid_flat_water", (double *)&grid->drape, DRAPE_NUMBERS);
}

/* What each operator's grid has beside its cells. */
static const struct {
    void (*put)(const struct giem_file *file, const struct giem_grid *grid);
    void (*get)(const struct giem_file *file, struct giem_grid *grid);
} grid_formats[GIEM_METHODS] = {[GIEM_BY_FFT] = {put_fft_grid, get_fft_grid},
                                [GIEM_BY_MODES] = {put_modal_grid, get_modal_grid},
                                [GIEM_STAGGERED] = {put_staggered_grid, get_staggered_grid},
                                [GIEM_DRAPED] = {put_draped_grid, get_draped_grid}};

void giem_put_grid(const struct giem_file *file, const struct giem_grid *grid)
{
    giem_put_text(file, NULL, "basis", grid->basis->name);
    grid_formats[grid->method].put(file, grid);
    for (size_t axis = 0; axis < 3; axis++) put_axis(file, grid, axis);
    if (grid->host.count) giem_put_layers(file, "host_layer", &grid->host);
    if (!grid->all_active) return;
    giem_put_version(file, GIEM_FORMAT_OF_FLAGS);
    giem_put(file,
             (struct giem_variable){"all_active", "z", NULL,
                                    "1 where all cells of the layer are unknowns, also those that equal the host",
                                    GIEM_BOOL},
             grid->all_active);
}

void giem_write_grid(const char *path, const struct giem_lineage *lineage, const struct giem_grid *grid)
{
    struct giem_file file = giem_file_create(path, "grid", "Cells that cover the bodies", lineage);
    giem_put_grid(&file, grid);
    giem_file_commit(&file);
}

/* The first format had only the FFT, and did not name it. */
enum giem_method giem_read_method(const struct giem_file *file)
{
    if (!giem_has_attribute(file, "operator")) return GIEM_BY_FFT;
    char name[32];
    giem_get_text(file, "operator", name, sizeof name);
    for (enum giem_method method = 0; method < GIEM_METHODS; method++)
        if (strcmp(name, giem_method_names[method]) == 0) return method;
    giem_refuse(GIEM_IN(file->path), "has the operator '%s', which this giem does not know; upgrade giem", name);
}

struct giem_grid giem_read_grid(const struct giem_file *file)
{
    struct giem_grid grid = {
        .cells = {giem_dimension(file, "x"), giem_dimension(file, "y"), giem_dimension(file, "z")}};
    char basis[32];
    giem_get_text(file, "basis", basis, sizeof basis);
    grid.basis = giem_basis_named(basis);
    if (!grid.basis)
        giem_refuse(GIEM_IN(file->path), "has the basis '%s', which this giem does not know; upgrade giem", basis);
    grid.method = giem_read_method(file);
    grid_formats[grid.method].get(file, &grid);
    if (giem_has_dimension(file, "host_layer")) grid.host = giem_get_layers(file, "host_layer");
    if (giem_has_variable(file, "all_active")) grid.all_active = giem_get(file, "all_active", GIEM_BOOL, grid.cells[2]);
    for (size_t axis = 0; axis < 3; axis++) {
        grid.edge[axis] = giem_get(file, bounds_names[axis], GIEM_DOUBLE, 2 * grid.cells[axis]);
        for (size_t i = 1; i <= grid.cells[axis]; i++) grid.edge[axis][i] = grid.edge[axis][2 * i - 1];
    }
    return grid;
}
