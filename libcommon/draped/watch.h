/* The places where a solve on a draped grid must be right before it may stop.
 *
 * The residual is a mean over all edges. It tells little of a far receiver, whose field is a millionth of that near the
 * source, or of H at low frequency, which is a small curl of a large gradient. */
#ifndef GIEM_DRAPED_WATCH_H
#define GIEM_DRAPED_WATCH_H

#include "draped/sensor.h"

struct giem_watched {
    size_t count;
    /* A field may vanish at a site by symmetry. So each has a second spot, one cell away. */
    struct giem_sensor (*sensor)[2][GIEM_FIELDS];
};

/* Of many sites it takes a sample. Without any it takes points all over the ground and the seafloor. */
struct giem_watched giem_watched_of(const struct giem_elements *elements, double period,
                                    const struct giem_sites *sites);
void giem_watched_free(struct giem_watched *watch);

/* The squares of E and of H at each place, as [place][E or H][source of the pair]. */
double *giem_watched_sizes(const struct giem_watched *watch, const giem_lanes *voltage);

#endif
