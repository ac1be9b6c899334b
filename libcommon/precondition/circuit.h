/* A patch as a circuit: each element is a junction, and each face a resistor between two of them. */
#ifndef GIEM_PRECONDITION_CIRCUIT_H
#define GIEM_PRECONDITION_CIRCUIT_H

#include "precondition/mesh.h"

/* Current flows from the low junction to the high one. The ground comes after all the junctions. */
struct giem_branch {
    uint32_t low, high;
    float conductance; /* S */
};

/* Element n's high faces are 3 n + axis. The low faces that no other element has come after all those. */
struct giem_junction {
    uint32_t low_face[3], cell;
    uint32_t index[3]; /* as its element has it */
    bool cut[3];
    bool in_span[2]; /* its top and its bottom face, as nodes.h sets it */
};

/* A branch that leads to the ground through the earth outside the patch. */
struct giem_outer_branch {
    size_t face;
    giem_complex induced; /* as outlet.h has it */
};

struct giem_circuit {
    size_t junctions, faces, outlets;
    double period;
    struct giem_junction *junction;
    struct giem_branch *face;
    struct giem_outer_branch *outlet;
    double (*resistivity)[3][2];      /* [junction][axis][low, high face] */
    float (*local)[3][2];             /* as that: the share of an incident field that stays, with no current's help */
    double *width[3], *over_width[3]; /* by a junction's index */
};

struct giem_circuit giem_circuit_of(const struct giem_mesh *mesh);
void giem_circuit_free(struct giem_circuit *circuit);

/* S/m: in a host of the given conductivity, a resistor counts as at least this across. */
double giem_least_conductivity(double host);

/* Of an incident field on a face, in a host of the conductivity `outside`. */
float giem_local_share(double outside, double resistivity);

double giem_circuit_bytes(double junctions, double faces);

#endif
