#include "formats/netcdf/earth_files.h"

#include <string.h>

#include "formats/netcdf/bodies.h"
#include "formats/netcdf/draped_cells.h"
#include "model/raster.h"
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

/* The case's own layers are "layer", and those that a grid is solved in are "host_layer". */
static void put_layers(const struct giem_file *file, const char *dimension, const struct giem_layers *layers)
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

static struct giem_layers get_layers(const struct giem_file *file, const char *dimension)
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
    put_layers(&file, "layer", layers);
    giem_file_commit(&file);
}

struct giem_layers giem_read_layers(const struct giem_file *file) { return get_layers(file, "layer"); }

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
    if (grid->host.count) put_layers(file, "host_layer", &grid->host);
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
    if (giem_has_dimension(file, "host_layer")) grid.host = get_layers(file, "host_layer");
    for (size_t axis = 0; axis < 3; axis++) {
        grid.edge[axis] = giem_get(file, bounds_names[axis], GIEM_DOUBLE, 2 * grid.cells[axis]);
        for (size_t i = 1; i <= grid.cells[axis]; i++) grid.edge[axis][i] = grid.edge[axis][2 * i - 1];
    }
    return grid;
}

static void put_ground(const struct giem_file *file, const struct giem_ground *whole, const struct giem_grid *grid)
{
    struct giem_ground ground = giem_ground_on_grid(whole, grid);
    giem_add_dimension(file, "x_edge", ground.count[0]);
    giem_add_dimension(file, "y_edge", ground.count[1]);
    giem_put(file,
             (struct giem_variable){"ground", "y_edge x_edge", "m", "z of the ground at the corners of the columns",
                                    GIEM_DOUBLE},
             ground.depth);
    giem_put_text(file, NULL, "ground_shape", ground.stepped ? "stepped" : "bilinear");
    giem_put_numbers(file, "ground_top_bottom", (const double[2]){ground.top, ground.bottom}, 2);
    giem_put_numbers(file, "air_conductivity", &ground.air, 1);
    if (ground.has_sea) put_layers(file, "sea", &(struct giem_layers){1, &ground.sea_level, &ground.sea});
    giem_ground_free(&ground);
}

static struct giem_ground get_ground(const struct giem_file *file, const struct giem_grid *grid)
{
    if (!giem_has_variable(file, "ground")) return (struct giem_ground){0};
    struct giem_ground ground = {.count = {grid->cells[0] + 1, grid->cells[1] + 1},
                                 .has_sea = giem_has_dimension(file, "sea")};
    char shape[16];
    double range[2];
    for (size_t axis = 0; axis < 2; axis++)
        ground.position[axis] = giem_duplicate(grid->edge[axis], ground.count[axis], sizeof(double));
    ground.depth = giem_get(file, "ground", GIEM_DOUBLE, ground.count[0] * ground.count[1]);
    giem_get_text(file, "ground_shape", shape, sizeof shape);
    giem_get_numbers(file, "ground_top_bottom", range, 2);
    giem_get_numbers(file, "air_conductivity", &ground.air, 1);
    ground.stepped = strcmp(shape, "stepped") == 0;
    ground.top = range[0];
    ground.bottom = range[1];
    if (!ground.has_sea) return ground;
    struct giem_layers sea = get_layers(file, "sea");
    ground.sea_level = sea.top[0];
    ground.sea = sea.material[0];
    giem_layers_free(&sea);
    return ground;
}

static void put_cells(const struct giem_file *file, const struct giem_raster *raster)
{
    const struct giem_grid *grid = raster->grid;
    giem_complex *sigma = GIEM_NEW(giem_complex, 3 * grid->cells[0] * grid->cells[2]), *tilt = NULL;
    if (giem_raster_has_tilts(raster)) {
        if (raster->earth->bodies) giem_put_bodies(file, raster->earth);
        tilt = GIEM_NEW(giem_complex, 3 * grid->cells[0] * grid->cells[2]);
        giem_define(file, (struct giem_variable){"tilt", "y x z axis complex", "1",
                                                 "the resistivity is (1 - tilt) / conductivity on the low face, and "
                                                 "(1 + tilt) / conductivity on the high one",
                                                 GIEM_DOUBLE});
    }
    for (size_t row = 0; row < grid->cells[1]; row++) {
        giem_raster_row(raster, row, sigma, tilt);
        giem_put_part(file, "conductivity", (struct giem_part){.first = {row, 1}}, sigma);
        if (tilt) giem_put_part(file, "tilt", (struct giem_part){.first = {row, 1}}, tilt);
    }
    free(tilt);
    free(sigma);
}

void giem_write_model(const char *path, const struct giem_lineage *lineage, const struct giem_earth *earth,
                      const struct giem_grid *grid)
{
    struct giem_file file =
        giem_file_create(path, "model", "The conductivity of each cell, and the layered background", lineage);
    const struct giem_raster raster = {.earth = earth, .grid = grid, .period = lineage->period};
    giem_put_grid(&file, grid);
    put_layers(&file, "layer", &earth->layers);
    giem_define(&file, (struct giem_variable){"conductivity", "y x z axis complex", "S m-1",
                                              "the cell's conductivity along x, y and z", GIEM_DOUBLE});
    if (giem_has_ground(&earth->ground)) put_ground(&file, &earth->ground, grid);
    if (grid->method == GIEM_DRAPED) giem_put_draped_cells(&file, &raster);
    else put_cells(&file, &raster);
    giem_file_commit(&file);
}

static void read_row(const void *file, size_t row, giem_complex *sigma, giem_complex *tilt)
{
    if (giem_has_variable(file, "tilt")) giem_get_part(file, "tilt", (struct giem_part){.first = {row, 1}}, tilt);
    giem_get_part(file, "conductivity", (struct giem_part){.first = {row, 1}}, sigma);
}

struct giem_anomaly giem_read_anomaly(const struct giem_file *file, double period)
{
    struct giem_anomaly anomaly = giem_anomaly_gather(giem_read_grid(file), giem_read_layers(file), period,
                                                      (struct giem_cell_source){.read = read_row, .context = file});
    anomaly.ground = get_ground(file, &anomaly.grid);
    anomaly.cuts = giem_read_cuts(file);
    return anomaly;
}

struct giem_anomaly giem_read_described_anomaly(const struct giem_file *file, double period)
{
    struct giem_grid grid = giem_read_grid(file);
    giem_layers_free(&grid.host);
    grid.host = (struct giem_layers){0};
    if (grid.method == GIEM_STAGGERED) grid.basis = &giem_constant_basis;
    struct giem_anomaly anomaly = giem_anomaly_gather(grid, giem_read_layers(file), period,
                                                      (struct giem_cell_source){.read = read_row, .context = file});
    anomaly.ground = get_ground(file, &anomaly.grid);
    return anomaly;
}
