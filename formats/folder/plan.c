#include "formats/folder/plan.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "formats/netcdf/earth_files.h"
#include "formats/netcdf/survey_files.h"
#include "formats/plot/layout.h"
#include "formats/text/output.h"
#include "scheme/scheme.h"
#include "support/memory.h"

static void tell_even_grid(const struct giem_plan *plan, const struct giem_grid *grid, const char *when)
{
    const size_t *given = plan->job->wish.given.cells, *cells = grid->cells;
    const bool all_given = given[0] == cells[0] && given[1] == cells[1] && given[2];
    if (all_given && given[2] == cells[2]) return;
    giem_note("%s%s: %zu x %zu x %zu cells of %.4g x %.4g m, %.4g to %.4g m thick, from (%g, %g, %g), %s basis",
              all_given ? "grid split at the interfaces" : "grid chosen", when, cells[0], cells[1], cells[2],
              grid->step[0], grid->step[1], giem_narrowest(grid, 2), giem_widest(grid, 2), grid->edge[0][0],
              grid->edge[1][0], grid->edge[2][0], grid->basis->name);
}

static void tell_graded_grid(const struct giem_design *design, const struct giem_grid *grid, const char *when)
{
    const size_t *given = design->wish->given.cells, *cells = grid->cells;
    const size_t core[3] = {giem_core(grid, 0).count, giem_core(grid, 1).count, giem_core(grid, 2).count};
    const char *origin = given[0] && given[1] && given[2] ? "grid given" : "grid chosen";
    char padded[80] = "", across[80] = "";
    if (giem_takes_imported_cells(design)) origin = "grid of the model";
    if (core[0] * core[1] * core[2] < cells[0] * cells[1] * cells[2])
        snprintf(padded, sizeof padded, " (%zu x %zu x %zu with padding)", cells[0], cells[1], cells[2]);
    if (grid->uniform[0] && grid->uniform[1]) snprintf(across, sizeof across, "uniform along x and y");
    else if (grid->uniform[0] || grid->uniform[1])
        snprintf(across, sizeof across, "uniform along %c, at least %.4g m wide", grid->uniform[0] ? 'x' : 'y',
                 giem_narrowest(grid, grid->uniform[0] ? 1 : 0));
    else
        snprintf(across, sizeof across, "at least %.4g x %.4g m wide", giem_narrowest(grid, 0),
                 giem_narrowest(grid, 1));
    giem_note("%s%s: %zu x %zu x %zu cells%s, %s and %.4g m thick, %s basis", origin, when, core[0], core[1], core[2],
              padded, across, giem_narrowest(grid, 2), grid->basis->name);
}

static void tell_operator(const struct giem_design *design, const struct giem_grid *grid, bool recorded)
{
    const char *reason = giem_reason_for_modes(design);
    if (design->wish->method_given || (!reason && grid->method == GIEM_BY_MODES)) reason = "the case asks for it";
    if (recorded) reason = "the model was inverted with it";
    if (grid->method == GIEM_BY_FFT) giem_note("operator: fft, since %s", reason ? reason : "the cells are even");
    else if (grid->method == GIEM_DRAPED)
        giem_note("operator: staggered, on a grid that follows the ground, since %s", reason);
    else if (grid->method == GIEM_STAGGERED) giem_note("operator: staggered, since %s", reason);
    else giem_note("operator: modes of degree %zu, since %s", grid->degree, reason);
}

/* Whether two periods' grids differ in more than their padding. */
static bool cores_differ(const struct giem_grid *a, const struct giem_grid *b)
{
    bool differ = a->method == GIEM_BY_FFT;
    for (size_t axis = 0; axis < 3; axis++) differ = differ || giem_core(a, axis).count != giem_core(b, axis).count;
    return differ;
}

