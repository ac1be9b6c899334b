/* The voltages that currents give in the host: matrix products to the modes, two sweeps at each pair of them, and the
 * products back.
 *
 * In place of the vertical current it takes the imbalance: how much more current flows down an edge than Kirchhoff's
 * law leaves for it, from the horizontal currents of its column above. A current without charges has none. In the air
 * the field of a charge is divided by a conductivity that is next to nothing. So a charge that came from rounding the
 * three currents would drown the true field, while rounding the imbalance costs nothing. */
#ifndef GIEM_STAGGERED_RADIATOR_H
#define GIEM_STAGGERED_RADIATOR_H

#include "staggered/spectra.h"

struct giem_radiator;

/* Borrows both. */
struct giem_radiator *giem_radiator_plan(const struct giem_yee *yee, const struct giem_staggered_spectra *spectra,
                                         double period);
void giem_radiator_free(struct giem_radiator *radiator);

/* One of this rank's rows, as lanes [x][axis][stride]. */
struct giem_row_values {
    size_t row, stride;
    void *values;
};

/* All rows are filled before the first is taken. Both functions are called from many threads. */
struct giem_radiation {
    bool single;
    bool with_air; /* else the air has no currents, and the rows hold only the grid's layers */
    void (*fill)(const void *context, struct giem_row_values currents);
    void (*take)(const void *context, struct giem_row_values voltages);
    const void *context;
};

/* Collective. */
void giem_radiate(struct giem_radiator *radiator, const struct giem_radiation *job);

/* For one of so many ranks. */
double giem_radiator_bytes(const struct giem_grid *grid, size_t ranks, size_t threads);
/* Of one product for one source, without the air. */
double giem_radiator_flops(const struct giem_grid *grid);

#endif
