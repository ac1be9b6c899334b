/* The inverse for the linear basis: a resistor network (network.h) with one potential in each cell, and a screen for
 * induction.
 *
 * A component's mean and slope are its values on the cell's two faces. With the mass lumped onto the faces, each face
 * is a resistor between two cells' centres, and an incident field e0 is a battery in it. The total current J = sigma_a
 * e - sigma_b e0 is then found in three steps:
 *
 *     1. the network's current, driven by (sigma_a - sigma_b) e0;
 *     2. the field that this current induces (screen.h);
 *     3. the network's current again, driven by sigma_a times that field, added to the first.
 *
 * Both currents are exactly free of divergence, which is all that a high contrast needs. Complex conductivities count
 * by their size. */
#ifndef GIEM_PRECONDITION_CELL_INVERSE_H
#define GIEM_PRECONDITION_CELL_INVERSE_H

#include "precondition/inverse.h"

extern const struct giem_inverse_type giem_network_inverse;

#endif
