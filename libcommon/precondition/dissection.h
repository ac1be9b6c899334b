/* Numbers the faces between cells by nested dissection: each plane of faces after the two sides that it parts.
 * The cells' lattice gives good planes at once, where a graph partitioner takes longer than the factoring. */
#ifndef GIEM_PRECONDITION_DISSECTION_H
#define GIEM_PRECONDITION_DISSECTION_H

#include "support/numbers.h"

#define GIEM_NO_FACE UINT32_MAX

struct giem_element {
    uint32_t index[3];
    uint32_t neighbour[6]; /* the element across the low and the high face of each axis, or GIEM_NO_FACE */
    uint32_t face[6];      /* the result; GIEM_NO_FACE where there is no neighbour */
};

/* Returns the number of faces. */
size_t giem_dissect(struct giem_element *elements, size_t count);

#endif
