#include "model/evened.h"

#include "support/memory.h"

bool giem_reaches_padding(const struct giem_anomaly *anomaly)
{
    const struct giem_grid *grid = &anomaly->grid;
    for (const struct giem_cell *cell = anomaly->cell; cell < anomaly->cell + anomaly->count; cell++)
        for (size_t axis = 0; axis < 2; axis++) {
            const struct giem_range core = giem_core(grid, axis);
            if (grid->uniform[axis] || cell->index[axis] < core.first || cell->index[axis] >= core.first + core.count)
                return true;
        }
    return false;
}

/* Whether the rock changes anywhere across each edge of an axis. */
static bool *find_contacts(const struct giem_anomaly *anomaly, size_t axis)
{
    bool *contact = GIEM_NEW(bool, anomaly->grid.cells[axis] + 1);
    for (const struct giem_cell *cell = anomaly->cell; cell < anomaly->cell + anomaly->count; cell++)
        for (size_t side = 0; side < 2; side++) {
            size_t index[3] = {cell->index[0], cell->index[1], cell->index[2]};
            index[axis] = side ? index[axis] + 1 : index[axis] - 1;
            const struct giem_cell *beyond = giem_find_cell(anomaly, index[0], index[1], index[2]);
            if (!beyond || giem_is_anomalous(cell->sigma, beyond->sigma)) contact[cell->index[axis] + side] = true;
        }
    return contact;
}

/* The count, from half of the most, that puts edges nearest to the contacts. GIEM2G needs a multiple of 4. */
static void set_fitting_axis(struct giem_grid *even, const struct giem_anomaly *anomaly, size_t axis, size_t most)
{
    enum { MULTIPLE = 4 };
    const struct giem_grid *grid = &anomaly->grid;
    bool *contact = find_contacts(anomaly, axis);
    size_t first = 0, last = grid->cells[axis], best = most;
    while (anomaly->count && !contact[first]) first++;
    while (anomaly->count && !contact[last]) last--;
    const double from = giem_edge(grid, axis, first), extent = giem_edge(grid, axis, last) - from;
    double least = HUGE_VAL;
    for (size_t count = most / 2 / MULTIPLE * MULTIPLE; count <= most; count += MULTIPLE) {
        double misfit = 0;
        for (size_t i = first; i <= last; i++)
            if (contact[i]) misfit += fabs(remainder((giem_edge(grid, axis, i) - from) / extent * (double)count, 1));
        if (misfit > least - GIEM_PRINTED_ROUNDING) continue;
        least = misfit;
        best = count;
    }
    giem_set_even_axis(even, axis, best, from, extent / (double)best);
    free(contact);
}

struct sampling {
    const struct giem_anomaly *from;
    const struct giem_grid *to;
};

static void sample_row(const void *context, size_t row, giem_complex *sigma, const struct giem_tilts *tilts)
{
    const struct sampling *sampling = context;
    const struct giem_anomaly *from = sampling->from;
    const size_t nz = from->grid.cells[2], j = giem_cell_at(&from->grid, 1, giem_centre(sampling->to, 1, row));
    (void)tilts;
    for (size_t column = 0; column < sampling->to->cells[0]; column++) {
        const size_t i = giem_cell_at(&from->grid, 0, giem_centre(sampling->to, 0, column));
        for (size_t k = 0; k < nz; k++) {
            const struct giem_cell *cell = giem_find_cell(from, i, j, k);
            for (size_t axis = 0; axis < 3; axis++)
                sigma[3 * (column * nz + k) + axis] = cell ? cell->sigma[axis] : from->background[3 * k + axis];
        }
    }
}

struct giem_anomaly giem_evened(const struct giem_anomaly *anomaly, size_t most)
{
    const struct giem_grid *grid = &anomaly->grid;
    struct giem_grid even = {.cells[2] = grid->cells[2],
                             .edge[2] = giem_duplicate(grid->edge[2], grid->cells[2] + 1, sizeof(double)),
                             .basis = grid->basis};
    for (size_t axis = 0; axis < 2; axis++) set_fitting_axis(&even, anomaly, axis, most);
    return giem_anomaly_gather(
        even, giem_layers_copy(&anomaly->layers), anomaly->period,
        (struct giem_cell_source){.read = sample_row, .context = &(struct sampling){anomaly, &even}});
}
