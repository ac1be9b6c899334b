/* A coordinate reference system, by PROJ. A place is [latitude, longitude], in degrees on WGS 84. A position is
 * [northing, easting] in metres, or in a geographic system its own latitude and longitude. For one thread at a time. */
#ifndef GIEM_MODEL_SYSTEM_H
#define GIEM_MODEL_SYSTEM_H

#include "support/numbers.h"

struct giem_system;

/* From a code, a PROJ string or WKT. A height datum is passed over. Returns NULL for what PROJ does not know, and for a
 * system that is neither projected nor geographic. Unless `datum` is NULL, that geographic system replaces its own. */
struct giem_system *giem_system_open(const char *definition, const char *datum);
/* The transverse Mercator about a place, with unit scale on its meridian. */
struct giem_system *giem_system_about(const double origin[2]);
void giem_system_free(struct giem_system *system);

struct giem_system_facts {
    const char *name;
    bool geographic;
    bool backward; /* an axis points south or west */
    double metres; /* in a projected system's own unit */
};

struct giem_system_facts giem_facts_of(const struct giem_system *system);

/* Its code with EPSG, or 0. */
uint32_t giem_epsg_code(const struct giem_system *system);
/* The caller frees both. The first is a code, or else a PROJ string. */
char *giem_short_definition(const struct giem_system *system);
char *giem_wkt_of(const struct giem_system *system);

/* Both give infinite numbers for what the system does not reach. */
void giem_to_system(const struct giem_system *system, const double place[2], double position[2]);
void giem_from_system(const struct giem_system *system, const double position[2], double place[2]);

#endif
