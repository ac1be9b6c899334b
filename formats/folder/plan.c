#include "formats/folder/plan.h"

#include <string.h>

#include "design/faint.h"
#include "design/groups.h"
#include "formats/netcdf/time_files.h"
#include "model/pairs.h"
#include "support/memory.h"

/* Takes the level after the one that the folder has as coarser.nc. */
static bool resume_level(struct giem_plan *plan, size_t p)
{
    char *path = giem_plan_path(plan, p, "coarser");
    struct giem_lineage lineage = plan->common;
    lineage.period = plan->job->period[p];
    if (giem_file_state(path, "fields", &lineage) == GIEM_CURRENT) {
        struct giem_file file = giem_file_open_cached(path, "fields");
        const struct giem_design design = giem_case_design(plan->job, lineage.period);
        bool affordable = true;
        for (size_t number = 0; number < GIEM_LEVELS && affordable && !plan->level[p].coarser_grid; number++) {
            struct giem_grid grid = giem_case_grid(plan->job, lineage.period, number);
            if (giem_hash_grid(&grid) == file.lineage.hash[GIEM_OF_GRID])
                plan->level[p] = (struct giem_level){number + 1, giem_hash_grid(&grid)};
            affordable = number == 0 || giem_counted_cells(&grid, 0) <= giem_cell_budget(&design);
            giem_grid_free(&grid);
        }
        giem_file_close(&file);
    }
    free(path);
    return plan->level[p].coarser_grid;
}

static struct giem_grid grid_at_level(struct giem_plan *plan, size_t p, bool to_refine)
{
    struct giem_level *level = &plan->level[p];
    const bool settled = resume_level(plan, p) || to_refine;
    struct giem_grid grid = giem_case_grid(plan->job, plan->job->period[p], level->number);
    while (!settled && level->number < GIEM_USUAL_LEVEL) {
        struct giem_grid finer = giem_case_grid(plan->job, plan->job->period[p], level->number + 1);
        const bool affordable = (double)giem_cell_count(&finer) <= giem_case_budget(plan->job);
        giem_grid_free(affordable ? &grid : &finer);
        if (!affordable) break;
        grid = finer;
        level->number++;
    }
    return grid;
}

static struct giem_case *copy_of(const struct giem_case *job)
{
    struct giem_case *copy = giem_duplicate(job, 1, sizeof *job);
    copy->period = giem_duplicate(job->period, job->periods, sizeof *job->period);
    copy->earth.body = giem_duplicate(job->earth.body, job->earth.bodies, sizeof *job->earth.body);
    return copy;
}

/* Takes over the case and the folder's name. */
static struct giem_plan plan_for(struct giem_case *job, char *folder, uint64_t hash_of_earth)
{
    return (struct giem_plan){
        .job = job,
        .folder = folder,
        .common.hash = {[GIEM_OF_LAYERS] = giem_hash_layers(&job->earth.layers),
                        [GIEM_OF_EARTH] = hash_of_earth,
                        [GIEM_OF_SOURCES] = giem_hash_sources(&job->sources, &job->settings),
                        [GIEM_OF_SITES] = giem_hash_sites(&job->sites),
                        [GIEM_OF_SYSTEM] = giem_case_is_transient(job) ? giem_hash_instrument(&job->instrument) : 0},
    };
}

/* The folder's frequencies stay, if its grid serves the case's gates too. */
static void resume_band(const struct giem_plan *plan)
{
    char *path = giem_plan_path(plan, 0, "band");
    if (giem_file_state(path, "band", &plan->common) == GIEM_CURRENT) {
        struct giem_file file = giem_file_open_cached(path, "band");
        struct giem_time_band band = giem_read_band(&file);
        if (giem_band_take_in(&band, &plan->job->band)) giem_case_take_band(plan->job, &band);
        giem_file_close(&file);
    }
    free(path);
}

