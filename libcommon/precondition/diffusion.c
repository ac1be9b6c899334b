#include "precondition/diffusion.h"

/* 1/m: over the distance that the field spreads past a face that has no neighbour. */
static double over_fading(enum giem_boundary boundary, const struct giem_medium *medium, size_t axis, double omega_mu)
{
    if (boundary == GIEM_SAME_CELL) return 0;
    const double narrowest = fmin(medium->width[0], medium->width[1]);
    const double spread = GIEM_FADING * narrowest;
    const double decay = sqrt(1 / (spread * spread) + (boundary == GIEM_OPEN_AIR ? 0 : omega_mu * medium->outside[0]));
    return 1 / (medium->width[axis] / 2 + 1 / decay);
}

struct giem_diffusion giem_diffusion_in(const struct giem_patch_mesh *mesh, size_t n)
{
    const struct giem_grid *grid = &mesh->anomaly->grid;
    const struct giem_element *element = &mesh->element[n];
    const struct giem_medium medium = giem_medium_of(mesh, n);
    const double omega_mu = giem_omega(mesh->anomaly->period) * GIEM_MU0;
    struct giem_diffusion own = {.height = medium.width[2],
                                 .volume = medium.width[0] * medium.width[1] * medium.width[2]};
    for (size_t axis = 0; axis < 3; axis++) own.sigma[axis] = medium.inside[axis];
    for (size_t side = 0; side < GIEM_SIDES; side++) {
        const size_t axis = side / 2;
        const double area = giem_face_area(&medium, axis);

        if (element->neighbour[side] == GIEM_NOTHING) {
            const enum giem_boundary boundary = giem_boundary_at(grid, element->index, side);
            own.leak[axis] += area * over_fading(boundary, &medium, axis, omega_mu) / omega_mu;
            continue;
        }
        const size_t index = giem_max(mesh->element[element->neighbour[side]].index[axis], 1);
        const double distance =
            (medium.width[axis] + giem_width(grid, axis, giem_min(index, grid->cells[axis]) - 1)) / 2;
        own.link[side] = area / (distance * omega_mu);
    }
    return own;
}
