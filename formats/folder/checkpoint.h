/* Saves a long solve beside its output, on a timer and on signals, and takes it up again on any number of ranks. */
#ifndef GIEM_FORMATS_FOLDER_CHECKPOINT_H
#define GIEM_FORMATS_FOLDER_CHECKPOINT_H

#include "formats/netcdf/solution_file.h"

struct giem_checkpoints {
    const char *output; /* NULL or "-" turns them off */
    const struct giem_lineage *lineage;
    const struct giem_anomaly *anomaly;
    double interval; /* s */
    size_t block;
    double last_time, last_request;
};

/* From now on SIGUSR1 asks for a checkpoint, and SIGTERM or SIGINT for one and a stop. */
void giem_checkpoints_watch(struct giem_checkpoints *checkpoints);

/* Makes the block save itself, and gives it the state that an earlier run left. Collective, as are the others. */
void giem_checkpoints_attach(struct giem_checkpoints *checkpoints, size_t number, struct giem_block_solution *block);

void giem_checkpoints_remove(const struct giem_checkpoints *checkpoints, size_t blocks);

/* Each running solver holds a shared lock on the request file's name with this added, and stops once that file has
 * content. */
#define GIEM_SOLVING ".solving"

/* Returns whether any solver holds the file. Safe in a signal handler. */
bool giem_ask_solvers_to_stop(const char *solving);

#endif
