/* The gradient on a draped grid, for a pair of plane waves and for rock that is not polarisable.
 *
 * The sites' fields are a linear map of the voltages V, and its transpose turns weights on them into currents. With a
 * the voltages of those currents, the weighted sum of the fields changes by a (dg) V.
 *
 * The map is held fixed. On land it does not depend on the rock. On a seafloor it does, by about the rock's
 * conductivity over the sea's. Fields and weights are [source][site][GIEM_FIELDS]. */
#ifndef GIEM_DRAPED_ADJOINT_H
#define GIEM_DRAPED_ADJOINT_H

#include "draped/equation.h"
#include "draped/sensor.h"

struct giem_receivers {
    const struct giem_grid *grid;
    size_t count;
    struct giem_receiver {
        struct giem_sensor sensor[GIEM_FIELDS];
        struct giem_turning turning;
    } * at;
};

/* Borrows the elements' grid. */
struct giem_receivers giem_receivers_of(const struct giem_elements *elements, double period,
                                        const struct giem_sites *sites);
void giem_receivers_free(struct giem_receivers *receivers);

void giem_read_receivers(const struct giem_receivers *receivers, const giem_complex *solutions, giem_complex *fields);

/* Returns a field of currents and imbalances. */
giem_lanes *giem_drive_receivers(const struct giem_receivers *receivers, const giem_complex *weights);

/* For each cell, a g V from two single solutions. That is the derivative by the logarithm of its conductivity. */
void giem_pair_solutions(const struct giem_conduction *conduction, const giem_complex *solution,
                         const giem_complex *adjoint, giem_complex *by_cell);

#endif
