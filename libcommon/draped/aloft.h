/* Magnetic dipoles and loops in the air.
 *
 * Their field in free space has a closed form, and a receiver nearby measures millionths of it. So the grid carries
 * only the rest, which is driven by the currents that the free field would make in the ground. */
#ifndef GIEM_DRAPED_ALOFT_H
#define GIEM_DRAPED_ALOFT_H

#include "draped/sensor.h"
#include "layered/primary.h"

/* Whether it is such a source, and high enough over the cells that they can follow its free field. */
bool giem_is_aloft(const struct giem_elements *elements, const struct giem_laid_source *source);

/* Adds the free field's voltages in the ground and just above it, times `unit`. The source is one from
 * giem_source_on_grid. */
void giem_add_free_voltages(const struct giem_elements *elements, double period, const struct giem_source *source,
                            giem_lanes unit, giem_lanes *voltage);

/* Adds the currents that such voltages drive in the ground. */
void giem_add_ground_currents(const struct giem_elements *elements, const giem_lanes *voltage, giem_lanes *current);

#endif
