/* The rules for E and H at a site. They are written here alone, as weighted sums of readings of a solution.
 *
 * - Away from the active cells, a site reads the integral at its own place.
 * - On or in an active cell, E comes from places clear of the cells' edges, or from the coefficients (contact.h).
 * - In or beside a cell that a body cuts, E is extrapolated from whole cells (detour.h).
 * - On and near the relief, E is fitted (fit.h) and H is extrapolated (ladder.h).
 *
 * Where the conductivities decide between rules, each rule has a share that is smooth in them. */
#ifndef GIEM_FIELDS_TERMS_H
#define GIEM_FIELDS_TERMS_H

#include "fields/ladder.h"
#include "layered/coupling.h"
#include "model/earth.h"
#include "model/survey.h"

/* But for the first kind, the readings are the fields at some points, as [point][GIEM_FIELDS]. */
enum giem_reading_kind {
    GIEM_OF_COEFFICIENT, /* an unknown of the solution on this rank */
    GIEM_OF_FIT,         /* E of fit.h */
    GIEM_AT_POINT,       /* the anomalous field of scattered.h */
    GIEM_AT_DEPTH,       /* that of depths.h */
    GIEM_OF_INCIDENT,    /* the source's own field in the host; a site's first point is its own place */
    GIEM_READING_KINDS
};

struct giem_term {
    size_t target; /* as [site][GIEM_FIELDS] */
    size_t index;
    giem_complex weight;
};

/* In the order of the sites. */
struct giem_readings {
    size_t terms, points;
    struct giem_term *term;
    double (*point)[3];
    size_t *first_point; /* of each site, and one more */
};

/* The weights of a site depend on the conductivities within so many cells of this one. */
struct giem_neighbourhood {
    size_t cell[3], reach;
};

struct giem_terms {
    struct giem_readings of[GIEM_READING_KINDS];
    struct giem_stand *stand; /* of each fit, in place of its point */
    size_t neighbourhoods;
    struct giem_neighbourhood *neighbourhood;
};

/* All that the rules go by. */
struct giem_observed {
    const struct giem_anomaly *anomaly;
    const struct giem_earth *shapes; /* the bodies that may cut cells, or NULL */
    const struct giem_sites *sites;
    double in_cells; /* the largest share that any source of the case has in the cells */
    struct giem_levels levels;
};

/* Collective. The first of these sites has the number 0 in the terms. */
struct giem_terms giem_terms_of(const struct giem_observed *observed, struct giem_range sites);
void giem_terms_free(struct giem_terms *terms);

#endif
