/* What lies in one cell, for the two ways of averaging it. */
#ifndef GIEM_MODEL_CONTENTS_H
#define GIEM_MODEL_CONTENTS_H

#include "model/earth.h"

/* The bodies in a cell form a list, the latest first, down to one that fills it. */
struct giem_link {
    const struct giem_body *body;
    giem_complex sigma[3];
    bool fills;
    bool by_line; /* see faces.h */
    size_t next;  /* one more than its index; 0 ends the list */
};

struct giem_contents {
    const struct giem_cube *cube;
    struct giem_box box;
    const struct giem_link *links;
    size_t first;
    const giem_complex *background;
};

static inline void giem_sample(const struct giem_contents *cell, const double point[3], bool with_those_by_line,
                               giem_complex sigma[3])
{
    const giem_complex *found = NULL;
    for (size_t next = cell->first; next && !found; next = cell->links[next - 1].next) {
        const struct giem_link *link = &cell->links[next - 1];
        if (link->by_line && !with_those_by_line) continue;
        if (link->fills || giem_body_holds(link->body, point)) found = link->sigma;
    }
    const double imported = !found && cell->cube->conductivity ? giem_cube_sample(cell->cube, point) : 0;
    if (!found) found = cell->background;
    for (size_t axis = 0; axis < 3; axis++) sigma[axis] = imported > 0 ? imported : found[axis];
}

#endif
