/* The equation of the screen, on a patch's elements and on ever fewer columns of them. For each component of the
 * induced field u, and each element of volume V:
 *
 *     (leak + i sigma V) u + sum over the faces of link (u - u beyond) = -i V J.
 *
 * A link is a face's area over omega mu and the distance to the next centre. */
#ifndef GIEM_PRECONDITION_DIFFUSION_H
#define GIEM_PRECONDITION_DIFFUSION_H

#include "precondition/mesh.h"

struct giem_diffusion_element {
    uint32_t index[3], neighbour[GIEM_SIDES]; /* GIEM_NOTHING where there is none */
    double volume, mass[3];                   /* the second is sigma V */
    double link[GIEM_SIDES], leak[3];         /* the leak is through each axis's faces that have no neighbour */
};

/* The elements are ordered by y, then x, then z. */
struct giem_diffusion {
    size_t count, columns[2];
    struct giem_diffusion_element *element;
    double *width[2]; /* by an element's index; 0 where no element has it */
};

struct giem_diffusion giem_diffusion_on(const struct giem_mesh *mesh);

/* Joins the narrowest columns in pairs, and writes where each element goes. */
struct giem_diffusion giem_diffusion_coarsened(const struct giem_diffusion *fine, uint32_t *parent);

/* The largest share that the links across take of a column's terms. Where it is small the columns hardly feel each
 * other. */
double giem_diffusion_coupling(const struct giem_diffusion *diffusion);

void giem_diffusion_free(struct giem_diffusion *diffusion);

#endif
