#include "draped/equation.h"

#include <string.h>

#include "support/memory.h"

/* Near the ground the air counts as rock that conducts this part of the top layer. Near is the second part of the
 * core's width. */
#define AIR_OF_GROUND 1e-2
#define NEAR_OF_CORE 0.1

static void weigh_across(struct giem_draped_equation *e, size_t axis)
{
    const double most = GIEM_MOST_COUNTED_ON_EDGES * giem_narrowest(e->elements->grid, axis);
    for (size_t along = 0; along < 2; along++) {
        double *weight = e->weight[axis][along] = GIEM_NEW(double, e->yee.cells[axis]);
        for (size_t i = !along; i < e->yee.cells[axis]; i++) {
            const double width = e->yee.width[axis][i];
            weight[i] = along ? sqrt(fmin(width, most)) / width : sqrt(fmin(e->yee.dual[axis][i], most));
        }
    }
}

/* The square of a residual is the heat that it would give in the host. A plane wave's E grows without end in the air,
 * so there the weight falls with the height. */
static void weigh_down(struct giem_draped_equation *e)
{
    const struct giem_grid *grid = e->elements->grid;
    const struct giem_box core = giem_core_box(grid);
    const size_t nz = grid->cells[2], air = giem_air_layers_of(grid);
    const double near = fmin(core.high[0] - core.low[0], core.high[1] - core.low[1]) * NEAR_OF_CORE;
    const double of_ground = e->host[2 * nz + air] * giem_thickness(grid, air);
    for (size_t along = 0; along < 2; along++) {
        double *weight = e->weight[2][along] = GIEM_NEW(double, nz);
        for (size_t k = !along; k < nz; k++) {
            const double shape = along ? 1 / e->yee.width[2][k] : e->yee.dual[2][k];
            const double fall = near / (near + (grid->drape.top - grid->edge[2][k]));
            weight[k] = sqrt(k < air ? AIR_OF_GROUND * of_ground * shape * pow(fall, 3) : e->host[2 * along * nz + k]);
        }
    }
}

struct giem_draped_equation *giem_draped_equation_plan(const struct giem_anomaly *anomaly,
                                                       const struct giem_elements *elements,
                                                       const struct giem_staggered_spectra *spectra)
{
    const struct giem_grid *grid = &anomaly->grid;
    struct giem_draped_equation *e = GIEM_NEW(struct giem_draped_equation, 1);
    *e = (struct giem_draped_equation){.elements = elements,
                                       .spectra = spectra,
                                       .period = anomaly->period,
                                       .yee = giem_yee_of(grid),
                                       .length = 3 * giem_cell_count(grid),
                                       .real = giem_conduction_of(elements, GIEM_REAL_PART),
                                       .bending = giem_bending_of(elements, false)};
    e->yee.rows = anomaly->rows;
    if (giem_is_polarisable(elements)) e->imaginary = giem_conduction_of(elements, GIEM_IMAGINARY_PART);
    e->host = giem_host_by_layer(&e->yee, &anomaly->layers);
    for (size_t axis = 0; axis < 2; axis++) weigh_across(e, axis);
    weigh_down(e);
    return e;
}

void giem_draped_equation_free(struct giem_draped_equation *e)
{
    for (size_t axis = 0; axis < 3; axis++)
        for (size_t along = 0; along < 2; along++) free(e->weight[axis][along]);
    giem_yee_free(&e->yee);
    void *const arrays[] = {e->real.of_cell, e->imaginary.of_cell, e->bending.of_cell, e->host, e};
    for (size_t i = 0; i < GIEM_COUNT(arrays); i++) free(arrays[i]);
}

struct giem_draped_work giem_draped_work_for(const struct giem_draped_equation *e)
{
    return (struct giem_draped_work){e, giem_radiator_plan(&e->yee, e->spectra, e->period),
                                     giem_new_field(e->elements->grid), giem_new_field(e->elements->grid)};
}

