/* The primary field: that of a magnetic dipole or a loop in free space. What the earth adds is the secondary field. */
#ifndef GIEM_LAYERED_PRIMARY_H
#define GIEM_LAYERED_PRIMARY_H

#include "layered/coupling.h"
#include "model/survey.h"

static inline bool giem_has_primary(const struct giem_source *source)
{
    return source->type != GIEM_PLANE_WAVE && !giem_is_grounded(source);
}

void giem_add_free_fields(const struct giem_source *source, double period, const double point[3],
                          giem_complex fields[GIEM_FIELDS]);

/* The unit ppm: a millionth of a primary vector's largest component, with its sign. nan where that is 0. */
giem_complex giem_millionth_of(const giem_complex primary[3]);

/* Adds what a receiver's own reading counts from: the primary H, if the site is in the air and the source has one. */
void giem_add_counted_primary(const struct giem_source *source, const struct giem_sites *sites, size_t site,
                              const struct giem_ground *ground, giem_complex fields[GIEM_FIELDS]);

/* The integral of the vector potential over mu, along a straight edge. That of E is zeta times it. */
double giem_free_potential_along(const struct giem_source *source, const double from[3], const double to[3]);

#endif
