/* Decides what in the folder may stay. Make goes by times; this goes by what each file was made from. */
#include <dirent.h>
#include <fnmatch.h>
#include <string.h>

#include <unistd.h>

#include "formats/text/output.h"
#include "support/memory.h"
#include "tools/run/run.h"

static const char *const results[] = {"mt.csv",
                                      "fields.csv",
                                      "mt.nc",
                                      "time.csv",
                                      "time.nc",
                                      "giem2g.done",
                                      "convergence.csv",
                                      "difference.csv",
                                      "plots/difference.png",
                                      "plots/model.png",
                                      "plots/residual.png",
                                      "plots/sounding.png",
                                      "plots/profile.png",
                                      "plots/map.png",
                                      "plots/arrows.png",
                                      "plots/pseudosection.png",
                                      "plots/ellipses.png",
                                      "plots/offset.png",
                                      "plots/normalised.png",
                                      "plots/line.png",
                                      "plots/decay.png",
                                      "plots/gates.png",
                                      "plots/late-time.png"};

char *giem_fit_path(const char *folder, const char *name)
{
    char *state = giem_format("%s/state.nc", folder);
    const bool holds_inversion = access(state, F_OK) == 0;
    free(state);
    return giem_format("%s/%s%s", folder, holds_inversion ? "run-" : "", name);
}

static void each_result(const char *folder, bool remove)
{
    static const char *const of_fit[] = {"residuals.csv", "fit.nc"};
    for (size_t i = 0; i < GIEM_COUNT(results) + GIEM_COUNT(of_fit); i++) {
        char *path = i < GIEM_COUNT(results) ? giem_format("%s/%s", folder, results[i])
                                             : giem_fit_path(folder, of_fit[i - GIEM_COUNT(results)]);
        giem_protect_inputs(path);
        if (remove) unlink(path);
        free(path);
    }
}

static void remove_matching(const char *folder, const char *pattern)
{
    DIR *listing = opendir(folder);
    if (!listing) return;
    for (const struct dirent *entry = NULL; (entry = readdir(listing));)
        if (fnmatch(pattern, entry->d_name, 0) == 0) unlinkat(dirfd(listing), entry->d_name, 0);
    closedir(listing);
}

/* Removes what killed stages left and, from every period old or new, what the user does not want kept. */
static void sweep(const char *top, enum giem_keep keep)
{
    DIR *listing = opendir(top);
    if (!listing) return;
    for (const struct dirent *entry = NULL; (entry = readdir(listing));) {
        const bool period = strncmp(entry->d_name, "period-", 7) == 0;
        if (!period && strcmp(entry->d_name, "plots") != 0 && strcmp(entry->d_name, ".") != 0) continue;
        char *folder = giem_format("%s/%s", top, entry->d_name);
        remove_matching(folder, "*" GIEM_UNFINISHED "[0-9]*");
        if (period && keep >= GIEM_KEEP_SOLUTIONS) remove_matching(folder, "vint.nc");
        if (period && keep >= GIEM_KEEP_SOLUTIONS) remove_matching(folder, "tensor.nc");
        if (keep >= GIEM_KEEP_SOLUTIONS) remove_matching(folder, "network.nc");
        if (period && keep >= GIEM_KEEP_RESULTS) remove_matching(folder, "solution.nc");
        free(folder);
    }
    closedir(listing);
}

static bool audit(const struct giem_plan *plan, size_t p, const char *kind)
{
    const struct giem_lineage lineage = giem_plan_lineage(plan, p);
    char *path = giem_plan_path(plan, p, kind);
    const bool current = giem_keep_if_current(path, kind, &lineage);
    free(path);
    return current;
}

static bool audit_solves(const struct giem_plan *plan)
{
    bool current = true;
    audit(plan, 0, "network");
    for (size_t p = 0; p < plan->job->periods && giem_plan_has_period_folders(plan); p++) {
        if (p == 0 || plan->own_grid) audit(plan, p, "hint");
        audit(plan, p, "vint");
        audit(plan, p, "tensor");
        audit(plan, p, "solution");
        current = audit(plan, p, "fields") && current;
    }
    return current;
}

/* Gathered fields have the sum of the hashes of the groups' grids. */
static bool audit_groups(const struct giem_plan *plan, enum giem_keep keep)
{
    bool groups_hold = true, current = true;
    for (size_t n = 0; n < plan->groups; n++) groups_hold = giem_prepare_folder(&plan->group[n], keep) && groups_hold;
    for (size_t p = 0; p < plan->job->periods && giem_plan_has_period_folders(plan); p++) {
        struct giem_lineage lineage = giem_plan_lineage(plan, p);
        char *path = giem_plan_path(plan, p, "fields");
        lineage.hash[GIEM_OF_GRID] = 0;
        for (size_t n = 0; n < plan->groups; n++) lineage.hash[GIEM_OF_GRID] += giem_hash_grid(&plan->group[n].grid[p]);
        current = giem_keep_if_current(path, "fields", &lineage) && current;
        free(path);
    }
    return groups_hold && current;
}

bool giem_prepare_folder(const struct giem_plan *plan, enum giem_keep keep)
{
    const struct giem_case *job = plan->job;
    each_result(plan->folder, false);
    bool current = !giem_case_has_impedance(job) || audit(plan, 0, "mt");
    if (giem_case_is_transient(job)) current = audit(plan, 0, "time");
    current = (plan->groups ? audit_groups(plan, keep) : audit_solves(plan)) && current;
    /* Results of another case must not outlive a run that then fails. */
    if (!current) each_result(plan->folder, true);
    const bool changed = giem_plan_write(plan);
    if (changed) each_result(plan->folder, true);
    if (!current && job->is_deck) remove_matching(plan->folder, "P[XY]_F[0-9]*.dat");
    sweep(plan->folder, keep);
    return current && !changed;
}