static void choose_grids(struct giem_plan *plan, bool to_refine)
{
    const struct giem_case *job = plan->job;
    const struct giem_design design = giem_case_design(job, job->period[0]);
    plan->grid = GIEM_NEW(struct giem_grid, job->periods);
    plan->own_grid = !plan->groups && giem_grid_follows_period(&design);
    plan->own_model = plan->own_grid || (giem_earth_is_dispersive(&job->earth) && giem_plan_has_period_folders(plan));
    plan->level = !plan->groups && giem_grid_has_levels(&design) ? GIEM_NEW(struct giem_level, job->periods) : NULL;
    for (size_t p = 0; p < job->periods; p++) {
        if (plan->level) plan->grid[p] = grid_at_level(plan, p, to_refine);
        else if (p == 0 || (plan->own_grid && !giem_case_is_transient(job)))
            plan->grid[p] = giem_case_grid(job, job->period[p], 0);
        else plan->grid[p] = giem_grid_copy(&plan->grid[0]);
    }
    plan->shares_network = plan->grid->method == GIEM_STAGGERED && !plan->own_model && job->periods > 1;
}

static void check_grids(const struct giem_plan *plan)
{
    const struct giem_case *job = plan->job;
    for (size_t p = 0; p < (giem_case_is_transient(job) ? 1 : job->periods); p++) {
        if (p == 0 || giem_hash_grid(&plan->grid[p]) != giem_hash_grid(&plan->grid[p - 1]))
            giem_case_check_sources(job, &plan->grid[p], job->period[p]);
        giem_case_check_grid(job, &plan->grid[p], job->period[p]);
    }
    giem_case_check_ends(job, plan->grid);
    if (!plan->level) giem_case_check_cut_cells(job, &plan->grid[0]);
}

/* The strongest body always stays, so that every group has a grid with levels. */
static void leave_out_faint_bodies(struct giem_case *job)
{
    struct giem_earth *earth = &job->earth;
    double *share = GIEM_NEW(double, earth->bodies), largest = 0;
    for (size_t p = 0; p < (giem_case_is_transient(job) ? 1 : job->periods); p++) {
        const struct giem_design design = giem_case_design(job, job->period[p]);
        double *own = giem_shares_of_bodies(&design);
        for (size_t b = 0; b < earth->bodies; b++) {
            share[b] = fmax(share[b], own[b]);
            largest = fmax(largest, own[b]);
        }
        free(own);
    }
    size_t kept = 0;
    for (size_t b = 0; b < earth->bodies; b++)
        if (share[b] >= fmin(largest, GIEM_NEGLIGIBLE * job->wish.accuracy)) earth->body[kept++] = earth->body[b];
    earth->bodies = kept;
    free(share);
}

/* It has the hash of the whole earth, since its results stand for that. */
static struct giem_plan group_of(const struct giem_plan *plan, const struct giem_groups *groups, size_t number)
{
    const size_t *source = groups->source + groups->first[number],
                 count = groups->first[number + 1] - groups->first[number];
    struct giem_case *job = copy_of(plan->job);
    job->sources = (struct giem_sources){count, GIEM_NEW(struct giem_source, count)};
    for (size_t s = 0; s < count; s++) job->sources.source[s] = plan->job->sources.source[source[s]];
    job->sites = giem_sites_of_sources(&plan->job->sites, source, count);
    struct giem_plan group =
        plan_for(job, giem_format("%s/group-%zu", plan->folder, number + 1), plan->common.hash[GIEM_OF_EARTH]);
    group.owns_survey = true;
    return group;
}

static void make_groups(struct giem_plan *plan, const struct giem_design *design, bool to_refine)
{
    struct giem_groups groups = giem_group_soundings(design);
    if (groups.count > 1) {
        plan->groups = groups.count;
        plan->group = GIEM_NEW(struct giem_plan, groups.count);
        giem_warn_of_each_once();
    }
    for (size_t n = 0; n < plan->groups; n++) {
        plan->group[n] = group_of(plan, &groups, n);
        if (giem_case_is_transient(plan->job)) resume_band(&plan->group[n]);
        leave_out_faint_bodies(plan->group[n].job);
        choose_grids(&plan->group[n], to_refine);
    }
    giem_groups_free(&groups);
}

