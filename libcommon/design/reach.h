/* How deep the field gets: along the path that conducts least at every depth, so it errs on the deep side.
 * Where a grid serves many periods, this is of the longest. */
#ifndef GIEM_DESIGN_REACH_H
#define GIEM_DESIGN_REACH_H

#include "design/method.h"

struct giem_reach {
    size_t count;
    double *top, *skin_depth; /* m; the last interval has no bottom */
    double *attenuation;      /* at each top, in skin depths from the deepest site or source, and negative above it */
};

struct giem_reach giem_reach_of(const struct giem_design *design);
void giem_reach_free(struct giem_reach *reach);

/* In skin depths; 0 at and above the deepest site or source. */
double giem_attenuation_at(const struct giem_reach *reach, double depth);
double giem_depth_of_attenuation(const struct giem_reach *reach, double attenuation);

/* Around the sites and the controlled sources. */
struct giem_box giem_survey_box(const struct giem_design *design);

enum { GIEM_MOST_SAMPLED = 1000 };

/* Some of the sites, and then some of the sources' points. */
struct giem_sample {
    size_t points, sites;
    double (*point)[3];
    uint32_t owner[2 * GIEM_MOST_SAMPLED]; /* the number of each point's site or source */
};

struct giem_sample giem_sample_of_survey(const struct giem_design *design);

/* From one of those points to the nearest of the other kind that it is measured with. Infinite where there is none. */
double giem_nearest_offset(const struct giem_design *design, const struct giem_sample *sample, size_t n);

#endif