void giem_draped_work_free(struct giem_draped_work *work)
{
    giem_radiator_free(work->radiator);
    free(work->voltage);
    free(work->current);
}

static double column_weight(const struct giem_draped_equation *e, size_t axis, size_t i, size_t j)
{
    return e->weight[0][axis == 0][i] * e->weight[1][axis == 1][j];
}

GIEM_VECTORISED static void unweigh_row(const struct giem_draped_work *work, size_t j, const giem_complex *x,
                                        struct giem_places places)
{
    const struct giem_draped_equation *e = work->equation;
    const size_t nx = e->yee.cells[0], nz = e->yee.nz;
    for (size_t i = 0; i < nx; i++)
        for (size_t axis = 0; axis < 3; axis++) {
            const double column = column_weight(e, axis, i, j), *layer = e->weight[2][axis == 2];
            giem_lanes *voltage = work->voltage + giem_slot_of(e->elements->grid, axis, i, j, 0);
            const size_t first = (3 * (j * nx + i) + axis) * nz;
            for (size_t k = 0; k < nz; k++) {
                const double weight = column * layer[k];
                voltage[k] = (weight > 0 ? 1 / weight : 0) * giem_load_pair(x, places, first + k, false);
            }
        }
}

void giem_unknowns_to_work(const struct giem_draped_work *work, const giem_complex *x, size_t sources)
{
#pragma omp parallel for
    for (size_t j = 0; j < work->equation->yee.cells[1]; j++)
        unweigh_row(work, j, x, giem_places_of(0, sources, work->equation->length));
}

/* Takes `less` from the voltages first, unless it is NULL. */
GIEM_VECTORISED static void weigh_row(const struct giem_draped_work *work, size_t j, const giem_lanes *less,
                                      giem_complex *x, struct giem_places places)
{
    const struct giem_draped_equation *e = work->equation;
    const size_t nx = e->yee.cells[0], nz = e->yee.nz;
    for (size_t i = 0; i < nx; i++)
        for (size_t axis = 0; axis < 3; axis++) {
            const double column = column_weight(e, axis, i, j), *layer = e->weight[2][axis == 2];
            const size_t slot = giem_slot_of(e->elements->grid, axis, i, j, 0), first = (3 * (j * nx + i) + axis) * nz;
            for (size_t k = 0; k < nz; k++) {
                giem_lanes voltage = work->voltage[slot + k];
                if (less) voltage -= less[slot + k];
                giem_store_pair(x, places, first + k, (column * layer[k]) * voltage, false);
            }
        }
}

static void weigh_less(const struct giem_draped_work *work, const giem_lanes *less, giem_complex *x, size_t sources)
{
#pragma omp parallel for
    for (size_t j = 0; j < work->equation->yee.cells[1]; j++)
        weigh_row(work, j, less, x, giem_places_of(0, sources, work->equation->length));
}

void giem_unknowns_from_work(const struct giem_draped_work *work, giem_complex *x, size_t sources)
{
    weigh_less(work, NULL, x, sources);
}

GIEM_VECTORISED static void take_host_row(const struct giem_draped_work *work, size_t j)
{
    const struct giem_draped_equation *e = work->equation;
    const size_t nz = e->yee.nz;
    for (size_t i = 0; i < e->yee.cells[0]; i++)
        for (size_t axis = 0; axis < 3; axis++) {
            const double shape = giem_column_shape(&e->yee, axis, i, j), *host = e->host + axis * nz;
            const size_t slot = giem_slot_of(e->elements->grid, axis, i, j, 0);
            for (size_t k = 0; k < nz; k++) work->current[slot + k] = (-shape * host[k]) * work->voltage[slot + k];
        }
}

/* What gathers in the slots of the far walls is never read. */
void giem_take_host_currents(const struct giem_draped_work *work)
{
#pragma omp parallel for
    for (size_t j = 0; j < work->equation->yee.cells[1]; j++) take_host_row(work, j);
}

