#include "solve/split.h"

#include "solve/excitation.h"
#include "support/memory.h"

bool giem_is_split(const struct giem_grid *grid, const struct giem_layers *described, const struct giem_source *source)
{
    if (grid->host.count == 0 || source->type == GIEM_PLANE_WAVE) return false;
    const struct giem_box box = giem_source_box(source);
    for (size_t k = 0; k < grid->cells[2]; k++) {
        const double depth = giem_centre(grid, 2, k);
        if (box.low[2] <= grid->edge[2][k + 1] && box.high[2] >= grid->edge[2][k] &&
            !giem_same_material(&grid->host.material[giem_layer_at(&grid->host, depth)],
                                &described->material[giem_layer_at(described, depth)]))
            return true;
    }
    return false;
}

bool giem_is_in_body(const struct giem_anomaly *anomaly, const struct giem_cell *cell)
{
    const struct giem_layers *described = &anomaly->described;
    giem_complex own[3];
    giem_conductivity(&described->material[giem_layer_at(described, giem_centre(&anomaly->grid, 2, cell->index[2]))],
                      anomaly->period, own);
    return giem_is_anomalous(cell->sigma, own) || cell->tilt[0] != 0 || cell->tilt[1] != 0 || cell->tilt[2] != 0;
}

void giem_split_field(const struct giem_anomaly *anomaly, const struct giem_source *source, giem_complex *field,
                      giem_complex *current)
{
    /* The bodies' cells in the case's own layers. It borrows the grid and those layers. */
    struct giem_anomaly bodies = {.grid = anomaly->grid,
                                  .layers = anomaly->described,
                                  .described = anomaly->described,
                                  .period = anomaly->period,
                                  .background = giem_background(&anomaly->grid, &anomaly->described, anomaly->period),
                                  .rows = anomaly->rows,
                                  .row_start = GIEM_NEW(size_t, anomaly->rows.count + 1),
                                  .cell = GIEM_NEW(struct giem_cell, anomaly->count)};
    size_t *number = GIEM_NEW(size_t, anomaly->count);
    for (size_t row = 0; row < anomaly->rows.count; row++) {
        for (size_t n = anomaly->row_start[row]; n < anomaly->row_start[row + 1]; n++) {
            if (!giem_is_in_body(anomaly, &anomaly->cell[n])) continue;
            number[bodies.count] = n;
            bodies.cell[bodies.count++] = anomaly->cell[n];
        }
        bodies.row_start[row + 1] = bodies.count;
    }
    const size_t functions = anomaly->grid.basis->count;
    giem_complex *own = GIEM_NEW(giem_complex, giem_unknowns(&bodies));
    giem_excite(&bodies, source, 1, own);
    giem_clear(field, giem_unknowns(anomaly));
    giem_clear(current, giem_unknowns(anomaly));
    for (size_t b = 0; b < bodies.count; b++)
        for (size_t f = 0; f < functions; f++) {
            const size_t i = number[b] * functions + f, layer = 3 * (size_t)bodies.cell[b].index[2] + f % 3;
            field[i] = own[b * functions + f];
            current[i] = (anomaly->background[layer] - bodies.background[layer]) * field[i];
        }
    void *const arrays[] = {bodies.background, bodies.row_start, bodies.cell, number, own};
    for (size_t i = 0; i < GIEM_COUNT(arrays); i++) free(arrays[i]);
}