void giem_plan_tell_grid(const struct giem_plan *plan, size_t p)
{
    const struct giem_design design = giem_case_design(plan->job, plan->job->period[p]);
    char when[48] = "";
    if (plan->own_grid) snprintf(when, sizeof when, " at %s", giem_period_text(design.period).text);
    if (giem_earth_is_empty(design.earth)) return;
    if (plan->grid[p].method == GIEM_BY_FFT) tell_even_grid(plan, &plan->grid[p], when);
    else tell_graded_grid(&design, &plan->grid[p], when);
}

/* Takes the level after the one that the folder has as coarser.nc. */
static bool resume_level(struct giem_plan *plan, size_t p)
{
    char *path = giem_plan_path(plan, p, "coarser");
    struct giem_lineage lineage = plan->common;
    lineage.period = plan->job->period[p];
    if (giem_file_state(path, "fields", &lineage) == GIEM_CURRENT) {
        struct giem_file file = giem_file_open_cached(path, "fields");
        bool affordable = true;
        for (size_t number = 0; number < GIEM_LEVELS && affordable && !plan->level[p].coarser_grid; number++) {
            struct giem_grid grid = giem_case_grid(plan->job, lineage.period, number);
            if (giem_hash_grid(&grid) == file.lineage.hash[GIEM_OF_GRID])
                plan->level[p] = (struct giem_level){number + 1, giem_hash_grid(&grid)};
            affordable = number == 0 || giem_counted_cells(&grid, 0) <= giem_case_budget(plan->job);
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

struct giem_plan giem_plan_make(const struct giem_case *job, const char *folder, bool to_refine)
{
    const struct giem_design design = giem_case_design(job, job->period[0]);
    struct giem_plan plan = {
        .job = job,
        .folder = folder,
        .grid = GIEM_NEW(struct giem_grid, job->periods),
        .own_grid = giem_grid_follows_period(&design),
        .common.hash = {[GIEM_OF_LAYERS] = giem_hash_layers(&job->earth.layers),
                        [GIEM_OF_EARTH] = giem_hash_earth(&job->earth),
                        [GIEM_OF_SOURCES] = giem_hash_sources(&job->sources, &job->settings),
                        [GIEM_OF_SITES] = giem_hash_sites(&job->sites)},
    };
    plan.own_model = plan.own_grid || giem_earth_is_dispersive(&job->earth);
    if (giem_grid_has_levels(&design)) plan.level = GIEM_NEW(struct giem_level, job->periods);
    giem_case_check_survey(job);
    for (size_t p = 0; p < job->periods; p++) {
        if (plan.level) plan.grid[p] = grid_at_level(&plan, p, to_refine);
        else if (p == 0 || plan.own_grid) plan.grid[p] = giem_case_grid(job, job->period[p], 0);
        else plan.grid[p] = giem_grid_copy(&plan.grid[0]);
        if (p == 0 && !giem_earth_is_empty(&job->earth)) tell_operator(&design, &plan.grid[0], job->import.gives_grid);
        if (p == 0 || giem_hash_grid(&plan.grid[p]) != giem_hash_grid(&plan.grid[p - 1])) {
            const bool news = p == 0 || cores_differ(&plan.grid[p], &plan.grid[p - 1]);
            if (news && !(plan.level && to_refine)) giem_plan_tell_grid(&plan, p);
            giem_case_check_sources(job, &plan.grid[p], job->period[p]);
        }
        giem_case_check_grid(job, &plan.grid[p], job->period[p]);
    }
    plan.shares_network = plan.grid->method == GIEM_STAGGERED && !plan.own_model && job->periods > 1;
    giem_case_check_ends(job, plan.grid);
    if (!plan.level) giem_case_check_cut_cells(job, &plan.grid[0]);
    return plan;
}

void giem_plan_free(struct giem_plan *plan)
{
    for (size_t p = 0; p < plan->job->periods; p++) giem_grid_free(&plan->grid[p]);
    free(plan->grid);
    free(plan->level);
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
    const char *shared =
        plan->own_grid ? "layers sources survey mt network" : "layers sources survey mt network grid hint";
    if (strstr(shared, kind) || (!plan->own_model && strcmp(kind, "model") == 0))
        return giem_format("%s/%s.nc", plan->folder, kind);
    return giem_format("%s/period-%.12g/%s.nc", plan->folder, plan->job->period[period], kind);
}

void giem_lock_folder(const char *folder)
{
    giem_make_folder(folder);
    char *path = giem_format("%s/.lock", folder);
    const int descriptor = open(path, O_RDWR | O_CREAT, 0666);
    if (descriptor < 0 || access(folder, W_OK)) giem_fail("cannot write in the folder %s: %s", folder, strerror(errno));
    free(path);
    if (flock(descriptor, LOCK_EX | LOCK_NB) == 0) return;
    if (errno == EWOULDBLOCK) giem_note("waiting for another run in %s to end", folder);
    if (flock(descriptor, LOCK_EX))
        giem_warn(GIEM_IN(folder), "cannot be locked (%s); start no second run in it", strerror(errno));
}

bool giem_keep_if_current(const char *path, const char *kind, const struct giem_lineage *wanted)
{
    giem_protect_inputs(path);
    const enum giem_state state = giem_file_state(path, kind, wanted);
    if (state == GIEM_DAMAGED)
        giem_warn(GIEM_IN(path), "is damaged (truncated, or its checksum is wrong), and is made again");
    if ((state == GIEM_DAMAGED || state == GIEM_STALE) && giem_rank() == 0 && unlink(path))
        giem_fail("cannot remove %s: %s", path, strerror(errno));
    return state == GIEM_CURRENT;
}

enum first_file { LAYERS, SOURCES, SURVEY, GRID, MODEL, FIRST_FILES };

static const char *const first_kinds[FIRST_FILES] = {"layers", "sources", "survey", "grid", "model"};

static struct giem_lineage lineage_of(const struct giem_plan *plan, size_t p, enum first_file file)
{
    static const enum giem_origin origins[] = {
        [LAYERS] = GIEM_OF_LAYERS, [SOURCES] = GIEM_OF_SOURCES, [SURVEY] = GIEM_OF_SITES, [GRID] = GIEM_OF_GRID};
    const struct giem_lineage all = giem_plan_lineage(plan, p);
    struct giem_lineage lineage = {.period =
                                       file == MODEL && giem_earth_is_dispersive(&plan->job->earth) ? all.period : 0};
    for (size_t o = 0; o < GIEM_ORIGINS; o++)
        if (file == MODEL ? o <= GIEM_OF_EARTH : o == origins[file]) lineage.hash[o] = all.hash[o];
    return lineage;
}

static bool write_first_file(const struct giem_plan *plan, size_t p, enum first_file file)
{
    const struct giem_case *job = plan->job;
    const struct giem_lineage lineage = lineage_of(plan, p, file);
    char *path = giem_plan_path(plan, p, first_kinds[file]);
    const bool needed = !giem_keep_if_current(path, first_kinds[file], &lineage);
    if (needed && file == LAYERS) giem_write_layers(path, &lineage, &job->earth.layers);
    if (needed && file == SOURCES) giem_write_sources(path, &lineage, &job->sources, &job->settings);
    if (needed && file == SURVEY) giem_write_survey(path, &lineage, &job->sites);
    if (needed && file == GRID) giem_write_grid(path, &lineage, &plan->grid[p]);
    if (needed && file == MODEL) giem_write_model(path, &lineage, &job->earth, &plan->grid[p]);
    free(path);
    return needed;
}

/* Where periods have their own, the folder's grid.nc and model.nc are links to the first period's. */
static void link_first(const struct giem_plan *plan, const char *kind, bool own)
{
    char *path = giem_format("%s/%s.nc", plan->folder, kind),
         *target = giem_format("period-%.12g/%s.nc", plan->job->period[0], kind), old[64] = "";
    const bool linked = readlink(path, old, sizeof old - 1) > 0 && strncmp(old, "period-", 7) == 0;
    giem_protect_inputs(path);
    if (own && !linked) giem_file_state(path, kind, &plan->common); /* refuses a stranger's file */
    if (own ? strcmp(old, target) != 0 : linked) unlink(path);
    if (own && symlink(target, path) && errno != EEXIST) giem_detail("cannot link %s: %s", path, strerror(errno));
    free(path);
    free(target);
}

static char *plan_text(const struct giem_plan *plan)
{
    const struct giem_case *job = plan->job;
    char *text = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&text, &size);
    if (!stream) giem_fail("out of memory");
    fputs("# Written by giem-model, for giem.mk.\nGIEM_PERIODS :=", stream);
    for (size_t p = 0; p < job->periods; p++) fprintf(stream, " %.12g", job->period[p]);
    if (plan->shares_network) fputs("\nGIEM_NETWORK := yes", stream);
    if (giem_scheme_for(plan->grid)->takes_survey) fputs("\nGIEM_SOLVE_FOR_SURVEY := yes", stream);
    if (plan->level) fputs("\nGIEM_REFINABLE := yes", stream);
    fprintf(stream, "\nGIEM_GRID_FOLDER := %s\nGIEM_MODEL_FOLDER := %s\n", plan->own_grid ? "period-%/" : "",
            plan->own_model ? "period-%/" : "");
    fprintf(stream, "GIEM_TABLES := fields.csv%s%s\n", giem_case_has_impedance(job) ? " mt.csv" : "",
            job->is_deck ? " giem2g.done" : "");
    fprintf(stream, "GIEM_PLOTS :=%s", giem_earth_is_empty(&job->earth) ? "" : " model residual");
    if (giem_case_is_mt(job)) giem_list_mt_plots(stream, &job->sites, job->periods);
    else fputs(giem_earth_is_empty(&job->earth) ? " offset" : " offset normalised", stream);
    fputs(giem_speaks_hertz() ? "\nGIEM_UNIT := --hertz\n" : "\n", stream);
    fclose(stream);
    return text;
}

static bool write_makefile(const struct giem_plan *plan)
{
    char *path = giem_format("%s/plan.mk", plan->folder), *text = plan_text(plan),
         *old = giem_allocate(strlen(text) + 2, 1);
    FILE *file = fopen(path, "r");
    const bool same = file && fread(old, 1, strlen(text) + 1, file) == strlen(text) && strcmp(old, text) == 0;
    if (file) fclose(file);
    if (!same) {
        struct giem_output output = giem_output_open(path);
        fputs(text, output.stream);
        giem_output_close(&output);
    }
    free(path);
    free(text);
    free(old);
    return !same;
}

static void audit_coarser(const struct giem_plan *plan, size_t p)
{
    /* No grid has this hash, so any coarser fields go. */
    const uint64_t none = 1;
    struct giem_lineage lineage = giem_plan_lineage(plan, p);
    lineage.hash[GIEM_OF_GRID] = plan->level && plan->level[p].coarser_grid ? plan->level[p].coarser_grid : none;
    char *path = giem_plan_path(plan, p, "coarser");
    giem_keep_if_current(path, "fields", &lineage);
    free(path);
}

bool giem_plan_write(const struct giem_plan *plan)
{
    bool changed = false;
    link_first(plan, "grid", plan->own_grid);
    link_first(plan, "model", plan->own_model);
    for (size_t p = 0; p < plan->job->periods; p++) {
        char *folder = giem_format("%s/period-%.12g", plan->folder, plan->job->period[p]);
        giem_make_folder(folder);
        free(folder);
        audit_coarser(plan, p);
        for (enum first_file file = LAYERS; file < FIRST_FILES; file++)
            if (p == 0 || (file == GRID && plan->own_grid) || (file == MODEL && plan->own_model))
                changed |= write_first_file(plan, p, file);
    }
    return write_makefile(plan) || changed;
}
