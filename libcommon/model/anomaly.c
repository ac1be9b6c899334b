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
    giem_complex *row = GIEM_NEW(giem_complex, 3 * nx * nz);
    const struct giem_tilts tilts = {GIEM_NEW(giem_complex, 3 * nx * nz), GIEM_NEW(bool, 3 * nx * nz)};
    anomaly.row_start = GIEM_NEW(size_t, anomaly.rows.count + 1);
    anomaly.cell = giem_grow(NULL, 0, sizeof *anomaly.cell);
    for (size_t j = 0; j < anomaly.rows.count; j++) {
        source.read(source.context, anomaly.rows.first + j, row, &tilts);
        for (size_t i = 0; i < nx; i++)
            for (size_t k = 0; k < nz; k++) {
                const size_t first = 3 * (i * nz + k);
                struct giem_cell cell = {.index = {(uint32_t)i, (uint32_t)(anomaly.rows.first + j), (uint32_t)k}};
                for (size_t axis = 0; axis < 3; axis++) {
                    cell.sigma[axis] = row[first + axis];
                    cell.tilt[axis] = tilts.tilt[first + axis];
                    cell.lumped[axis] = tilts.lumped[first + axis];
                }
                const bool kept = grid.basis == &giem_edge_basis || giem_is_all_active(&grid, k) ||
                                  (source.keeps && source.keeps(source.context, cell.index));
                if (!kept && !giem_is_cut(&cell) && !giem_is_anomalous(cell.sigma, &anomaly.background[3 * k]))
                    continue;
                anomaly.cell = giem_grow(anomaly.cell, anomaly.count, sizeof *anomaly.cell);
                anomaly.cell[anomaly.count++] = cell;
            }
        anomaly.row_start[j + 1] = anomaly.count;
    }
    free(row);
    free(tilts.tilt);
    free(tilts.lumped);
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

double giem_unlikeness_of_cell(const struct giem_cell *cell, const giem_complex sigma[3])
{
    double largest = 0;
    for (size_t axis = 0; axis < 3; axis++)
        for (size_t side = 0; side < 2; side++)
            largest = fmax(largest, giem_unlikeness(giem_face_conductivity(cell, axis, side), sigma[axis]));
    return largest;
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
