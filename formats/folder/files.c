/* Writes the files that a plan starts from. */
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "formats/folder/plan.h"
#include "formats/netcdf/earth_files.h"
#include "formats/netcdf/survey_files.h"
#include "formats/netcdf/time_files.h"
#include "formats/plot/layout.h"
#include "formats/text/output.h"
#include "model/pairs.h"
#include "scheme/scheme.h"
#include "support/memory.h"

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

enum first_file { LAYERS, SOURCES, SURVEY, SYSTEM, GRID, MODEL, FIRST_FILES };

static const char *const first_kinds[FIRST_FILES] = {"layers", "sources", "survey", "system", "grid", "model"};

static struct giem_lineage lineage_of(const struct giem_plan *plan, size_t p, enum first_file file)
{
    static const enum giem_origin origins[] = {[LAYERS] = GIEM_OF_LAYERS,
                                               [SOURCES] = GIEM_OF_SOURCES,
                                               [SURVEY] = GIEM_OF_SITES,
                                               [SYSTEM] = GIEM_OF_SYSTEM,
                                               [GRID] = GIEM_OF_GRID};
    const struct giem_lineage all = giem_plan_lineage(plan, p);
    struct giem_lineage lineage = {.period =
                                       file == MODEL && giem_earth_is_dispersive(&plan->job->earth) ? all.period : 0};
    for (size_t o = 0; o < GIEM_ORIGINS; o++)
        if (file == MODEL ? o <= GIEM_OF_EARTH : o == origins[file]) lineage.hash[o] = all.hash[o];
    if (file == SURVEY && giem_is_paired(&plan->job->sites)) lineage.hash[GIEM_OF_SOURCES] = all.hash[GIEM_OF_SOURCES];
    return lineage;
}

static bool write_first_file(const struct giem_plan *plan, size_t p, enum first_file file)
{
    const struct giem_case *job = plan->job;
    if (file == SYSTEM && !giem_case_is_transient(job)) return false;
    const struct giem_lineage lineage = lineage_of(plan, p, file);
    char *path = giem_plan_path(plan, p, first_kinds[file]);
    const bool needed = !giem_keep_if_current(path, first_kinds[file], &lineage);
    if (needed && file == LAYERS) giem_write_layers(path, &lineage, &job->earth.layers);
    if (needed && file == SOURCES) giem_write_sources(path, &lineage, &job->sources, &job->settings);
    if (needed && file == SURVEY) giem_write_survey(path, &lineage, &job->sites);
    if (needed && file == SYSTEM) giem_write_system(path, &lineage, &job->instrument);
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

static void list_results(FILE *stream, const struct giem_plan *plan)
{
    const struct giem_case *job = plan->job;
    const bool transient = giem_case_is_transient(job), empty = giem_earth_is_empty(&job->earth);
    fprintf(stream, "GIEM_TABLES := %s%s%s\n", transient ? "time.csv" : "fields.csv",
            giem_case_has_impedance(job) ? " mt.csv" : "", job->is_deck ? " giem2g.done" : "");
    fprintf(stream, "GIEM_PLOTS :=%s%s", empty ? "" : " model", empty || transient || plan->groups ? "" : " residual");
    if (giem_case_is_mt(job)) giem_list_mt_plots(stream, &job->sites, job->periods);
    else if (transient) giem_list_time_plots(stream, &job->sources, &job->sites, &job->instrument);
    else if (giem_has_moving_receivers(&job->sites)) fputs(" line", stream);
    else fputs(empty ? " offset" : " offset normalised", stream);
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
    if (giem_plan_is_refinable(plan)) fputs("\nGIEM_REFINABLE := yes", stream);
    if (plan->level && (giem_case_is_transient(job) || giem_is_paired(&job->sites)))
        fputs("\nGIEM_TENSOR_IN_MEMORY := yes", stream);
    if (plan->is_layered) fputs("\nGIEM_LAYERED := yes", stream);
    if (giem_case_is_transient(job)) fputs("\nGIEM_TRANSIENT := yes", stream);
    if (plan->groups) fputs("\nGIEM_GROUPS :=", stream);
    for (size_t n = 1; n <= plan->groups; n++) fprintf(stream, " %zu", n);
    fprintf(stream, "\nGIEM_GRID_FOLDER := %s\nGIEM_MODEL_FOLDER := %s\n", plan->own_grid ? "period-%/" : "",
            plan->own_model ? "period-%/" : "");
    list_results(stream, plan);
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

static void write_band(const struct giem_plan *plan)
{
    const struct giem_time_band *band = &plan->job->band;
    struct giem_lineage lineage = plan->common;
    lineage.hash[GIEM_OF_SYSTEM] = 0;
    char *path = giem_plan_path(plan, 0, "band");
    bool same = giem_keep_if_current(path, "band", &lineage);
    if (same) {
        struct giem_file file = giem_file_open_cached(path, "band");
        const struct giem_time_band stored = giem_read_band(&file);
        same = stored.first == band->first && stored.last == band->last &&
               memcmp(stored.solved, band->solved, sizeof band->solved) == 0;
        giem_file_close(&file);
    }
    if (!same) giem_write_band(path, &lineage, band);
    free(path);
}

bool giem_plan_write(const struct giem_plan *plan)
{
    bool changed = false;
    giem_make_folder(plan->folder);
    link_first(plan, "grid", plan->own_grid);
    link_first(plan, "model", plan->own_model);
    if (giem_case_is_transient(plan->job) && giem_plan_has_period_folders(plan)) write_band(plan);
    for (size_t p = 0; p < plan->job->periods; p++) {
        char *folder = giem_period_folder(plan->folder, plan->job->period[p]);
        if (giem_plan_has_period_folders(plan)) giem_make_folder(folder);
        free(folder);
        audit_coarser(plan, p);
        for (enum first_file file = LAYERS; file < FIRST_FILES; file++)
            if (p == 0 || (file == GRID && plan->own_grid) || (file == MODEL && plan->own_model))
                changed |= write_first_file(plan, p, file);
    }
    return write_makefile(plan) || changed;
}
