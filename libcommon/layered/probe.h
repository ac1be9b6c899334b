/* The vertical integrals between one depth and every layer of cells, expanded in Gaussians.
 * They give the fields of the cells' currents at that depth, and by reciprocity a source's field in the cells. */
#ifndef GIEM_LAYERED_PROBE_H
#define GIEM_LAYERED_PROBE_H

#include "filter/filter.h"
#include "layered/coupling.h"

struct giem_probe {
    const struct giem_filter *filter;
    size_t nz;
    struct giem_profiles profiles;
    bool at_surface;
    giem_complex *kernel; /* [port][profile][lambda][z] */
};

struct giem_probe giem_probe_at(const struct giem_grid *grid, const struct giem_layers *layers, double period,
                                const struct giem_filter *filter, double depth);
void giem_probe_free(struct giem_probe *probe);

/* No current crosses the surface, which spares MT sites four ports' worth of work. */
static inline bool giem_vanishes_at_surface(enum giem_port port)
{
    return port == GIEM_TM_MAGNETIC || port == GIEM_TM_VERTICAL;
}

static inline bool giem_probe_vanishes(const struct giem_probe *probe, enum giem_port port)
{
    return probe->at_surface && giem_vanishes_at_surface(port);
}

/* The upper or lower integral of a slab that starts at `top`, against a polynomial of the cell between two depths.
 * A site may cut a cell in two, so the cell's polynomial is expanded in those of the slab. */
giem_complex giem_slab_in_cell(const struct giem_slab *slab, double top, const double cell[2],
                               struct giem_weighting weighting, bool is_upper);

/* Writes the coefficients [gaussian][z] of the kernel that will take so many horizontal derivatives. */
void giem_probe_fit(const struct giem_probe *probe, enum giem_port port, size_t profile, size_t derivatives,
                    giem_complex *coefficients);

#endif
