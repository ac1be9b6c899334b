/* A line in plan, along which a section or a profile is drawn. It may bend. */
#ifndef GIEM_FORMATS_PLOT_LINE_H
#define GIEM_FORMATS_PLOT_LINE_H

#include "model/survey.h"

/* Of a line's length: how far from it a site still counts as on it. */
#define GIEM_NEAR_LINE 0.05

struct giem_line {
    size_t points;
    double (*point)[2];
    double *along; /* m from the first point to each */
};

/* From points that are parted by ':'. Each is a site's name, or x,y in metres, or such as 19.4S,135.9E. */
struct giem_line giem_line_of(const char *text, const struct giem_sites *sites);
/* The straight one that the sites lie nearest to, from the first of them to the last. */
struct giem_line giem_line_through(const struct giem_sites *sites);
void giem_line_free(struct giem_line *line);

static inline double giem_length_of(const struct giem_line *line) { return line->along[line->points - 1]; }

void giem_point_on_line(const struct giem_line *line, double along, double point[2]);
/* How far along the line its nearest point is; and how far aside, which goes to the last argument. */
double giem_place_on_line(const struct giem_line *line, const double point[2], double *aside);

#endif
