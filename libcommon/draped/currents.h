/* From the voltages on a draped grid's edges to the currents there, cell by cell. Arrays are fields (elements.h). */
#ifndef GIEM_DRAPED_CURRENTS_H
#define GIEM_DRAPED_CURRENTS_H

#include "draped/elements.h"

/* Both arrays are [y][x][layer]. */
struct giem_conduction {
    const struct giem_grid *grid;
    size_t first; /* the layers above this one are passed over */
    struct giem_conductances *of_cell;
};

struct giem_bending {
    const struct giem_grid *grid;
    size_t layers; /* from the top: all that are moved */
    struct giem_reluctances *of_cell;
};

struct giem_conduction giem_conduction_of(const struct giem_elements *elements, enum giem_part_of_sigma part);
struct giem_bending giem_bending_of(const struct giem_elements *elements, bool only_stretch);

/* Adds the conductances times the voltages, times i if they are `imaginary`. */
void giem_add_conduction(const struct giem_conduction *conduction, bool imaginary, const giem_lanes *voltage,
                         giem_lanes *current);

/* Adds the currents that stand for the moved cells' excess reluctance: curl^T excess curl V / (i omega mu). They run in
 * closed loops, so they have no imbalance, and only their level parts are added. */
void giem_add_bending(const struct giem_bending *bending, double period, const giem_lanes *voltage,
                      giem_lanes *current);

/* Replaces the upright currents by their imbalances (staggered/radiator.h). */
void giem_find_imbalances(const struct giem_grid *grid, giem_lanes *current);

#endif
