/* A patch of cells as a circuit: each element is a junction, and each face a resistor between two of them. */
#ifndef GIEM_PRECONDITION_CELL_CIRCUIT_H
#define GIEM_PRECONDITION_CELL_CIRCUIT_H

#include "precondition/circuit.h"
#include "precondition/mesh.h"

/* What a junction keeps of its element. */
struct giem_junction_cell {
    uint32_t cell;
    double slope_on_face[3]; /* what the slope of a field adds on the high face */
    double slope_on_both[3]; /* and what it adds on both faces alike, in a cell that is partly lumped */
};

/* A branch that leads to the ground through the earth outside the patch. */
struct giem_outer_branch {
    size_t face;
    giem_complex induced; /* as outlet.h has it */
};

struct giem_cell_circuit {
    struct giem_circuit circuit;
    struct giem_junction_cell *element;
    size_t outlets;
    struct giem_outer_branch *outlet;
    double (*resistivity)[3][2];      /* [junction][axis][low, high face] */
    float (*local)[3][2];             /* as that: the share of an incident field that stays, with no current's help */
    double *width[3], *over_width[3]; /* by a junction's index */
};

struct giem_cell_circuit giem_circuit_of(const struct giem_patch_mesh *mesh);
/* Leaves the circuit itself to the network that took it over. */
void giem_cell_circuit_free(struct giem_cell_circuit *cells);

/* S/m: in a host of the given conductivity, a resistor counts as at least this across. */
double giem_least_conductivity(double host);

/* Of an incident field on a face, in a host of the conductivity `outside`. */
float giem_local_share(double outside, double resistivity);

/* Beside the circuit itself. */
double giem_cell_circuit_bytes(double junctions);

#endif
