/* The depths at which the anomalous field is taken for a site on or near the relief, and their weights.
 *
 * A cut cell spreads its current over all of itself, so H inside it is wrong by that current. But H is smooth on the
 * side that conducts less, in the air above land and in the rock beneath the sea. So it is taken on the edges between
 * whole layers on that side (depths.h), and extrapolated to the site. */
#ifndef GIEM_FIELDS_LADDER_H
#define GIEM_FIELDS_LADDER_H

#include "model/anomaly.h"

enum { GIEM_MOST_LEVELS = 4 };

/* The depths at which the anomalous field is taken, ascending: a ladder in the air, and then the grid's edges. */
struct giem_levels {
    size_t count, first_edge;
    double *depth;
};

/* The levels that one site's field is interpolated from. */
struct giem_ladder {
    size_t count;
    double depth[GIEM_MOST_LEVELS], weight[GIEM_MOST_LEVELS];
};

bool giem_is_near_relief(const struct giem_anomaly *anomaly, const struct giem_stand *stand);

/* They reach above the highest site. The caller frees the depths. */
struct giem_levels giem_levels_for(const struct giem_anomaly *anomaly, double highest);
struct giem_ladder giem_ladder_for(const struct giem_anomaly *anomaly, const struct giem_levels *levels,
                                   const struct giem_stand *stand);

/* The host's vertical conductivity, which turns the current of depths.h at a level into the site's Ez. */
giem_complex giem_host_vertical(const struct giem_anomaly *anomaly, const struct giem_stand *stand, double level);

#endif
