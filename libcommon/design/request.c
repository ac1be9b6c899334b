#include "design/request.h"

#include "support/memory.h"

bool giem_is_open(const struct giem_grid_wish *wish, size_t axis)
{
    return wish->given.cells[axis] == 0 && (axis == 2 || wish->cell[axis] == 0);
}

bool giem_grid_is_ours(const struct giem_design *design)
{
    return !giem_earth_is_empty(design->earth) && !giem_earth_has_cube(design->earth) &&
           giem_is_open(design->wish, 0) && giem_is_open(design->wish, 1);
}

bool giem_takes_imported_cells(const struct giem_design *design)
{
    return giem_earth_has_cube(design->earth) && giem_is_open(design->wish, 0) && giem_is_open(design->wish, 1);
}

static void refine_air(struct giem_grid *fine, const struct giem_grid *grid, size_t parts)
{
    free(fine->air_top);
    fine->air_layers *= parts;
    fine->air_top = GIEM_NEW(double, fine->air_layers);
    for (size_t k = 0; k < grid->air_layers; k++) {
        const double top = grid->air_top[k],
                     bottom = k + 1 < grid->air_layers ? grid->air_top[k + 1] : grid->edge[2][0];
        for (size_t part = 0; part < parts; part++)
            fine->air_top[k * parts + part] = top + (bottom - top) * (double)part / (double)parts;
    }
}

struct giem_grid giem_refined(const struct giem_grid *grid, const size_t parts[3])
{
    struct giem_grid fine = giem_grid_copy(grid);
    for (size_t axis = 0; axis < 3; axis++) {
        const size_t cuts = parts[axis];
        if (cuts == 1 || (axis < 2 && grid->uniform[axis])) continue;
        if (axis < 2 && grid->method == GIEM_BY_FFT) {
            giem_set_even_axis(&fine, axis, grid->cells[axis] * cuts, grid->edge[axis][0],
                               grid->step[axis] / (double)cuts);
            continue;
        }
        free(fine.edge[axis]);
        fine.cells[axis] *= cuts;
        fine.edge[axis] = GIEM_NEW(double, fine.cells[axis] + 1);
        for (size_t i = 0; i < grid->cells[axis]; i++)
            for (size_t part = 0; part < cuts; part++)
                fine.edge[axis][i * cuts + part] =
                    grid->edge[axis][i] + giem_width(grid, axis, i) * (double)part / (double)cuts;
        fine.edge[axis][fine.cells[axis]] = grid->edge[axis][grid->cells[axis]];
        for (size_t side = 0; side < 2; side++) fine.padding[axis][side] *= cuts;
    }
    if (grid->all_active) {
        free(fine.all_active);
        fine.all_active = GIEM_NEW(bool, fine.cells[2]);
        for (size_t k = 0; k < fine.cells[2]; k++) fine.all_active[k] = grid->all_active[k / parts[2]];
    }
    if (grid->air_layers) refine_air(&fine, grid, parts[2]);
    return fine;
}

void giem_refine_as_wished(struct giem_grid *grid, const struct giem_grid_wish *wish)
{
    size_t parts[3];
    for (size_t axis = 0; axis < 3; axis++) parts[axis] = giem_max(wish->refine[axis], 1);
    const struct giem_grid fine = giem_refined(grid, parts);
    giem_grid_free(grid);
    *grid = fine;
}