struct radiated {
    const struct giem_grid *grid;
    giem_lanes *field;
};

static void fill_row(const void *context, struct giem_row_values row)
{
    const struct radiated *r = context;
    const size_t nz = r->grid->cells[2];
    const giem_lanes *from = r->field + giem_slot_of(r->grid, 0, 0, row.row, 0);
    for (size_t line = 0; line < 3 * r->grid->cells[0]; line++)
        memcpy((giem_lanes *)row.values + line * row.stride, from + line * (nz + 1), nz * sizeof *from);
}

static void take_row(const void *context, struct giem_row_values row)
{
    const struct radiated *r = context;
    const size_t nz = r->grid->cells[2], lines = 3 * r->grid->cells[0];
    giem_lanes *to = r->field + giem_slot_of(r->grid, 0, 0, row.row, 0);
    for (size_t line = 0; line < lines; line++) {
        memcpy(to + line * (nz + 1), (const giem_lanes *)row.values + line * row.stride, nz * sizeof *to);
        to[line * (nz + 1) + nz] = (giem_lanes){0};
    }
    memset(to + lines * (nz + 1), 0, 3 * (nz + 1) * sizeof *to);
}

void giem_radiate_field(struct giem_radiator *radiator, const struct giem_grid *grid, giem_lanes *field)
{
    const struct radiated radiated = {grid, field};
    const size_t far_wall = giem_slot_of(grid, 0, 0, grid->cells[1], 0);
    giem_radiate(radiator, &(struct giem_radiation){false, true, fill_row, take_row, &radiated});
    memset(field + far_wall, 0, (giem_slot_count(grid) - far_wall) * sizeof *field);
}

void giem_draped_apply(const struct giem_draped_work *work, const giem_complex *x, giem_complex *y, size_t sources)
{
    const struct giem_draped_equation *e = work->equation;
    giem_unknowns_to_work(work, x, sources);
    giem_take_host_currents(work);
    giem_add_conduction(&e->real, false, work->voltage, work->current);
    if (e->imaginary.of_cell) giem_add_conduction(&e->imaginary, true, work->voltage, work->current);
    giem_find_imbalances(e->elements->grid, work->current);
    giem_add_bending(&e->bending, e->period, work->voltage, work->current);
    giem_radiate_field(work->radiator, e->elements->grid, work->current);
    weigh_less(work, work->current, y, sources);
}

void giem_voltages_of_solution(const struct giem_grid *grid, const giem_complex *solution, size_t sources,
                               giem_lanes *voltage)
{
    const struct giem_places places = giem_places_of(0, sources, 3 * giem_cell_count(grid));
    size_t n = 0;
    for (size_t j = 0; j < grid->cells[1]; j++)
        for (size_t i = 0; i < grid->cells[0]; i++)
            for (size_t k = 0; k < grid->cells[2]; k++)
                for (size_t axis = 0; axis < 3; axis++)
                    voltage[giem_slot_of(grid, axis, i, j, k)] =
                        giem_width(grid, axis, (const size_t[3]){i, j, k}[axis]) *
                        giem_load_pair(solution, places, n++, false);
}

void giem_solution_of_voltages(const struct giem_grid *grid, const giem_lanes *voltage, giem_complex *solution,
                               size_t sources)
{
    const struct giem_places places = giem_places_of(0, sources, 3 * giem_cell_count(grid));
    size_t n = 0;
    for (size_t j = 0; j < grid->cells[1]; j++)
        for (size_t i = 0; i < grid->cells[0]; i++)
            for (size_t k = 0; k < grid->cells[2]; k++)
                for (size_t axis = 0; axis < 3; axis++)
                    giem_store_pair(solution, places, n++,
                                    voltage[giem_slot_of(grid, axis, i, j, k)] /
                                        giem_width(grid, axis, (const size_t[3]){i, j, k}[axis]),
                                    false);
}
