/* The staggered grid. It has cells everywhere, up to walls where E is given.
 *
 * An imported mesh that carries its own padding is taken as it is, with ModEM's air. Any other cells are continued to
 * the surface and past the survey, and then outward and downward until the walls no longer matter. */
#ifndef GIEM_DESIGN_STAGGERED_H
#define GIEM_DESIGN_STAGGERED_H

#include "design/method.h"

/* Whether the staggered grid would be the imported mesh, with the walls where that ends. */
bool giem_takes_whole_mesh(const struct giem_design *design);

/* Fills a grid that has no cells yet with those of the mesh. */
void giem_take_whole_mesh(struct giem_grid *grid, const struct giem_design *design);

/* Adds all the other cells to a grid that covers the structure, and is refined as wished. */
void giem_surround(struct giem_grid *grid, const struct giem_design *design);

/* For either. Sets the basis, the air and the host. */
void giem_finish_staggered(struct giem_grid *grid, const struct giem_design *design);

/* The host changes only the number of iterations, and they are fewest near each layer's geometric mean. A layer that
 * holds both air and rock must have air, or the residual would not see the field there. */
struct giem_layers giem_mean_host(const struct giem_grid *grid, const struct giem_earth *earth);

/* How much the ends of a whole mesh may matter at the design's period. */
struct giem_nearness {
    double bottom_error; /* of the impedance, as a fraction, in layers that are the mesh's mean */
    double penetration;  /* m: the size of that impedance over omega mu */
    double to_wall;      /* m, from the site that is nearest to a wall; infinite where the model has only layers */
    size_t site;
};

struct giem_nearness giem_nearness_of_ends(const struct giem_grid *grid, const struct giem_design *design);

/* In skin depths: where a staggered or a draped grid ends. The bottom is seen through twice as many. */
#define GIEM_BOTTOM_ATTENUATION 4.0

#endif
