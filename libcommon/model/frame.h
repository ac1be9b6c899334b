/* Where a case's x (north) and y (east) lie on the earth, by PROJ. Places are [latitude, longitude], in degrees on
 * WGS 84. */
#ifndef GIEM_MODEL_FRAME_H
#define GIEM_MODEL_FRAME_H

#include "model/system.h"

/* Of WGS 84. */
#define GIEM_EQUATOR_RADIUS 6378137.0
#define GIEM_INVERSE_FLATTENING 298.257223563

enum { GIEM_LONGEST_CRS = 255 };

struct giem_frame {
    /* Without a crs, the place of x = y = 0 in a transverse Mercator with unit scale on its meridian. With one, a place
     * in the survey. */
    double origin[2];
    char crs[GIEM_LONGEST_CRS + 1]; /* as PROJ names it; empty where there is none */
};

/* Files store an origin of (0, 0) for none. */
static inline bool giem_is_on_earth(const struct giem_frame *frame)
{
    return *frame->crs || frame->origin[0] != 0 || frame->origin[1] != 0;
}

bool giem_same_frame(const struct giem_frame *a, const struct giem_frame *b);
struct giem_system *giem_system_of(const struct giem_frame *frame);

/* NULL for a projected system whose axes point north and east; otherwise what is wrong with it. */
const char *giem_fault_of_crs(const char *crs);

/* For one thread at a time. A place that the projection does not reach gives infinite metres, and such a position the
 * origin. */
void giem_project(const struct giem_frame *frame, const double geographic[2], double position[2]);
void giem_unproject(const struct giem_frame *frame, const double position[2], double geographic[2]);

/* Degrees from x towards y, at a position. */
double giem_true_north(const struct giem_frame *frame, const double position[2]);
/* Of all directions at a position, the frame's metres in a true one that are farthest from 1. */
double giem_worst_scale(const struct giem_frame *frame, const double position[2]);

/* Whether the system gives the frame's own positions, around one of them. */
bool giem_agrees_with(const struct giem_frame *frame, const struct giem_system *system, const double position[2]);

#endif
