#include "sensitivity/cells.h"

#include <string.h>

#include "model/raster.h"
#include "model/uncut.h"
#include "support/memory.h"

#define NO_PARAMETER UINT32_MAX

bool giem_stands_on_mesh(const struct giem_source *source, const struct giem_cube *mesh)
{
    const struct giem_box box = giem_source_box(source);
    bool meets = giem_may_need_cells(source);
    for (size_t axis = 0; axis < 3; axis++)
        meets = meets && box.low[axis] <= mesh->anomaly.high[axis] && box.high[axis] >= mesh->anomaly.low[axis];
    return meets;
}

static bool has_source_on_mesh(const struct giem_sensing *setup)
{
    for (size_t s = 0; s < setup->sources->count; s++)
        if (giem_stands_on_mesh(&setup->sources->source[s], setup->mesh)) return true;
    return false;
}

/* The grid must hold the whole mesh, also where that is the background. A cube of zeros asks for just that. */
struct giem_grid giem_grid_of_sensing(const struct giem_sensing *setup, double period)
{
    struct giem_earth earth = *setup->earth;
    struct giem_design design = {&earth, setup->wish, setup->sources, setup->sites, period, GIEM_USUAL_LEVEL, 0, NULL};
    if (!setup->mesh) return giem_design_grid(&design).grid;
    double *zeros = NULL;
    if (has_source_on_mesh(setup)) {
        earth.cube = *setup->mesh; /* so the grid treats it as a source on a body */
    } else if (!earth.cube.conductivity && setup->wish->given.cells[2] == 0) {
        earth.cube = *setup->mesh;
        earth.cube.conductivity = zeros = GIEM_NEW(double, giem_parameter_count(setup->mesh));
    }
    earth.cube.anomaly = setup->mesh->anomaly;
    earth.cube.whole = true;
    design.level = 0;
    struct giem_grid grid = giem_design_grid(&design).grid;
    free(zeros);
    return grid;
}

struct painting {
    struct giem_raster raster;
    const struct giem_cube *mesh;
    struct giem_ground ground; /* on the grid */
};

static void paint_row(const void *context, size_t row, giem_complex *sigma, const struct giem_tilts *tilts)
{
    const struct painting *painting = context;
    giem_raster_row(&painting->raster, row, sigma, giem_raster_has_tilts(&painting->raster) ? tilts : NULL);
}

static struct giem_shares rock_in(const struct giem_ground *ground, const struct giem_grid *grid,
                                  const uint32_t index[3])
{
    const struct giem_roof roof = giem_roof_of(ground, index[0], index[1]);
    return giem_rock_shares(&roof, grid->edge[2][index[2]], grid->edge[2][index[2] + 1]);
}

static bool holds_rock(const struct giem_ground *ground, const struct giem_grid *grid, const uint32_t index[3])
{
    if (!giem_has_ground(ground)) return true;
    const struct giem_shares rock = rock_in(ground, grid, index);
    for (size_t axis = 0; axis < 3; axis++)
        if (rock.of[axis][0] > 0 || rock.of[axis][1] > 0) return true;
    return false;
}

static uint32_t parameter_of(const struct painting *painting, const uint32_t index[3])
{
    const struct giem_cube *mesh = painting->mesh;
    size_t at[3];
    for (size_t axis = 0; axis < 3; axis++) {
        const double centre = giem_centre(painting->raster.grid, axis, index[axis]);
        if (centre < mesh->anomaly.low[axis] || centre > mesh->anomaly.high[axis]) return NO_PARAMETER;
        at[axis] = giem_count_below(mesh->edge[axis] + 1, mesh->cells[axis] - 1, centre);
    }
    if (!holds_rock(&painting->ground, painting->raster.grid, index)) return NO_PARAMETER;
    return (uint32_t)(giem_cube_at(mesh, at[0], at[1], at[2]) - mesh->conductivity);
}

static bool has_parameter(const void *painting, const uint32_t index[3])
{
    return parameter_of(painting, index) != NO_PARAMETER;
}

static void add_dependence(struct giem_cells *cells, size_t cell, size_t parameter, double share)
{
    cells->dependence = giem_grow(cells->dependence, cells->dependences, sizeof *cells->dependence);
    cells->dependence[cells->dependences++] = (struct giem_dependence){(uint32_t)cell, (uint32_t)parameter, share};
}

static double overlap(double top, double bottom, double other_top, double other_bottom)
{
    return fmax(fmin(bottom, other_bottom) - fmax(top, other_top), 0);
}

