#include "sensitivity/cells.h"

#include "model/raster.h"
#include "model/uncut.h"
#include "sensitivity/quick.h"
#include "solve/embedded.h"
#include "support/memory.h"

static bool has_source_on_mesh(const struct giem_sensing *setup)
{
    bool found = false;
    const struct giem_box *mesh = &setup->mesh->anomaly;
    for (size_t s = 0; s < setup->sources->count && !found; s++) {
        const struct giem_box box = giem_source_box(&setup->sources->source[s]);
        found = giem_may_need_cells(&setup->sources->source[s]);
        for (size_t axis = 0; axis < 3; axis++)
            found = found && box.low[axis] <= mesh->high[axis] && box.high[axis] >= mesh->low[axis];
    }
    return found;
}

/* The solver spreads a source over its cells only if they differ from the host. Here it always must, since they may
 * come to differ. */
static void part_from_host(const struct giem_grid *grid, const struct giem_sources *sources)
{
    const double just_different = pow(GIEM_KEEPS_ACTIVE, 4);
    const struct giem_layers *host = &grid->host;
    for (size_t l = 0; l + 1 < host->count; l++) {
        bool holds_source = false;
        for (size_t s = 0; s < sources->count; s++) {
            const struct giem_box box = giem_source_box(&sources->source[s]);
            holds_source = holds_source || (box.low[2] <= host->top[l + 1] && box.high[2] >= host->top[l]);
        }
        if (holds_source)
            for (size_t axis = 0; axis < 3; axis++) host->material[l].conductivity[axis] *= just_different;
    }
}

/* The grid must hold the whole mesh, also where that is the background. A cube of zeros asks for just that. */
static struct giem_grid grid_for(const struct giem_sensing *setup, double period, struct giem_box *near)
{
    struct giem_earth earth = *setup->earth;
    const struct giem_grid_wish wish = setup->fidelity == GIEM_EXACT ? *setup->wish : giem_quick_wish(setup);
    double *zeros = NULL;
    if (has_source_on_mesh(setup)) {
        earth.cube = *setup->mesh; /* so the grid treats it as a source on a body */
    } else if (!earth.cube.conductivity && wish.given.cells[2] == 0) {
        earth.cube = *setup->mesh;
        earth.cube.conductivity = zeros = GIEM_NEW(double, giem_parameter_count(setup->mesh));
    }
    earth.cube.anomaly = setup->mesh->anomaly;
    earth.cube.whole = true;

    const struct giem_design design = {&earth, &wish, setup->sources, setup->sites, period, 0};
    struct giem_grid grid = giem_design_grid(&design).grid;
    if (setup->fidelity != GIEM_EXACT) *near = giem_trim_to_reach(&grid, &design, setup);
    if (has_source_on_mesh(setup)) part_from_host(&grid, setup->sources);
    free(zeros);
    return grid;
}

struct painting {
    struct giem_raster raster;
    const struct giem_cube *mesh;
    struct giem_ground ground; /* on the grid */
};

static void paint_row(const void *context, size_t row, giem_complex *sigma, giem_complex *tilt)
{
    const struct painting *painting = context;
    giem_raster_row(&painting->raster, row, sigma, giem_raster_has_tilts(&painting->raster) ? tilt : NULL);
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
        if (centre < mesh->anomaly.low[axis] || centre > mesh->anomaly.high[axis]) return GIEM_NO_PARAMETER;
        at[axis] = giem_count_below(mesh->edge[axis] + 1, mesh->cells[axis] - 1, centre);
    }
    if (!holds_rock(&painting->ground, painting->raster.grid, index)) return GIEM_NO_PARAMETER;
    return (uint32_t)(giem_cube_at(mesh, at[0], at[1], at[2]) - mesh->conductivity);
}

static bool has_parameter(const void *painting, const uint32_t index[3])
{
    return parameter_of(painting, index) != GIEM_NO_PARAMETER;
}

static struct giem_anomaly paint(struct painting *painting)
{
    const struct giem_raster *raster = &painting->raster;
    if (giem_has_ground(&raster->earth->ground))
        painting->ground = giem_ground_on_grid(&raster->earth->ground, raster->grid);
    struct giem_anomaly anomaly =
        giem_anomaly_gather(*raster->grid, giem_layers_copy(&raster->earth->layers), raster->period,
                            (struct giem_cell_source){paint_row, painting, painting->mesh ? has_parameter : NULL});
    anomaly.ground = painting->ground;
    return anomaly;
}

struct giem_anomaly giem_anomaly_of(const struct giem_earth *earth, struct giem_grid grid, double period)
{
    return paint(&(struct painting){.raster = {earth, &grid, period, false}});
}

struct giem_cells giem_cells_of(const struct giem_sensing *setup, double period)
{
    struct giem_box near = {{-HUGE_VAL, -HUGE_VAL, -HUGE_VAL}, {HUGE_VAL, HUGE_VAL, HUGE_VAL}};
    const struct giem_grid grid = grid_for(setup, period, &near);
    struct painting painting = {.raster = {setup->earth, &grid, period, false}, .mesh = setup->mesh};
    struct giem_cells cells = {.anomaly = paint(&painting), .near = near};
    const size_t count = cells.anomaly.count;
    cells.start = giem_duplicate(cells.anomaly.cell, count, sizeof *cells.start);
    cells.parameter = GIEM_NEW(uint32_t, count);
    cells.reference = GIEM_NEW(double, count);
    for (size_t n = 0; n < count; n++) {
        cells.parameter[n] = parameter_of(&painting, cells.start[n].index);
        if (cells.parameter[n] != GIEM_NO_PARAMETER)
            cells.reference[n] = log(setup->mesh->conductivity[cells.parameter[n]]);
    }
    return cells;
}

bool giem_counts_in_gradient(const struct giem_cells *cells, size_t n)
{
    for (size_t axis = 0; axis < 2; axis++) {
        const double centre = giem_centre(&cells->anomaly.grid, axis, cells->anomaly.cell[n].index[axis]);
        if (centre < cells->near.low[axis] || centre > cells->near.high[axis]) return false;
    }
    return cells->parameter[n] != GIEM_NO_PARAMETER;
}

void giem_cells_free(struct giem_cells *cells)
{
    giem_anomaly_free(&cells->anomaly);
    void *const arrays[] = {cells->parameter, cells->start, cells->reference};
    for (size_t i = 0; i < GIEM_COUNT(arrays); i++) free(arrays[i]);
}

void giem_cells_set(struct giem_cells *cells, const double *parameters)
{
#pragma omp parallel for
    for (size_t n = 0; n < cells->anomaly.count; n++) {
        if (cells->parameter[n] == GIEM_NO_PARAMETER) continue;
        const double factor = exp(parameters[cells->parameter[n]] - cells->reference[n]);
        const struct giem_cell *start = &cells->start[n];
        struct giem_cell *cell = &cells->anomaly.cell[n];
        struct giem_mixed_faces faces;
        const bool cut = giem_split_faces(&cells->anomaly, start, &faces);
        for (size_t axis = 0; axis < 3; axis++) {
            cell->sigma[axis] = factor * start->sigma[axis];
            if (!cut || !faces.mixed[axis]) continue;
            const giem_complex low = factor * faces.rock[axis][0] + faces.fluid[axis][0];
            const giem_complex high = factor * faces.rock[axis][1] + faces.fluid[axis][1];
            cell->sigma[axis] = 2 * low * high / (low + high);
            /* A tilt of 0 stands for another form of the matrix, which a cell must not take or leave. */
            if (start->tilt[axis] != 0 && low != high) cell->tilt[axis] = (low - high) / (low + high);
        }
    }
}
