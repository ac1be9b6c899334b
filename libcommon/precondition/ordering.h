/* Numbers a mesh's elements by nested dissection: each plane of elements after the two sides that it parts.
 *
 * Where only faces link the elements, an oblique plane of the lattice parts them too, and with fewer elements for its
 * area. Taking those as well leaves far less fill than the planes along the axes alone, and a graph partitioner would
 * take longer than the factoring. */
#ifndef GIEM_PRECONDITION_ORDERING_H
#define GIEM_PRECONDITION_ORDERING_H

#include "precondition/mesh.h"

/* Gives each element's place in the order of elimination. */
uint32_t *giem_order_elements(const struct giem_mesh *mesh);

#endif
