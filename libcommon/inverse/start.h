/* A starting model from the survey's average sounding. */
#ifndef GIEM_INVERSE_START_H
#define GIEM_INVERSE_START_H

#include "sensitivity/data.h"
#include "sensitivity/mesh.h"

/* The medians over the sites and the two modes, at the periods that have any. */
struct giem_sounding {
    size_t count;
    struct giem_sounding_point {
        double period, resistivity, phase; /* s, ohm-m, and degrees in the quadrant of Zxy */
    } * point;
};

struct giem_sounding giem_average_sounding(const struct giem_data *data, const double *seconds);

/* The others need a sounding with a point. */
double giem_mean_resistivity(const struct giem_sounding *sounding);
struct giem_penetration giem_sounding_penetration(const struct giem_sounding *sounding);

/* Gives each cell the resistivity that the sounding has at its depth under the surface. */
void giem_fill_layered(struct giem_cube *mesh, const struct giem_sounding *sounding, double surface);

#endif
