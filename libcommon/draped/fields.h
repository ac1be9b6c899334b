/* E and H at the sites, from solutions on a draped grid. Fields are [source][site][GIEM_FIELDS]. */
#ifndef GIEM_DRAPED_FIELDS_H
#define GIEM_DRAPED_FIELDS_H

#include "model/anomaly.h"
#include "model/survey.h"

struct giem_draped_sighting {
    const struct giem_anomaly *anomaly;
    const struct giem_source *sources;
    size_t count;
    const struct giem_sites *sites;
    const giem_complex *solution;
};

/* Collective, as is the next. The solutions are the sources' own. */
void giem_draped_fields(const struct giem_draped_sighting *sighting, giem_complex *fields);

/* By reciprocity. The solutions are those of giem_dipoles_at the sites. */
void giem_swapped_draped_fields(const struct giem_draped_sighting *sighting, giem_complex *fields);

#endif
