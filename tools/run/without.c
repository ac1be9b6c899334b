/* Solves a case again without one body, on the same cells, and gives the difference. Most of the cells' error is the
 * same in both runs, so the difference is far more accurate than either. */
#include <string.h>

#include "fields/estimate.h"
#include "formats/foreign/csv.h"
#include "formats/netcdf/effect.h"
#include "formats/plot/plots.h"
#include "formats/text/output.h"
#include "formats/text/table.h"
#include "support/memory.h"
#include "tools/run/run.h"

/* On the change of the difference between two levels, as in fields/estimate.c for the first order. */
#define SAFETY 1.25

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

/* The plans with the body and without it. */
struct pair {
    const struct giem_plan *with, *without;
};

static struct giem_effect effect_in(struct pair pair, size_t p, const char *kind)
{
    char *with = giem_plan_path(pair.with, p, kind), *without = giem_plan_path(pair.without, p, kind);
    const struct giem_effect effect = giem_read_effect(with, without);
    free(with);
    free(without);
    return effect;
}

struct largest {
    double change, error;
    size_t period, site;
};

static void write_changes(FILE *stream, const struct giem_effect *effect, size_t row, const double size[2])
{
    fprintf(stream, ",%.6g", size[0]);
    if (!effect->of_impedance) {
        fprintf(stream, ",%.6g", size[1]);
        return;
    }
    for (size_t mode = 0; mode < 2; mode++) {
        const giem_complex ratio = giem_ratio_of_impedances(effect, row, mode);
        fprintf(stream, ",%.6g,%.6g", giem_norm2(ratio) - 1, giem_phase(ratio));
    }
}

/* The error is estimated from the difference on other cells: on the second grid if there is one, or else a level
 * before. */
static void write_period(FILE *stream, struct pair own, struct pair second, size_t p, struct largest *largest)
{
    const struct giem_case *job = own.with->job;
    const bool by_level = !second.with && own.with->level && own.with->level[p].coarser_grid;
    struct giem_effect effect = effect_in(own, p, "fields"), other = {0};
    if (by_level || second.with) other = by_level ? effect_in(own, p, "coarser") : effect_in(second, p, "fields");
    const double factor = by_level ? SAFETY / (GIEM_LEVEL_RATIO - 1) : giem_error_over_change(&own.with->grid[p]);
    for (size_t s = 0; s < effect.sources; s++)
        for (size_t n = 0; n < effect.sites; n++) {
            double size[2], change[2] = {NAN, NAN};
            giem_size_of_effect(&effect, NULL, s * effect.sites + n, size);
            if (other.with) giem_size_of_effect(&effect, &other, s * effect.sites + n, change);
            const double error = factor * fmax(change[0], change[1]);
            if (!effect.of_impedance) {
                giem_write_field(stream, job->sources.source[s].name);
                fputc(',', stream);
            }
            giem_write_site(stream, &job->sites, n);
            fprintf(stream, ",%.12g", job->period[p]);
            write_changes(stream, &effect, s * effect.sites + n, size);
            if (isnan(error)) fputs(",\n", stream);
            else fprintf(stream, ",%.2g\n", error);
            if (fmax(size[0], size[1]) > largest->change)
                *largest = (struct largest){fmax(size[0], size[1]), error, p, n};
        }
    giem_effect_free(&effect);
    giem_effect_free(&other);
}

static void draw_map(struct pair own, size_t period, const char *picture)
{
    char *const path[2] = {giem_plan_path(own.with, period, "fields"), giem_plan_path(own.without, period, "fields")};
    giem_plot_difference(&(struct giem_plot_request){.figure.path = picture, .path = path, .paths = 2});
    free(path[0]);
    free(path[1]);
}

static void report(struct pair own, struct pair second, const char *name, bool plots)
{
    const struct giem_case *job = own.with->job;
    char *table = giem_format("%s/difference.csv", own.without->folder),
         *picture = giem_format("%s/plots/difference.png", own.without->folder);
    struct giem_output output = giem_output_open(table);
    struct largest largest = {.error = NAN};
    fputs(giem_case_is_mt(job)
              ? "site,x,y,z,period,z_change,rho_xy_change,phase_xy_change,rho_yx_change,phase_yx_change,error\n"
              : "source,site,x,y,z,period,e_change,h_change,error\n",
          output.stream);
    for (size_t p = 0; p < job->periods; p++) write_period(output.stream, own, second, p, &largest);
    giem_output_close(&output);
    if (plots && giem_can_plot()) draw_map(own, largest.period, picture);
    giem_note("without %s, %s changes by at most %.3g %%, at site %s and %s; see %s", name,
              giem_case_is_mt(job) ? "the impedance" : "the field", 100 * largest.change, job->sites.name[largest.site],
              giem_period_text(job->period[largest.period]).text, table);
    if (isnan(largest.error)) giem_note("for an estimate of that change's error, add --check-convergence");
    else giem_note("the estimated error of that change is %.2g percentage points", 100 * largest.error);
    free(table);
    free(picture);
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
    report((struct pair){plan, &without}, (struct pair){second, &second_without}, name, run->plots);
    if (second) giem_plan_free(&second_without);
    giem_plan_free(&without);
    free(less.earth.body);
    free(second_folder);
    free(folder);
}
