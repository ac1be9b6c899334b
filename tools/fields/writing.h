/* Writes one period's fields file, for giem-fields. */
#ifndef GIEM_TOOLS_FIELDS_WRITING_H
#define GIEM_TOOLS_FIELDS_WRITING_H

#include "formats/netcdf/estimates.h"
#include "scheme/scheme.h"

struct giem_fields_job {
    struct giem_lineage lineage;
    const struct giem_earth *shapes;
    const struct giem_anomaly *anomaly;
    const struct giem_sources *sources;
    const struct giem_sites *sites;
    const struct giem_file *solution;   /* NULL for a layered earth */
    const struct giem_coarser *coarser; /* may be NULL */
    bool keeps_changes;
};

/* Collective. */
void giem_write_fields(const struct giem_fields_job *job, const char *path);

#endif
