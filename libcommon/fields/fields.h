/* E and H at the sites, for a block of solved sources. */
#ifndef GIEM_FIELDS_FIELDS_H
#define GIEM_FIELDS_FIELDS_H

#include "layered/coupling.h"
#include "model/anomaly.h"
#include "model/survey.h"

/* Both are [source][site][GIEM_FIELDS], in V/m and A/m. */
struct giem_site_fields {
    giem_complex *normal, *total;
};

/* Collective; every rank gets all. `field` is the solution, as [source][cell][function]. */
struct giem_site_fields giem_fields_at(const struct giem_anomaly *anomaly, const struct giem_source *sources,
                                       size_t count, const giem_complex *field, const struct giem_sites *sites);
void giem_site_fields_free(struct giem_site_fields *fields);

#endif
