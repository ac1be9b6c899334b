/* What sensitivities are taken of. The parameters are ln(conductivity) in the cells of a mesh, as [y][x][z]. */
#ifndef GIEM_SENSITIVITY_SETUP_H
#define GIEM_SENSITIVITY_SETUP_H

#include "design/design.h"
#include "solve/settings.h"

struct giem_sensing {
    const struct giem_earth *earth;
    /* The earth's conductivity in each cell. Its anomaly is the space that the parameters hold: infinite where the
     * outermost ones continue outward. With NULL there are no derivatives, and the cells are those of giem-run. */
    const struct giem_cube *mesh;
    const struct giem_grid_wish *wish;
    const struct giem_sources *sources;
    const struct giem_sites *sites;
    size_t periods;
    const double *period;
    struct giem_settings settings;
    bool exact; /* many digits are wanted, and not just the settings' tolerance */
};

static inline size_t giem_parameter_count(const struct giem_cube *mesh)
{
    return mesh->cells[0] * mesh->cells[1] * mesh->cells[2];
}

#endif
