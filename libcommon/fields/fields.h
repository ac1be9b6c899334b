/* E and H at the sites, for a block of solved sources. */
#ifndef GIEM_FIELDS_FIELDS_H
#define GIEM_FIELDS_FIELDS_H

#include "fields/scattered.h"
#include "model/survey.h"

/* Both are [source][site][GIEM_FIELDS], in V/m and A/m. */
struct giem_site_fields {
    giem_complex *normal, *total;
};

/* A block of sources, and their solution. */
struct giem_solved {
    struct giem_scattering scattering;
    const struct giem_source *sources;
    bool *embedded; /* for each: see fields/embedded.h */
};

/* Collective. `field` is the solution, as [source][cell][function]. Borrows its arguments. */
struct giem_solved giem_solved_block(const struct giem_anomaly *anomaly, const struct giem_source *sources,
                                     size_t count, const giem_complex *field);
void giem_solved_free(struct giem_solved *solved);

/* What the cells' fields are added to, as [point][GIEM_FIELDS]: the source's own in the host, unless it is embedded. */
void giem_incident_fields(const struct giem_solved *solved, size_t source, const double *points, size_t count,
                          giem_complex *fields);

/* Collective; every rank gets all. Under topography it leaves the normal fields to terrain.h. */
struct giem_site_fields giem_fields_at(const struct giem_solved *solved, const struct giem_sites *sites);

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
