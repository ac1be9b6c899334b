/* The currents by which one source, or a pair, drives a draped grid. */
#ifndef GIEM_DRAPED_DRIVE_H
#define GIEM_DRAPED_DRIVE_H

#include "draped/sensor.h"

/* Both write a field of currents and imbalances. */
void giem_drive_sources(const struct giem_elements *elements, double period, const struct giem_laid_source *sources,
                        size_t count, giem_lanes *current);
void giem_drive_plane_waves(const struct giem_anomaly *anomaly, const struct giem_source *waves, size_t count,
                            giem_lanes *current);

/* Adds the free voltages of those that are aloft (aloft.h) times the sign, and returns whether any is. */
bool giem_add_voltages_aloft(const struct giem_elements *elements, double period,
                             const struct giem_laid_source *sources, size_t count, double sign, giem_lanes *voltage);

#endif
