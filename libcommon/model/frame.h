/* Where a case's x (north) and y (east) lie on the earth, by PROJ. Places are [latitude, longitude], in degrees on
 * WGS 84. */
#ifndef GIEM_MODEL_FRAME_H
#define GIEM_MODEL_FRAME_H

#include "support/numbers.h"

enum { GIEM_LONGEST_CRS = 255 };

struct giem_frame {
    /* Without a crs, the place of x = y = 0 in a transverse Mercator with unit scale on its meridian. With one, a place
     * in the survey. */
    double origin[2];
    char crs[GIEM_LONGEST_CRS + 1]; /* as PROJ names it; empty where there is none */
};

/* NULL for a projected system; otherwise what is wrong with it. */
const char *giem_fault_of_crs(const char *crs);

/* For one thread at a time. A place that the projection does not reach gives infinite metres, and such a position the
 * origin. */
void giem_project(const struct giem_frame *frame, const double geographic[2], double position[2]);
void giem_unproject(const struct giem_frame *frame, const double position[2], double geographic[2]);

#endif
