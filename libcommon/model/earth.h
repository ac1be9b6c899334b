/* The earth as the user describes it. */
#ifndef GIEM_MODEL_EARTH_H
#define GIEM_MODEL_EARTH_H

#include "model/body.h"
#include "model/cube.h"
#include "model/ground.h"

/* Bodies cover the cube, which covers the layers; a later body covers an earlier one. All are cut off at the ground. */
struct giem_earth {
    struct giem_layers layers;
    struct giem_cube cube; /* no cells where there is none */
    size_t bodies;
    struct giem_body *body;
    struct giem_ground ground;
};

void giem_earth_free(struct giem_earth *earth);

/* Takes a cube that has a value in every cell apart into the layers and an anomaly. An earth that has no layers yet
 * gets them from the cube's outermost cells. */
struct giem_cube_findings giem_embed_cube(struct giem_earth *earth, bool continues);

/* Around all that is not background. It is infinite on each side where structure has no end. */
struct giem_box giem_earth_bounds(const struct giem_earth *earth);

/* Around the faces at which the structure changes. Along an axis where it never does, low is above high. */
struct giem_box giem_earth_faces(const struct giem_earth *earth);

/* Whether it is only layers, perhaps under a level ground and a sea. */
bool giem_earth_is_empty(const struct giem_earth *earth);
bool giem_earth_has_cube(const struct giem_earth *earth); /* one that differs from the layers */
bool giem_earth_has_oblique_body(const struct giem_earth *earth);
bool giem_earth_is_endless_across(const struct giem_earth *earth);

/* The best conductor's skin depth between two depths; infinite where there is no body. */
double giem_least_skin_depth(const struct giem_earth *earth, double top, double bottom, double period);

bool giem_earth_is_dispersive(const struct giem_earth *earth);

#endif