struct giem_plan giem_plan_make(const struct giem_case *job, const char *folder, bool to_refine)
{
    const struct giem_design design = giem_case_design(job, job->period[0]);
    const enum giem_method method = giem_choose_method(&design);
    struct giem_plan plan = plan_for(copy_of(job), giem_format("%s", folder), giem_hash_earth(&job->earth));
    plan.is_layered = giem_earth_is_empty(&job->earth) && (method == GIEM_BY_FFT || method == GIEM_BY_MODES);
    giem_case_check_survey(job, false);
    make_groups(&plan, &design, to_refine);
    if (!giem_plan_has_period_folders(&plan)) plan.job->periods = 1;
    else if (giem_case_is_transient(job)) resume_band(&plan);
    choose_grids(&plan, to_refine);
    if (!giem_earth_is_empty(&job->earth)) giem_plan_tell_operator(&plan);
    if (!(giem_plan_has_levels(&plan) && to_refine)) giem_plan_tell_grids(&plan);
    for (size_t n = 0; n < giem_plan_parts(&plan); n++) check_grids(giem_plan_part(&plan, n));
    return plan;
}

struct giem_plan giem_plan_copy(const struct giem_plan *plan, const char *folder)
{
    const size_t periods = plan->job->periods;
    struct giem_plan copy = *plan;
    copy.job = copy_of(plan->job);
    copy.owns_survey = false;
    copy.folder = giem_format("%s", folder);
    copy.level = plan->level ? giem_duplicate(plan->level, periods, sizeof *plan->level) : NULL;
    copy.grid = GIEM_NEW(struct giem_grid, periods);
    for (size_t p = 0; p < periods; p++) copy.grid[p] = giem_grid_copy(&plan->grid[p]);
    copy.group = plan->groups ? GIEM_NEW(struct giem_plan, plan->groups) : NULL;
    for (size_t n = 0; n < plan->groups; n++) {
        char *own = giem_format("%s/group-%zu", folder, n + 1);
        copy.group[n] = giem_plan_copy(&plan->group[n], own);
        free(own);
    }
    return copy;
}

static void free_grids(const struct giem_plan *plan)
{
    for (size_t p = 0; p < plan->job->periods; p++) giem_grid_free(&plan->grid[p]);
    free(plan->grid);
    free(plan->level);
}

void giem_plan_take_band(struct giem_plan *plan, const struct giem_time_band *band)
{
    free_grids(plan);
    giem_case_take_band(plan->job, band);
    choose_grids(plan, true);
}

void giem_plan_free(struct giem_plan *plan)
{
    for (size_t n = 0; n < plan->groups; n++) giem_plan_free(&plan->group[n]);
    free_grids(plan);
    if (plan->owns_survey) {
        free(plan->job->sources.source);
        giem_sites_free(&plan->job->sites);
    }
    void *const arrays[] = {plan->group, plan->folder, plan->job->period, plan->job->earth.body, plan->job};
    for (size_t i = 0; i < GIEM_COUNT(arrays); i++) free(arrays[i]);
}

struct giem_lineage giem_plan_lineage(const struct giem_plan *plan, size_t period)
{
    struct giem_lineage lineage = plan->common;
    lineage.hash[GIEM_OF_GRID] = giem_hash_grid(&plan->grid[period]);
    lineage.period = plan->job->period[period];
    return lineage;
}

char *giem_plan_path(const struct giem_plan *plan, size_t period, const char *kind)
{
    const bool is_shared = giem_is_among(kind, "|layers|sources|survey|system|band|mt|time|network|") ||
                           (!plan->own_grid && giem_is_among(kind, "|grid|hint|")) ||
                           (!plan->own_model && strcmp(kind, "model") == 0);
    char *own = giem_period_folder(plan->folder, plan->job->period[period]),
         *path = giem_format("%s/%s.nc", is_shared ? plan->folder : own, kind);
    free(own);
    return path;
}
