/* E and H at the sites as a fixed linear map of a solution, and the transpose of that map.
 *
 * giem-fields chooses its formula for each site by the conductivities around it. Here those choices are made once, for
 * the model at hand, so that the fields are smooth in the model. Each is a weighted sum of the solution's own
 * coefficients, of the integral at some points, and of the incident field. */
#ifndef GIEM_FIELDS_OBSERVER_H
#define GIEM_FIELDS_OBSERVER_H

#include "fields/scattered.h"
#include "filter/filter.h"
#include "model/survey.h"

enum giem_reading_kind {
    GIEM_OF_COEFFICIENT, /* an unknown of the solution */
    GIEM_AT_POINT,       /* a field of scattered.h, as [point][GIEM_FIELDS] */
    GIEM_AT_DEPTH,       /* one of depths.h, likewise */
    GIEM_OF_INCIDENT,    /* as [site][GIEM_FIELDS], with a point for each site */
    GIEM_READING_KINDS
};

struct giem_term {
    size_t target; /* as [site][GIEM_FIELDS] */
    size_t index;
    giem_complex weight;
};

struct giem_readings {
    size_t terms, points;
    struct giem_term *term;
    double (*point)[3];
};

struct giem_observer {
    const struct giem_anomaly *anomaly;
    size_t sites, width; /* it takes so many solutions at once */
    struct giem_readings of[GIEM_READING_KINDS];
    struct giem_filter filter;
    struct giem_depths *depths;
};

struct giem_watch {
    const struct giem_sites *sites;
    size_t width;
    double filter_step;
};

/* For a team of one. Borrows the anomaly. */
struct giem_observer giem_observer_of(const struct giem_anomaly *anomaly, const struct giem_watch *watch);
void giem_observer_free(struct giem_observer *observer);

/* Adds the cells' part to fields[solution][site][GIEM_FIELDS]. */
void giem_observe(const struct giem_observer *observer, const struct giem_scattering *scattering, giem_complex *fields);

/* Adds the incident field's part, for one source. */
void giem_observe_incident(const struct giem_observer *observer, const giem_complex *incident, giem_complex *fields);

/* What weights on the sites' fields amount to, for each unit of volume. Both are [solution][cell][function]. */
struct giem_adjoint_source {
    giem_complex *field;   /* on the excess current: by reciprocity, the field in the host of dipoles at the sites */
    giem_complex *current; /* on E itself */
};

/* Adds to both. */
void giem_observe_transposed(const struct giem_observer *observer, const giem_complex *weights,
                             struct giem_adjoint_source source);

/* Makes the terms and the points; terms.c has it. */
void giem_list_readings(struct giem_observer *observer, const struct giem_watch *watch);

#endif
