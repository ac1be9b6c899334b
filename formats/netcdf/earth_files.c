#include "formats/netcdf/earth_files.h"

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

void giem_put_grid(const struct giem_file *file, const struct giem_grid *grid)
{
    giem_put_text(file, NULL, "basis", grid->basis->name);
    giem_put_numbers(file, "cell_width_x_y", grid->step, 2);
    for (size_t axis = 0; axis < 3; axis++) put_axis(file, grid, axis);
}

void giem_write_grid(const char *path, const struct giem_lineage *lineage, const struct giem_grid *grid)
{
    struct giem_file file = giem_file_create(path, "grid", "Cells that cover the bodies", lineage);
    giem_put_grid(&file, grid);
    giem_file_commit(&file);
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
    giem_get_numbers(file, "cell_width_x_y", grid.step, 2);
    for (size_t axis = 0; axis < 3; axis++) {
        grid.edge[axis] = giem_get(file, bounds_names[axis], GIEM_DOUBLE, 2 * grid.cells[axis]);
        for (size_t i = 1; i <= grid.cells[axis]; i++) grid.edge[axis][i] = grid.edge[axis][2 * i - 1];
    }
    return grid;
}

static const struct {
    struct giem_variable variable;
    size_t offset;
} properties[] = {
    {{"layer_conductivity", "layer", "S m-1", "horizontal conductivity at zero frequency", GIEM_DOUBLE},
     offsetof(struct giem_material, conductivity[0])},
    {{"layer_vertical_conductivity", "layer", "S m-1", "vertical conductivity at zero frequency", GIEM_DOUBLE},
     offsetof(struct giem_material, conductivity[2])},
    {{"layer_relative_permittivity", "layer", "1", "0 leaves displacement currents out", GIEM_DOUBLE},
     offsetof(struct giem_material, permittivity)},
    {{"layer_chargeability", "layer", "1", "Cole-Cole m", GIEM_DOUBLE}, offsetof(struct giem_material, chargeability)},
    {{"layer_time_constant", "layer", "s", "Cole-Cole tau", GIEM_DOUBLE},
     offsetof(struct giem_material, time_constant)},
    {{"layer_exponent", "layer", "1", "Cole-Cole c", GIEM_DOUBLE}, offsetof(struct giem_material, exponent)},
};

static double *property(const struct giem_layers *layers, size_t layer, size_t p)
{
    return (double *)((char *)&layers->material[layer] + properties[p].offset);
}

static void put_layers(const struct giem_file *file, const struct giem_layers *layers)
{
    double *values = GIEM_NEW(double, layers->count);
    giem_add_dimension(file, "layer", layers->count);
    giem_put(file,
             (struct giem_variable){"layer_top", "layer", "m",
                                    "depth of the layer's top; the last layer is the half-space", GIEM_DOUBLE},
             layers->top);
    for (size_t p = 0; p < GIEM_COUNT(properties); p++) {
        for (size_t layer = 0; layer < layers->count; layer++) values[layer] = *property(layers, layer, p);
        giem_put(file, properties[p].variable, values);
    }
    free(values);
}

void giem_write_layers(const char *path, const struct giem_lineage *lineage, const struct giem_layers *layers)
{
    struct giem_file file = giem_file_create(path, "layers", "The layered background, under insulating air", lineage);
    put_layers(&file, layers);
    giem_file_commit(&file);
}

struct giem_layers giem_read_layers(const struct giem_file *file)
{
    const size_t count = giem_dimension(file, "layer");
    const struct giem_layers layers = {count, giem_get(file, "layer_top", GIEM_DOUBLE, count),
                                       GIEM_NEW(struct giem_material, count)};
    for (size_t p = 0; p < GIEM_COUNT(properties); p++) {
        double *values = giem_get(file, properties[p].variable.name, GIEM_DOUBLE, count);
        for (size_t layer = 0; layer < count; layer++) *property(&layers, layer, p) = values[layer];
        free(values);
    }
    for (size_t layer = 0; layer < count; layer++)
        layers.material[layer].conductivity[1] = layers.material[layer].conductivity[0];
    return layers;
}

void giem_write_model(const char *path, const struct giem_lineage *lineage, const struct giem_earth *earth,
                      const struct giem_grid *grid)
{
    struct giem_file file =
        giem_file_create(path, "model", "The conductivity of each cell, and the layered background", lineage);
    const struct giem_raster raster = {.earth = earth, .grid = grid, .period = lineage->period};
    giem_complex *sigma = GIEM_NEW(giem_complex, 3 * grid->cells[0] * grid->cells[2]);
    giem_put_grid(&file, grid);
    put_layers(&file, &earth->layers);
    giem_define(&file, (struct giem_variable){"conductivity", "y x z axis complex", "S m-1",
                                              "the cell's conductivity along x, y and z", GIEM_DOUBLE});
    for (size_t row = 0; row < grid->cells[1]; row++) {
        giem_raster_row(&raster, row, sigma);
        giem_put_part(&file, "conductivity", (struct giem_part){.first = {row, 1}}, sigma);
    }
    free(sigma);
    giem_file_commit(&file);
}

static void read_row(const void *file, size_t row, giem_complex *sigma)
{
    giem_get_part(file, "conductivity", (struct giem_part){.first = {row, 1}}, sigma);
}

struct giem_anomaly giem_read_anomaly(const struct giem_file *file, double period)
{
    return giem_anomaly_gather(giem_read_grid(file), giem_read_layers(file), period, read_row, file);
}
