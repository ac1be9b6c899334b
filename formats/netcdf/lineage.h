/* What a file was made from. Files belong together where they agree on all that both name. */
#ifndef GIEM_FORMATS_NETCDF_LINEAGE_H
#define GIEM_FORMATS_NETCDF_LINEAGE_H

#include "model/earth.h"
#include "model/survey.h"
#include "solve/settings.h"
#include "transient/instrument.h"

enum giem_origin {
    GIEM_OF_LAYERS,
    GIEM_OF_GRID,
    GIEM_OF_EARTH,
    GIEM_OF_SOURCES,
    GIEM_OF_SITES,
    GIEM_OF_SYSTEM,
    GIEM_ORIGINS
};

/* A hash or a period of 0 means that the file does not depend on it. */
struct giem_lineage {
    uint64_t hash[GIEM_ORIGINS];
    double period;
};

extern const char *const giem_origin_names[GIEM_ORIGINS];

/* The name of the first thing on which they disagree, or NULL. */
const char *giem_lineage_conflict(const struct giem_lineage *a, const struct giem_lineage *b);
void giem_lineage_merge(struct giem_lineage *into, const struct giem_lineage *from);

uint64_t giem_hash_layers(const struct giem_layers *layers);
uint64_t giem_hash_grid(const struct giem_grid *grid);
uint64_t giem_hash_earth(const struct giem_earth *earth);
uint64_t giem_hash_sources(const struct giem_sources *sources, const struct giem_settings *settings);
uint64_t giem_hash_sites(const struct giem_sites *sites);
uint64_t giem_hash_instrument(const struct giem_instrument *instrument);

#endif
