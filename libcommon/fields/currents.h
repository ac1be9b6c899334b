/* The excess currents of this rank's rows as whole planes, for matrix products. */
#ifndef GIEM_FIELDS_CURRENTS_H
#define GIEM_FIELDS_CURRENTS_H

#include "fields/scattered.h"
#include "filter/filter.h"

struct giem_currents {
    const struct giem_anomaly *anomaly;
    const struct giem_filter *filter;
    size_t sources, layer_size;
    double *value; /* [function][z][re, im][row][source][x]; the caller frees it */
};

struct giem_currents giem_lay_out_currents(const struct giem_scattering *scattering, const struct giem_filter *filter);

/* A point, and its place in the caller's list. */
struct giem_placed {
    double point[3];
    size_t index;
};

#endif
