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

/* All bodies of that name go. */
static void leave_out(struct giem_earth *earth, const char *name)
{
    size_t kept = 0;
    for (size_t b = 0; b < earth->bodies; b++)
        if (!is_named(&earth->body[b], name)) earth->body[kept++] = earth->body[b];
    earth->bodies = kept;
}

static struct giem_plan plan_without(const struct giem_plan *plan, const char *name, const char *folder)
{
    struct giem_plan same = giem_plan_copy(plan, folder);
    leave_out(&same.job->earth, name);
    same.common.hash[GIEM_OF_EARTH] = giem_hash_earth(&same.job->earth);
    for (size_t n = 0; n < same.groups; n++) {
        leave_out(&same.group[n].job->earth, name);
        same.group[n].common.hash[GIEM_OF_EARTH] = same.common.hash[GIEM_OF_EARTH];
    }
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
    struct giem_plan coarse = giem_plan_copy(without, without->folder);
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

static struct giem_plan solve_without(const struct giem_plan *with, const char *name, const char *folder,
                                      struct giem_run run)
{
    struct giem_plan without = plan_without(with, name, folder);
    run.keeps_grids = true;
    giem_lock_folder(folder);
    for (size_t n = 0; n < giem_plan_parts(with) && giem_plan_has_levels(with); n++)
        solve_coarser(giem_plan_part(with, n), giem_plan_part(&without, n), run);
    giem_execute(&without, &run);
    return without;
}

void giem_run_without(const struct giem_plan *plan, const struct giem_plan *second, const struct giem_run *run,
                      const char *name)
{
    char *folder = giem_format("%s/without-%s", plan->folder, name),
         *second_folder = giem_format("%s/convergence", folder);
    giem_note("repeating the case without %s, in %s", name, folder);
    struct giem_plan without = solve_without(plan, name, folder, *run), second_without = {0};
    struct giem_run unseen = *run;
    unseen.plots = false;
    if (second) second_without = solve_without(second, name, second_folder, unseen);
    const struct giem_twin_plans own = {plan, &without}, others = {second, &second_without};
    if (giem_case_is_transient(plan->job)) giem_report_difference_in_time(own, others, name);
    else giem_report_difference(own, others, name, run->plots);
    if (second) giem_plan_free(&second_without);
    giem_plan_free(&without);
    free(second_folder);
    free(folder);
}
