#include "draped/aloft.h"

#include "draped/currents.h"
#include "staggered/yee.h"
#include "support/memory.h"

/* Of the width of the cell under it. */
#define LEAST_HEIGHT 0.2

/* A site on the ground is read from so many layers of air too. */
enum { AIR_AT_GROUND = 2 };

bool giem_is_aloft(const struct giem_elements *e, const struct giem_laid_source *source)
{
    const struct giem_spot *first = source->path.spot, *last = first + source->path.count - 1;
    bool aloft = source->type != GIEM_ELECTRIC_DIPOLE && giem_distance(first->point, last->point) == 0;
    for (const struct giem_spot *spot = first; spot <= last; spot++) {
        const double width = fmax(giem_width(e->grid, 0, spot->cell[0]), giem_width(e->grid, 1, spot->cell[1]));
        aloft = aloft && e->grid->drape.top - spot->point[2] >= LEAST_HEIGHT * width;
    }
    return aloft;
}

void giem_add_free_voltages(const struct giem_elements *e, double period, const struct giem_source *source,
                            giem_lanes unit, giem_lanes *voltage)
{
    const struct giem_grid *grid = e->grid;
    const giem_lanes factor = giem_lanes_times(giem_zeta(period), unit);
#pragma omp parallel for
    for (size_t j = 0; j < grid->cells[1]; j++)
        for (size_t i = 0; i < grid->cells[0]; i++)
            for (size_t axis = 0; axis < 3; axis++) {
                const size_t next[2] = {i + (axis == 0), j + (axis == 1)};
                const double *own = giem_depths_at(e, i, j), *other = giem_depths_at(e, next[0], next[1]) + (axis == 2);
                if (!giem_is_inner_column(axis, i, j)) continue;
                for (size_t k = giem_air_layers_of(grid) - AIR_AT_GROUND; k < grid->cells[2]; k++)
                    voltage[giem_slot_of(grid, axis, i, j, k)] +=
                        factor * giem_free_potential_along(
                                     source, (const double[3]){grid->edge[0][i], grid->edge[1][j], own[k]},
                                     (const double[3]){grid->edge[0][next[0]], grid->edge[1][next[1]], other[k]});
            }
}

void giem_add_ground_currents(const struct giem_elements *e, const giem_lanes *voltage, giem_lanes *current)
{
    for (enum giem_part_of_sigma part = GIEM_REAL_PART; part <= GIEM_IMAGINARY_PART; part++) {
        if (part == GIEM_IMAGINARY_PART && !giem_is_polarisable(e)) continue;
        struct giem_conduction conduction = giem_conduction_of(e, part);
        conduction.first = giem_air_layers_of(e->grid);
        giem_add_conduction(&conduction, part == GIEM_IMAGINARY_PART, voltage, current);
        free(conduction.of_cell);
    }
}
