/* The normal fields under topography. They are those of a level ground, with each site and source as high above it as
 * above its own. */
#ifndef GIEM_LAYERED_LEVEL_H
#define GIEM_LAYERED_LEVEL_H

#include "layered/coupling.h"
#include "model/anomaly.h"
#include "model/survey.h"

/* Collective: one source's normal fields, written over zeros. The level is that of the ground at the source's first
 * point. For a plane wave it is z = 0, without a sea. The case need have no ground. */
void giem_level_fields(const struct giem_anomaly *anomaly, const struct giem_source *source,
                       const struct giem_sites *sites, giem_complex *normal);

#endif
