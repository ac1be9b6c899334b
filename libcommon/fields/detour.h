/* E at sites in or beside cut cells. Such a cell's field is a mixture of two rocks', and E jumps between them. So E is
 * taken at two places in whole cells of the site's own rock, straight away from the face, and extrapolated back to the
 * site. */
#ifndef GIEM_FIELDS_DETOUR_H
#define GIEM_FIELDS_DETOUR_H

#include "model/earth.h"

enum giem_footing {
    GIEM_IN_WHOLE_CELL, /* or outside the grid */
    GIEM_NEAR_WHOLE_CELLS,
    GIEM_IN_MIXTURE /* its rock is too thin here to fill a cell */
};

struct giem_detour {
    enum giem_footing footing;
    double point[2][3], weight[2]; /* where it is near whole cells */
};

/* Only the earth's bodies count. */
struct giem_detour giem_detour_for(const struct giem_earth *earth, const struct giem_grid *grid, const double site[3]);

#endif
