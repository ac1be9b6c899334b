#include "scheme/green.h"

static bool is_on_edges(const struct giem_grid *grid)
{
    return grid->method == GIEM_STAGGERED || grid->method == GIEM_DRAPED;
}

void giem_find_horizontal(const struct giem_grid *grid, struct giem_green *green)
{
    if (is_on_edges(grid)) giem_find_modes(grid, &green->staggered);
    else green->horizontal = giem_operator_for(grid)->horizontal(grid);
}

void giem_find_vertical(const struct giem_grid *grid, const struct giem_layers *host, double period,
                        struct giem_green *green)
{
    if (is_on_edges(grid)) giem_find_host_column(grid, host, period, &green->staggered);
    else green->vertical = giem_vint_compute(grid, host, period, giem_operator_for(grid)->sampling(grid));
}

void giem_assemble_green(const struct giem_grid *grid, struct giem_green *green)
{
    if (is_on_edges(grid)) {
        giem_find_pivots(&green->staggered);
        return;
    }
    const struct giem_spectra spectra = giem_operator_for(grid)->assemble(grid, &green->horizontal, &green->vertical);
    giem_green_free(green);
    *green = (struct giem_green){.spectra = spectra};
}

struct giem_green giem_green_of(const struct giem_anomaly *anomaly)
{
    struct giem_green green = {0};
    giem_find_horizontal(&anomaly->grid, &green);
    giem_find_vertical(&anomaly->grid, &anomaly->layers, anomaly->period, &green);
    giem_assemble_green(&anomaly->grid, &green);
    return green;
}

void giem_green_free(struct giem_green *green)
{
    giem_horizontal_free(&green->horizontal);
    giem_vint_free(&green->vertical);
    giem_spectra_free(&green->spectra);
    giem_staggered_spectra_free(&green->staggered);
}
