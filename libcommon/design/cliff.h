/* Ground that is too steep for a draped grid. Its cells there are so sheared that the error falls unevenly from level
 * to level, and the estimate may miss it. */
#ifndef GIEM_DESIGN_CLIFF_H
#define GIEM_DESIGN_CLIFF_H

#include "design/method.h"

struct giem_cliff {
    double point[3];
    double height; /* m; 0 where there is none */
    double degrees;
};

/* The highest of those that are near enough to the survey to matter. */
struct giem_cliff giem_find_cliff(const struct giem_design *design);

#endif
