/* What a solve takes, and how it fits itself to the memory that it has. Bytes are for one rank. */
#ifndef GIEM_SOLVE_BUDGET_H
#define GIEM_SOLVE_BUDGET_H

#include "model/grid.h"
#include "solve/settings.h"

struct giem_workload {
    const struct giem_grid *grid;
    struct giem_settings settings;
    double active, contrast; /* the active cells of all ranks */
    size_t sources, ranks, threads;
    bool has_relief;
    double preconditioner_bytes; /* where known, else 0 */
};

struct giem_budget {
    bool single, precondition, fits;
    size_t columns, resident_columns; /* of this rank's spectra that can be expanded, and that are kept so */
    size_t steps;
    size_t iterations;                         /* expected */
    double bytes, most_bytes;                  /* at the expected count of iterations, and at any */
    double resident_bytes;                     /* the most that they may take */
    double tensor_bytes, product_flops, flops; /* of all ranks; the last is of the whole solve */
};

/* Under this contrast within a layer, the network costs more than it saves. */
#define GIEM_LEAST_CONTRAST_TO_PRECONDITION 8.0

/* Of a solver before it has allocated anything. */
#define GIEM_PROGRAM_BYTES (45 * GIEM_MIB)

struct giem_search_memory {
    double fixed, step; /* during the search, and for each of its steps */
    double setting_up;  /* the most before it */
    double available;
    size_t sources; /* at once */
};

/* From the budget's iterations: its steps, its two figures of bytes, and whether it fits. */
void giem_fit_search(struct giem_budget *budget, struct giem_search_memory memory);

/* For the Galerkin equation. */
struct giem_budget giem_budget_for(const struct giem_workload *work, double memory);

#endif
