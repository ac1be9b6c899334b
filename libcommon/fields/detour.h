/* E at sites in or beside cut cells. Such a cell's field is a mixture of two rocks', and E jumps between them. So E is
 * taken at two places in whole cells of the site's own rock, straight away from the face, and extrapolated back to the
 * site. */
#ifndef GIEM_FIELDS_DETOUR_H
#define GIEM_FIELDS_DETOUR_H

#include "fields/fields.h"
#include "model/earth.h"

enum giem_footing {
    GIEM_IN_WHOLE_CELL, /* or outside the grid */
    GIEM_NEAR_WHOLE_CELLS,
    GIEM_IN_MIXTURE /* its rock is too thin here to fill a cell */
};

/* Only the earth's bodies count. */
enum giem_footing giem_footing_of(const struct giem_earth *earth, const struct giem_grid *grid, const double point[3]);

/* As giem_fields_at, but with that E wherever it can be had. */
struct giem_site_fields giem_fields_in_own_rock(const struct giem_earth *earth, const struct giem_solved *solved,
                                                const struct giem_sites *sites);

#endif
