/* The equation of the screen. For each component of the
 * induced field u, and each element of volume V:
 *
 *     (leak + i sigma V) u + sum over the faces of link (u - u beyond) = -i V J.
 *
 * A link is a face's area over omega mu and the distance to the next centre. */
#ifndef GIEM_PRECONDITION_DIFFUSION_H
#define GIEM_PRECONDITION_DIFFUSION_H

#include "precondition/mesh.h"

struct giem_diffusion {
    double height, volume, sigma[3];
    double link[GIEM_SIDES], leak[3]; /* the leak is through each axis's faces that have no neighbour */
};

/* The terms of element n. */
struct giem_diffusion giem_diffusion_in(const struct giem_patch_mesh *mesh, size_t n);

/* In cell widths: the distance over which the field fades beyond the mesh. */
#define GIEM_FADING 3.0

#endif
