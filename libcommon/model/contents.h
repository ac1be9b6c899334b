/* What lies in one cell, for the two ways of averaging it. */
#ifndef GIEM_MODEL_CONTENTS_H
#define GIEM_MODEL_CONTENTS_H

#include <string.h>

#include "model/earth.h"

/* The bodies in a cell form a list, the latest first, down to one that fills it. */
struct giem_link {
    const struct giem_body *body;
    giem_complex sigma[3];
    bool fills;
    double thickness; /* in cells, unless it fills this one */
    size_t next;      /* one more than its index; 0 ends the list */
};

struct giem_contents {
    const struct giem_cube *cube;
    struct giem_box box;
    const struct giem_link *links;
    size_t first;
    const giem_complex *background;
};

static inline bool giem_link_holds(const struct giem_link *link, const double point[3])
{
    return link->fills || giem_body_holds(link->body, point);
}

/* What lies beneath all bodies. */
static inline void giem_sample_beneath(const struct giem_contents *cell, const double point[3], giem_complex sigma[3])
{
    const double imported = cell->cube->conductivity ? giem_cube_sample(cell->cube, point) : 0;
    for (size_t axis = 0; axis < 3; axis++) sigma[axis] = imported > 0 ? imported : cell->background[axis];
}

static inline void giem_sample(const struct giem_contents *cell, const double point[3], giem_complex sigma[3])
{
    size_t next = cell->first;
    while (next && !giem_link_holds(&cell->links[next - 1], point)) next = cell->links[next - 1].next;
    if (next) memcpy(sigma, cell->links[next - 1].sigma, sizeof cell->links->sigma);
    else giem_sample_beneath(cell, point, sigma);
}

#endif
