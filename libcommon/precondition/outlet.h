/* Where a patch ends in the earth, current leaves it and spreads through the background. One resistor to the ground
 * stands for that. */
#ifndef GIEM_PRECONDITION_OUTLET_H
#define GIEM_PRECONDITION_OUTLET_H

#include "precondition/mesh.h"

/* In ohm, from the face on. */
struct giem_outlet {
    double resistance;    /* to direct current */
    giem_complex induced; /* the voltage that one ampere induces against itself out there */
};

/* For one side of element n, whose medium is given. */
struct giem_outlet giem_outlet_of(const struct giem_patch_mesh *mesh, size_t n, const struct giem_medium *medium,
                                  size_t side);

#endif
