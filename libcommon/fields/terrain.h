/* E and H at the sites of a case with topography.
 *
 * E on and near the ground is fitted (fit.h). A cut cell spreads its current over all of itself, so H inside it is
 * wrong by that current. But H is smooth on the side that conducts less, in the air above land and in the rock beneath
 * the sea. So it is taken on the edges between whole layers on that side (depths.h), and extrapolated to the site.
 *
 * The normal fields are those of a level ground, with each site and source as high above it as above its own. */
#ifndef GIEM_FIELDS_TERRAIN_H
#define GIEM_FIELDS_TERRAIN_H

#include "fields/detour.h"

/* As giem_fields_in_own_rock, which serves the sites that are deep in the rock or the sea. */
struct giem_site_fields giem_fields_on_terrain(const struct giem_earth *earth, const struct giem_solved *solved,
                                               const struct giem_sites *sites);

#endif
