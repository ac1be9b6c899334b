/* What a body does to the responses: the difference between the fields files of one survey with it and without it. */
#ifndef GIEM_FORMATS_NETCDF_EFFECT_H
#define GIEM_FORMATS_NETCDF_EFFECT_H

#include "formats/netcdf/result_files.h"

/* A row is a site's impedance tensor, or one source's E and H there. */
struct giem_effect {
    bool of_impedance;
    size_t sources, sites; /* an impedance counts as one source */
    giem_complex (*with)[GIEM_FIELDS], (*without)[GIEM_FIELDS];
};

/* Refuses files of different surveys or periods. */
struct giem_effect giem_read_effect(const char *with, const char *without);
void giem_effect_free(struct giem_effect *effect);

/* The size of the difference over that with the body: of the tensor or of E, and then of H or 0. If `other` is not
 * NULL, its difference is taken away first. */
void giem_size_of_effect(const struct giem_effect *effect, const struct giem_effect *other, size_t row, double size[2]);

/* Z without the body over Z with it, for xy (0) or yx (1). */
static inline giem_complex giem_ratio_of_impedances(const struct giem_effect *effect, size_t site, size_t mode)
{
    return effect->without[site][1 + mode] / effect->with[site][1 + mode];
}

#endif
