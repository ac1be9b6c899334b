/* A run's folder: which files a case makes there, and what each must have been made from. */
#ifndef GIEM_FORMATS_FOLDER_PLAN_H
#define GIEM_FORMATS_FOLDER_PLAN_H

#include "formats/case/case.h"
#include "formats/folder/cached.h"

/* A period's folder keeps the fields of the level before as coarser.nc, so a later run goes on from there. */
struct giem_level {
    size_t number;
    uint64_t coarser_grid; /* its hash; 0 where none has been solved */
};

/* A plan with groups solves nothing itself. Each group is a plan in a folder of its own, and their results are
 * gathered. Its own grid then serves only to show the model. */
struct giem_plan {
    struct giem_case *job; /* a copy that owns its lists of periods and bodies; in a group, also of sources and sites */
    bool owns_survey;
    char *folder;
    struct giem_grid *grid; /* for each period */
    /* Where the grid or the conductivities depend on the period, each period's folder has its own. */
    bool own_grid, own_model;
    bool shares_network; /* the preconditioner is factored once, for all periods */
    bool is_layered;     /* so there is nothing to solve */
    struct giem_lineage common;
    struct giem_level *level; /* for each period; NULL unless the grid has levels */
    size_t groups;
    struct giem_plan *group;
};

/* Chooses the grids, says what was chosen and checks the case against them. Writes nothing.
 * A plan that is to be refined starts at the first level, and says nothing of its cells yet. */
struct giem_plan giem_plan_make(const struct giem_case *job, const char *folder, bool to_refine);
/* In another folder. It borrows the survey. */
struct giem_plan giem_plan_copy(const struct giem_plan *plan, const char *folder);
/* For a transient. Each period goes on from the level that its folder has. */
void giem_plan_take_band(struct giem_plan *plan, const struct giem_time_band *band);
void giem_plan_free(struct giem_plan *plan);

/* The plans that solve: the groups, or else the plan itself. */
static inline size_t giem_plan_parts(const struct giem_plan *plan) { return giem_max(plan->groups, 1); }

static inline const struct giem_plan *giem_plan_part(const struct giem_plan *plan, size_t part)
{
    return plan->groups ? &plan->group[part] : plan;
}

static inline bool giem_plan_has_levels(const struct giem_plan *plan) { return giem_plan_part(plan, 0)->level; }

/* Whether a run may go on to other grids, or to more frequencies. */
static inline bool giem_plan_is_refinable(const struct giem_plan *plan)
{
    return giem_plan_has_levels(plan) || (giem_case_is_transient(plan->job) && !plan->is_layered);
}

/* A transient's fields are only a means, so it has none where nothing is solved. */
static inline bool giem_plan_has_period_folders(const struct giem_plan *plan)
{
    return !giem_case_is_transient(plan->job) || !(plan->is_layered || plan->groups);
}

void giem_plan_tell_operator(const struct giem_plan *plan);
/* Each of a few, or one line on many. */
void giem_plan_tell_grids(const struct giem_plan *plan);

struct giem_lineage giem_plan_lineage(const struct giem_plan *plan, size_t period);

/* The path of the file of a kind, such as "tensor", that serves a period. */
char *giem_plan_path(const struct giem_plan *plan, size_t period, const char *kind);

/* Creates the folder and waits until no other run holds it. The lock lasts while this process or its children live. */
void giem_lock_folder(const char *folder);

/* Writes those of giem-model's files that are missing, damaged or stale, but not the groups'. Returns whether there
 * were any. */
bool giem_plan_write(const struct giem_plan *plan);

#endif
