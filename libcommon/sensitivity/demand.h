/* How the periods go to the ranks and the threads, and the memory that this takes. */
#ifndef GIEM_SENSITIVITY_DEMAND_H
#define GIEM_SENSITIVITY_DEMAND_H

#include "sensitivity/setup.h"

/* Bytes are for one rank. */
struct giem_machine {
    size_t ranks, threads;
    double memory;
};

/* Collective. What is free on the rank that has least, less what the caller is about to take. */
struct giem_machine giem_this_machine(double reserved);

struct giem_demand {
    size_t cells[3]; /* of the largest grid */
    enum giem_method method;
    bool shares_cells; /* all periods have the same cells, and one network */
    size_t teams;      /* of ranks; period p goes to team p modulo this */
    size_t at_once;    /* periods of one rank */
    double for_solver; /* the bytes that each period's solver may take */
    double bytes;      /* that a rank will take */
    bool fits;
};

/* With `keeps`, each period's solutions stay in memory for the next model. */
struct giem_demand giem_demand_of(const struct giem_sensing *setup, bool keeps, struct giem_machine machine);

#endif
