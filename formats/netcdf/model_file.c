/* The model file of earth_files.h. */
#include <string.h>

#include "formats/netcdf/bodies.h"
#include "formats/netcdf/draped_cells.h"
#include "formats/netcdf/earth_files.h"
#include "model/raster.h"
#include "support/memory.h"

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
    if (ground.has_sea) giem_put_layers(file, "sea", &(struct giem_layers){1, &ground.sea_level, &ground.sea});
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
    struct giem_layers sea = giem_get_layers(file, "sea");
    ground.sea_level = sea.top[0];
    ground.sea = sea.material[0];
    giem_layers_free(&sea);
    return ground;
}

static void define_tilts(const struct giem_file *file)
{
    giem_put_version(file, GIEM_FORMAT_OF_FLAGS);
    giem_define(file, (struct giem_variable){"tilt", "y x z axis complex", "1",
                                             "the resistivity is (1 - tilt) / conductivity on the low face, and "
                                             "(1 + tilt) / conductivity on the high one",
                                             GIEM_DOUBLE});
    giem_define(file, (struct giem_variable){"lumped", "y x z axis", NULL,
                                             "1 where the resistivity is lumped onto those faces, whatever the tilt",
                                             GIEM_BOOL});
}

static void put_cells(const struct giem_file *file, const struct giem_raster *raster)
{
    const size_t count = 3 * raster->grid->cells[0] * raster->grid->cells[2];
    const bool has_tilts = giem_raster_has_tilts(raster);
    giem_complex *sigma = GIEM_NEW(giem_complex, count);
    const struct giem_tilts tilts = {GIEM_NEW(giem_complex, count), GIEM_NEW(bool, count)};
    if (has_tilts && raster->earth->bodies) giem_put_bodies(file, raster->earth);
    if (has_tilts) define_tilts(file);
    for (size_t row = 0; row < raster->grid->cells[1]; row++) {
        const struct giem_part part = {.first = {row, 1}};
        giem_raster_row(raster, row, sigma, &tilts);
        giem_put_part(file, "conductivity", part, sigma);
        if (!has_tilts) continue;
        giem_put_part(file, "tilt", part, tilts.tilt);
        giem_put_part(file, "lumped", part, tilts.lumped);
    }
    free(tilts.tilt);
    free(tilts.lumped);
    free(sigma);
}

void giem_write_model(const char *path, const struct giem_lineage *lineage, const struct giem_earth *earth,
                      const struct giem_grid *grid)
{
    struct giem_file file =
        giem_file_create(path, "model", "The conductivity of each cell, and the layered background", lineage);
    const struct giem_raster raster = {.earth = earth, .grid = grid, .period = lineage->period};
    giem_put_grid(&file, grid);
    giem_put_layers(&file, "layer", &earth->layers);
    giem_define(&file, (struct giem_variable){"conductivity", "y x z axis complex", "S m-1",
                                              "the cell's conductivity along x, y and z", GIEM_DOUBLE});
    if (giem_has_ground(&earth->ground)) put_ground(&file, &earth->ground, grid);
    if (grid->method == GIEM_DRAPED) giem_put_draped_cells(&file, &raster);
    else put_cells(&file, &raster);
    giem_file_commit(&file);
}

/* The second format has no flags: there every cell with a tilt is lumped. */
static void read_row(const void *file, size_t row, giem_complex *sigma, const struct giem_tilts *tilts)
{
    const struct giem_part part = {.first = {row, 1}};
    giem_get_part(file, "conductivity", part, sigma);
    if (!giem_has_variable(file, "tilt")) return;
    giem_get_part(file, "tilt", part, tilts->tilt);
    if (giem_has_variable(file, "lumped")) {
        giem_get_part(file, "lumped", part, tilts->lumped);
        return;
    }
    const size_t count = 3 * giem_dimension(file, "x") * giem_dimension(file, "z");
    for (size_t i = 0; i < count; i++) tilts->lumped[i] = tilts->tilt[i] != 0;
}

/* The second format keeps a layer active by a host that is a millionth off its rock. */
static bool *find_layers_kept_by_host(const struct giem_anomaly *anomaly)
{
    const size_t nz = anomaly->grid.cells[2];
    uint64_t *found = GIEM_NEW(uint64_t, nz);
    bool *all_active = GIEM_NEW(bool, nz);
    for (size_t n = 0; n < anomaly->count; n++) {
        const struct giem_cell *cell = &anomaly->cell[n];
        found[cell->index[2]] += !giem_is_cut(cell) && giem_presence(giem_unlikeness_to_host(anomaly, cell)) == 0;
    }
    giem_team_sum_integers(found, nz);
    for (size_t k = 0; k < nz; k++) all_active[k] = found[k] > 0;
    free(found);
    return all_active;
}

struct giem_anomaly giem_read_anomaly(const struct giem_file *file, double period)
{
    struct giem_anomaly anomaly = giem_anomaly_gather(giem_read_grid(file), giem_read_layers(file), period,
                                                      (struct giem_cell_source){.read = read_row, .context = file});
    anomaly.ground = get_ground(file, &anomaly.grid);
    anomaly.cuts = giem_read_cuts(file);
    if (anomaly.grid.method == GIEM_BY_MODES && anomaly.grid.host.count && !anomaly.grid.all_active)
        anomaly.grid.all_active = find_layers_kept_by_host(&anomaly);
    return anomaly;
}

struct giem_anomaly giem_read_described_anomaly(const struct giem_file *file, double period)
{
    struct giem_grid grid = giem_read_grid(file);
    giem_layers_free(&grid.host);
    grid.host = (struct giem_layers){0};
    free(grid.all_active);
    grid.all_active = NULL;
    if (grid.method == GIEM_STAGGERED) grid.basis = &giem_constant_basis;
    struct giem_anomaly anomaly = giem_anomaly_gather(grid, giem_read_layers(file), period,
                                                      (struct giem_cell_source){.read = read_row, .context = file});
    anomaly.ground = get_ground(file, &anomaly.grid);
    return anomaly;
}
