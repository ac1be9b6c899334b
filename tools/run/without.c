/* Solves a case again without one body, on the same cells, and gives the difference. Most of the cells' error is the
 * same in both runs, so the difference is far more accurate than either. */
#include <string.h>

#include "formats/netcdf/file.h"
#include "support/memory.h"
#include "tools/run/run.h"

static bool is_named(const struct giem_body *body, const char *name)
{
    return body->name && strcmp(body->name, name) == 0;
}

void giem_require_body(const struct giem_case *job, const char *name)
{
    char *names = giem_format("%s", "");
    bool found = false;
    for (const struct giem_body *body = job->earth.body; body < job->earth.body + job->earth.bodies; body++) {
        found = found || is_named(body, name);
        if (!body->name || strlen(names) > 200) continue;
        char *longer = giem_format("%s%s%s", names, *names ? ", " : "", body->name);
        free(names);
        names = longer;
    }
    if (!found)
        giem_refuse(GIEM_IN(job->path), "has no body named '%s'; %s%s", name,
                    *names ? "its names are " : "give the body a 'name'", names);
    if (strchr(name, '/'))
        giem_refuse(GIEM_IN(job->path), "the name '%s' cannot be part of a folder's; give the body one without '/'",
                    name);
    free(names);
}

/* Borrows all but the list of bodies. All bodies of that name go. */
static struct giem_case case_without(const struct giem_case *job, const char *name)
{
    struct giem_case less = *job;
    less.earth.body = GIEM_NEW(struct giem_body, job->earth.bodies);
    less.earth.bodies = 0;
    for (size_t b = 0; b < job->earth.bodies; b++)
        if (!is_named(&job->earth.body[b], name)) less.earth.body[less.earth.bodies++] = job->earth.body[b];
    return less;
}

static struct giem_plan plan_on_same_cells(const struct giem_plan *plan, const struct giem_case *less,
                                           const char *folder)
{
    struct giem_plan same = *plan;
    same.job = less;
    same.folder = folder;
    same.common.hash[GIEM_OF_EARTH] = giem_hash_earth(&less->earth);
    same.level = plan->level ? giem_duplicate(plan->level, less->periods, sizeof *plan->level) : NULL;
    same.grid = GIEM_NEW(struct giem_grid, less->periods);
    for (size_t p = 0; p < less->periods; p++) same.grid[p] = giem_grid_copy(&plan->grid[p]);
    return same;
}

static bool has_coarser(const struct giem_plan *plan, size_t p)
{
    struct giem_lineage lineage = giem_plan_lineage(plan, p);
    lineage.hash[GIEM_OF_GRID] = plan->level[p].coarser_grid;
    char *path = giem_plan_path(plan, p, "coarser");
    const bool current = giem_file_state(path, "fields", &lineage) == GIEM_CURRENT;
    free(path);
    return current;
}

/* Gives each period of the run without the body the level before its last, as the run with it has. */
static void solve_coarser(const struct giem_plan *with, const struct giem_plan *without, struct giem_run run)
{
    struct giem_plan coarse = plan_on_same_cells(with, without->job, without->folder);
    bool any = false;
    for (size_t p = 0; p < with->job->periods; p++) {
        if (!with->level[p].coarser_grid || has_coarser(without, p)) continue;
        giem_grid_free(&coarse.grid[p]);
        coarse.grid[p] = giem_case_grid(with->job, with->job->period[p], with->level[p].number - 1);
        coarse.level[p].coarser_grid = 0;
        any = true;
    }
    run.plots = false;
    if (any) giem_execute(&coarse, &run);
    for (size_t p = 0; p < with->job->periods; p++)
        if (coarse.level[p].coarser_grid != with->level[p].coarser_grid) giem_keep_as_coarser(&coarse, p);
    giem_plan_free(&coarse);
}

static struct giem_plan solve_without(const struct giem_plan *with, const struct giem_case *less, const char *folder,
                                      struct giem_run run)
{
    struct giem_plan without = plan_on_same_cells(with, less, folder);
    run.keeps_grids = true;
    giem_lock_folder(folder);
    if (with->level) solve_coarser(with, &without, run);
    giem_execute(&without, &run);
    return without;
}

void giem_run_without(const struct giem_plan *plan, const struct giem_plan *second, const struct giem_run *run,
                      const char *name)
{
    const struct giem_case less = case_without(plan->job, name);
    char *folder = giem_format("%s/without-%s", plan->folder, name),
         *second_folder = giem_format("%s/convergence", folder);
    giem_note("repeating the case without %s, in %s", name, folder);
    struct giem_plan without = solve_without(plan, &less, folder, *run), second_without = {0};
    struct giem_run unseen = *run;
    unseen.plots = false;
    if (second) second_without = solve_without(second, &less, second_folder, unseen);
    giem_report_difference((struct giem_twin_plans){plan, &without}, (struct giem_twin_plans){second, &second_without},
                           name, run->plots);
    if (second) giem_plan_free(&second_without);
    giem_plan_free(&without);
    free(less.earth.body);
    free(second_folder);
    free(folder);
}
