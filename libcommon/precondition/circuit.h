/* Junctions on a lattice, and a resistor on each link between two of them. A junction is a cell, or a node of a
 * staggered grid; either way its links are called its faces. Junctions are ordered by y, then x, then z. */
#ifndef GIEM_PRECONDITION_CIRCUIT_H
#define GIEM_PRECONDITION_CIRCUIT_H

#include "support/numbers.h"

/* Current flows from the low junction to the high one. The ground comes after all the junctions. */
struct giem_branch {
    uint32_t low, high;
    float conductance; /* S */
};

/* Junction n's high faces are 3 n + axis. The low faces that no other junction has come after all those. */
struct giem_junction {
    uint32_t low_face[3];
    bool in_span[2]; /* its top and its bottom face, as nodes.h sets it */
};

struct giem_circuit {
    size_t junctions, faces;
    struct giem_junction *junction;
    struct giem_branch *face;
    uint32_t (*index)[3]; /* [junction]: on the lattice */
    double *skin_depths;  /* [junction]: its height in them; NULL where the circuit serves all periods */
};

/* With room for so many faces, of which the junctions' own are counted. */
struct giem_circuit giem_circuit_new(size_t junctions, size_t faces);
void giem_circuit_free(struct giem_circuit *circuit);
double giem_circuit_bytes(double junctions, double faces);

#endif
