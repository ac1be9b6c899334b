#include "model/anomaly.h"

#include "support/memory.h"

static void count_across_ranks(struct giem_anomaly *anomaly)
{
    uint64_t *counts = GIEM_NEW(uint64_t, giem_ranks());
    counts[giem_rank()] = anomaly->count;
    giem_team_sum_integers(counts, giem_ranks());
    for (size_t rank = 0; rank < giem_ranks(); rank++) {
        if (rank == giem_rank()) anomaly->first = anomaly->total;
        anomaly->total += counts[rank];
    }
    free(counts);
}

struct giem_anomaly giem_anomaly_gather(struct giem_grid grid, struct giem_layers layers, double period,
                                        struct giem_cell_source source)
{
    struct giem_anomaly anomaly = {.grid = grid,
                                   .layers = giem_layers_copy(giem_solved_layers(&grid, &layers)),
                                   .described = layers,
                                   .period = period,
                                   .background = giem_background(&grid, giem_solved_layers(&grid, &layers), period),
                                   .rows = giem_own_share(grid.cells[1])};
    if (giem_is_whole_on_each_rank(&grid)) anomaly.rows = (struct giem_range){0, grid.cells[1]};
    const size_t nx = grid.cells[0], nz = grid.cells[2];
    giem_complex *row = GIEM_NEW(giem_complex, 3 * nx * nz), *tilts = GIEM_NEW(giem_complex, 3 * nx * nz);
    anomaly.row_start = GIEM_NEW(size_t, anomaly.rows.count + 1);
    anomaly.cell = giem_grow(NULL, 0, sizeof *anomaly.cell);
    for (size_t j = 0; j < anomaly.rows.count; j++) {
        source.read(source.context, anomaly.rows.first + j, row, tilts);
        for (size_t i = 0; i < nx; i++)
            for (size_t k = 0; k < nz; k++) {
                const giem_complex *sigma = &row[3 * (i * nz + k)], *tilt = &tilts[3 * (i * nz + k)];
                const bool cut = tilt[0] != 0 || tilt[1] != 0 || tilt[2] != 0;
                const struct giem_cell cell = {{(uint32_t)i, (uint32_t)(anomaly.rows.first + j), (uint32_t)k},
                                               {sigma[0], sigma[1], sigma[2]},
                                               {tilt[0], tilt[1], tilt[2]}};
                const bool kept =
                    grid.basis == &giem_edge_basis || (source.keeps && source.keeps(source.context, cell.index));
                if (!cut && !kept && !giem_is_anomalous(sigma, &anomaly.background[3 * k])) continue;
                anomaly.cell = giem_grow(anomaly.cell, anomaly.count, sizeof *anomaly.cell);
                anomaly.cell[anomaly.count++] = cell;
            }
        anomaly.row_start[j + 1] = anomaly.count;
    }
    free(row);
    free(tilts);
    if (giem_is_whole_on_each_rank(&grid)) anomaly.total = anomaly.count;
    else count_across_ranks(&anomaly);
    return anomaly;
}

void giem_anomaly_free(struct giem_anomaly *anomaly)
{
    giem_grid_free(&anomaly->grid);
    giem_layers_free(&anomaly->layers);
    giem_layers_free(&anomaly->described);
    giem_ground_free(&anomaly->ground);
    free(anomaly->background);
    free(anomaly->row_start);
    free(anomaly->cell);
    free(anomaly->cuts.cut);
}

bool giem_differs_from_host(const struct giem_anomaly *anomaly, const struct giem_cell *cell)
{
    for (size_t axis = 0; axis < 3; axis++) {
        const giem_complex host = anomaly->background[3 * (size_t)cell->index[2] + axis];
        if (cell->tilt[axis] != 0 || cabs(cell->sigma[axis] - host) > 2 * (1 - GIEM_KEEPS_ACTIVE) * cabs(host))
            return true;
    }
    return false;
}

const struct giem_cell *giem_find_cell(const struct giem_anomaly *anomaly, size_t i, size_t j, size_t k)
{
    if (j < anomaly->rows.first || j - anomaly->rows.first >= anomaly->rows.count) return NULL;
    /* Bisection, since the cells of a row are in the order of x and then z. */
    size_t low = anomaly->row_start[j - anomaly->rows.first], high = anomaly->row_start[j - anomaly->rows.first + 1];
    while (low < high) {
        const size_t middle = (low + high) / 2;
        const uint32_t *index = anomaly->cell[middle].index;
        if (index[0] == i && index[2] == k) return &anomaly->cell[middle];
        if (index[0] < i || (index[0] == i && index[2] < k)) low = middle + 1;
        else high = middle;
    }
    return NULL;
}

double giem_contrast(const struct giem_anomaly *anomaly)
{
    double squared = 1;
    for (const struct giem_cell *cell = anomaly->cell; cell < anomaly->cell + anomaly->count; cell++) {
        giem_complex sigma[3];
        for (size_t axis = 0; axis < 3; axis++) sigma[axis] = giem_conductivity_matrix(cell, axis).mean;
        squared = fmax(squared, giem_squared_contrast(sigma, &anomaly->background[3 * (size_t)cell->index[2]]));
    }
    return sqrt(giem_team_max(squared));
}
