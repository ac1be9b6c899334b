#include "formats/netcdf/draped_cells.h"

#include <string.h>

#include "formats/netcdf/bodies.h"
#include "support/memory.h"

typedef giem_complex on_edges[3][GIEM_EDGES_ALONG];

static void put_cuts(const struct giem_file *file, const struct giem_cuts *cuts)
{
    uint64_t *cell = GIEM_NEW(uint64_t, cuts->count);
    on_edges *sigma = GIEM_NEW(on_edges, cuts->count);
    for (size_t n = 0; n < cuts->count; n++) {
        cell[n] = cuts->cut[n].cell;
        memcpy(sigma[n], cuts->cut[n].sigma, sizeof *sigma);
    }
    giem_add_dimension(file, "cut", cuts->count);
    giem_add_dimension(file, "edge", GIEM_EDGES_ALONG);
    giem_put(file,
             (struct giem_variable){"cut_cell", "cut", NULL,
                                    "a cell of more than one material, counted from 0 as [y][x][z]", GIEM_UINT64},
             cell);
    giem_put(file,
             (struct giem_variable){"cut_conductivity", "cut axis edge complex", "S m-1",
                                    "along each of that cell's edges", GIEM_DOUBLE},
             sigma);
    free(cell);
    free(sigma);
}

/* For other programs. giem finds them again from the ground. */
static void put_depths(const struct giem_file *file, const struct giem_raster *raster)
{
    struct giem_ground ground = giem_ground_on_grid(&raster->earth->ground, raster->grid);
    double *depth = giem_all_node_depths(raster->grid, &ground);
    giem_add_dimension(file, "z_edge", raster->grid->cells[2] + 1);
    giem_put(file,
             (struct giem_variable){"node_z", "y_edge x_edge z_edge", "m",
                                    "z of the cells' corners, as they follow the ground", GIEM_DOUBLE},
             depth);
    free(depth);
    giem_ground_free(&ground);
}

void giem_put_draped_cells(const struct giem_file *file, const struct giem_raster *raster)
{
    const struct giem_grid *grid = raster->grid;
    giem_complex *sigma = GIEM_NEW(giem_complex, 3 * grid->cells[0] * grid->cells[2]);
    struct giem_cuts cuts = {0};
    for (size_t row = 0; row < grid->cells[1]; row++) {
        giem_draped_row(raster, row, sigma, &cuts);
        giem_put_part(file, "conductivity", (struct giem_part){.first = {row, 1}}, sigma);
    }
    if (giem_has_ground(&raster->earth->ground)) put_depths(file, raster);
    if (giem_earth_has_oblique_body(raster->earth)) giem_put_bodies(file, raster->earth);
    if (cuts.count) put_cuts(file, &cuts);
    free(cuts.cut);
    free(sigma);
}

struct giem_cuts giem_read_cuts(const struct giem_file *file)
{
    if (!giem_has_dimension(file, "cut")) return (struct giem_cuts){0};
    const size_t count = giem_dimension(file, "cut");
    uint64_t *cell = giem_get(file, "cut_cell", GIEM_UINT64, count);
    on_edges *sigma = giem_get(file, "cut_conductivity", GIEM_DOUBLE, count * sizeof(on_edges) / sizeof(double));
    const struct giem_cuts cuts = {count, GIEM_NEW(struct giem_cut, count)};
    for (size_t n = 0; n < count; n++) {
        cuts.cut[n].cell = cell[n];
        memcpy(cuts.cut[n].sigma, sigma[n], sizeof *sigma);
    }
    free(cell);
    free(sigma);
    return cuts;
}
