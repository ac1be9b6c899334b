/* A run's folder: which files a case makes there, and what each must have been made from. */
#ifndef GIEM_FORMATS_FOLDER_PLAN_H
#define GIEM_FORMATS_FOLDER_PLAN_H

#include "formats/case/case.h"
#include "formats/netcdf/lineage.h"

/* A period's folder keeps the fields of the level before as coarser.nc, so a later run goes on from there. */
struct giem_level {
    size_t number;
    uint64_t coarser_grid; /* its hash; 0 where none has been solved */
};

struct giem_plan {
    const struct giem_case *job;
    const char *folder;
    struct giem_grid *grid; /* for each period */
    /* Where the grid or the conductivities depend on the period, each period's folder has its own. */
    bool own_grid, own_model;
    bool shares_network; /* the preconditioner is factored once, for all periods */
    struct giem_lineage common;
    struct giem_level *level; /* for each period; NULL unless the grid has levels */
};

/* Chooses the grids, says what was chosen and checks the case against them. Writes nothing.
 * A plan that is to be refined starts at the first level, and says nothing of its cells yet. */
struct giem_plan giem_plan_make(const struct giem_case *job, const char *folder, bool to_refine);
void giem_plan_tell_grid(const struct giem_plan *plan, size_t period);
void giem_plan_free(struct giem_plan *plan);

struct giem_lineage giem_plan_lineage(const struct giem_plan *plan, size_t period);

/* The path of the file of a kind, such as "tensor", that serves a period. */
char *giem_plan_path(const struct giem_plan *plan, size_t period, const char *kind);

/* Creates the folder and waits until no other run holds it. The lock lasts while this process or its children live. */
void giem_lock_folder(const char *folder);

/* Writes those of giem-model's files that are missing, damaged or stale. Returns whether there were any. */
bool giem_plan_write(const struct giem_plan *plan);

/* Removes the file unless it is current, naming it if it is damaged. Returns whether it is current. */
bool giem_keep_if_current(const char *path, const char *kind, const struct giem_lineage *wanted);

#endif
