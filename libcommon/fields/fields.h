/* E and H at the sites, for a block of solved sources. */
#ifndef GIEM_FIELDS_FIELDS_H
#define GIEM_FIELDS_FIELDS_H

#include "fields/observer.h"

/* Both are [source][site][GIEM_FIELDS], in V/m and A/m. */
struct giem_site_fields {
    giem_complex *normal, *total;
};

/* Collective; every rank gets all. `field` is the solution of the watch's width of sources, from `first` on. */
struct giem_site_fields giem_fields_at(const struct giem_watch *watch, const struct giem_source *first,
                                       const giem_complex *field);

/* Collective: warns of sites whose E is doubtful. */
void giem_warn_of_sites(const struct giem_anomaly *anomaly, const struct giem_sites *sites);

void giem_site_fields_free(struct giem_site_fields *fields);

/* Memory is of all ranks together, beside the active cells and their solution. */
struct giem_fields_load {
    const struct giem_grid *grid;
    size_t sites, sources, at_once, ranks, threads;
};

struct giem_cost giem_fields_cost(const struct giem_fields_load *load);

#endif