/* As giem_average_down_middle has it. `depth` is that of the column's planes, and `ground` is in its middle too. */
static void depend_down_column(struct giem_cells *cells, const struct giem_cube *mesh, size_t first,
                               const double *depth, double ground)
{
    const struct giem_anomaly *anomaly = &cells->anomaly;
    const double sea = anomaly->ground.has_sea ? anomaly->ground.sea_level : HUGE_VAL;
    size_t at[2];
    for (size_t axis = 0; axis < 2; axis++) {
        const double centre = giem_centre(&anomaly->grid, axis, anomaly->cell[first].index[axis]);
        if (centre < mesh->anomaly.low[axis] || centre > mesh->anomaly.high[axis]) return;
        at[axis] = giem_count_below(mesh->edge[axis] + 1, mesh->cells[axis] - 1, centre);
    }
    const double *sigma = giem_cube_at(mesh, at[0], at[1], 0);
    for (size_t k = giem_air_layers_of(&anomaly->grid); k < anomaly->grid.cells[2]; k++)
        for (size_t layer = 0; layer < mesh->cells[2]; layer++) {
            const double end = layer + 1 < mesh->cells[2] ? mesh->edge[2][layer + 1] : mesh->anomaly.high[2];
            const double top = fmax(depth[k], mesh->edge[2][layer]), bottom = fmin(depth[k + 1], end);
            const double rock = bottom - top - overlap(top, bottom, sea, ground);
            if (rock <= 0) continue;
            add_dependence(cells, first + k, (size_t)(sigma - mesh->conductivity) + layer,
                           rock * sigma[layer] /
                               ((depth[k + 1] - depth[k]) * creal(anomaly->cell[first + k].sigma[0])));
        }
}

static void depend_on_draped_grid(struct giem_cells *cells, const struct giem_cube *mesh)
{
    const struct giem_grid *grid = &cells->anomaly.grid;
    const size_t nx = grid->cells[0], planes = grid->cells[2] + 1;
    double *nodes = giem_all_node_depths(grid, &cells->anomaly.ground);
    for (size_t j = 0; j < grid->cells[1]; j++)
        for (size_t i = 0; i < nx; i++) {
            double depth[planes], ground = 0;
            memset(depth, 0, sizeof depth);
            for (size_t corner = 0; corner < GIEM_EDGES_ALONG; corner++) {
                const size_t node = (j + corner / 2) * (nx + 1) + i + corner % 2;
                ground += cells->anomaly.ground.depth[node] / GIEM_EDGES_ALONG;
                for (size_t k = 0; k < planes; k++) depth[k] += nodes[node * planes + k] / GIEM_EDGES_ALONG;
            }
            depend_down_column(cells, mesh, (j * nx + i) * grid->cells[2], depth, ground);
        }
    free(nodes);
}

struct giem_cells giem_cells_of(const struct giem_sensing *setup, double period, const double *parameters)
{
    const struct giem_grid grid = giem_grid_of_sensing(setup, period);
    const struct giem_cube *mesh = setup->mesh;
    struct painting painting = {.raster = {setup->earth, &grid, period, false}, .mesh = mesh};
    if (giem_has_ground(&setup->earth->ground)) painting.ground = giem_ground_on_grid(&setup->earth->ground, &grid);
    struct giem_cells cells = {
        .anomaly = giem_anomaly_gather(grid, giem_layers_copy(&setup->earth->layers), period,
                                       (struct giem_cell_source){paint_row, &painting, mesh ? has_parameter : NULL})};
    cells.anomaly.ground = painting.ground;
    if (giem_raster_has_tilts(&painting.raster)) cells.shapes = setup->earth;
    if (!mesh) return cells;
    if (grid.method == GIEM_DRAPED) {
        depend_on_draped_grid(&cells, mesh);
        return cells;
    }
    for (size_t n = 0; n < cells.anomaly.count; n++) {
        struct giem_cell *cell = &cells.anomaly.cell[n];
        const uint32_t own = parameter_of(&painting, cell->index);
        if (own == NO_PARAMETER) continue;
        add_dependence(&cells, n, own, 1);
        if (parameters) giem_scale_rock(&cells.anomaly, cell, exp(parameters[own] - log(mesh->conductivity[own])));
    }
    return cells;
}

void giem_cells_free(struct giem_cells *cells)
{
    giem_anomaly_free(&cells->anomaly);
    free(cells->dependence);
}
