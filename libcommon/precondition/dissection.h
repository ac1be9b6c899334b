/* Numbers the faces between cells by nested dissection (George 1973): each plane of faces after the two sides that it
 * parts. The cells' lattice gives good planes at once, where a graph partitioner takes longer than the factoring. */
#ifndef GIEM_PRECONDITION_DISSECTION_H
#define GIEM_PRECONDITION_DISSECTION_H

#include "precondition/mesh.h"

/* Fills face[element][side], and returns the number of faces. The shell's outer faces get GIEM_NOTHING. */
size_t giem_order_faces(const struct giem_patch_mesh *mesh, uint32_t *face);

#endif
