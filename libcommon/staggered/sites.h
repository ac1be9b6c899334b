/* E and H at the sites, as a linear map of the field on the edges, and its transpose. Each component is trilinear
 * between its own places, as in ModEM. Only Ez keeps to the site's own layer, because it jumps between layers. */
#ifndef GIEM_STAGGERED_SITES_H
#define GIEM_STAGGERED_SITES_H

#include "layered/coupling.h"
#include "staggered/walls.h"

/* For a pair of sources. */
struct giem_edge_field {
    const struct giem_walls *walls;
    giem_lanes *inner; /* giem_edge_values: voltages; or in the transpose, currents and imbalances */
    giem_lanes *outer; /* giem_wall_values: E, or weights on it; NULL where it is 0 */
};

/* Whether the point lies within the walls, and under the two highest layers of air. */
bool giem_is_within_walls(const struct giem_grid *grid, const double point[3]);

/* Collective. Writes E, or H, into fields[source][site][GIEM_FIELDS]. */
void giem_read_at_sites(const struct giem_edge_field *field, const struct giem_sites *sites, bool magnetic,
                        giem_complex *fields);

/* The transpose of both: adds the weights as dipoles at the sites. Those on the walls are the first rank's. */
void giem_spread_from_sites(const struct giem_edge_field *field, const struct giem_sites *sites,
                            const giem_complex *weights);

/* Adds a current on one edge, with the imbalance that it makes. */
void giem_add_edge_current(const struct giem_yee *yee, giem_lanes *currents, struct giem_yee_place edge,
                           giem_lanes current);

#endif
