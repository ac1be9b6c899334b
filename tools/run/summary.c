/* The small table that a run ends with. */
#include <string.h>
#include <unistr.h>

#include "formats/netcdf/result_files.h"
#include "support/memory.h"
#include "tools/run/run.h"

enum { MOST_ROWS = 70, NAME_WIDTH = 12 };

/* A long table is cut to its first few sources, periods and sites, with no gaps. */
struct shown {
    size_t sources, periods, sites;
};

/* A sounding keeps its periods first, and a profile its sites. */
static struct shown shown_of(struct shown all)
{
    struct shown shown = all;
    if (all.periods == 0 || all.sites == 0) return shown;
    if (all.periods > all.sites) {
        shown.periods = giem_min(all.periods, MOST_ROWS);
        shown.sites = giem_min(all.sites, MOST_ROWS / shown.periods);
    } else {
        shown.sites = giem_min(all.sites, MOST_ROWS);
        shown.periods = giem_min(all.periods, MOST_ROWS / shown.sites);
    }
    shown.sources = giem_min(all.sources, MOST_ROWS / (shown.periods * shown.sites));
    return shown;
}

static void print_period(double period) { printf("%10.5g", giem_speaks_hertz() ? 1 / period : period); }

static void print_name(const char *name)
{
    const size_t width = u8_mbsnlen((const uint8_t *)name, strlen(name));
    printf("%s%*s", name, (int)(width < NAME_WIDTH ? NAME_WIDTH - width : 1), "");
}

static void print_responses(const struct giem_plan *plan, struct shown shown)
{
    char *path = giem_plan_path(plan, 0, "mt");
    struct giem_file file = giem_file_open_cached(path, "mt");
    struct giem_mt mt = giem_read_mt(&file);
    printf("%-*s%10s %11s %9s %11s %9s\n", NAME_WIDTH, "site", giem_period_word(), "rho_xy", "phase_xy", "rho_yx",
           "phase_yx");
    for (size_t site = 0; site < shown.sites; site++)
        for (size_t p = 0; p < shown.periods; p++) {
            print_name(mt.sites.name[site]);
            print_period(mt.period[p]);
            for (size_t mode = 0; mode < 2; mode++) {
                const giem_complex z = mt.transfer[p * mt.sites.count + site].impedance[mode][1 - mode];
                printf(" %11.5g %9.2f", giem_apparent_resistivity(z, mt.period[p]), giem_phase(z));
            }
            printf("\n");
        }
    giem_mt_free(&mt);
    giem_file_close(&file);
    free(path);
}

static void print_fields_at(const struct giem_plan *plan, size_t p, struct shown shown)
{
    const struct giem_case *job = plan->job;
    char *path = giem_plan_path(plan, p, "fields");
    struct giem_file file = giem_file_open_cached(path, "fields");
    for (size_t source = 0; source < shown.sources; source++) {
        giem_complex *fields = giem_read_fields(&file, source, GIEM_TOTAL);
        for (size_t site = 0; site < shown.sites; site++) {
            print_name(job->sources.source[source].name);
            print_name(job->sites.name[site]);
            print_period(job->period[p]);
            for (size_t f = 0; f < GIEM_FIELDS; f++) printf(" %10.3e", cabs(fields[site * GIEM_FIELDS + f]));
            printf("\n");
        }
        free(fields);
    }
    giem_file_close(&file);
    free(path);
}

static void print_fields(const struct giem_plan *plan, struct shown shown)
{
    printf("%-*s%-*s%10s %10s %10s %10s %10s %10s %10s\n", NAME_WIDTH, "source", NAME_WIDTH, "site", giem_period_word(),
           "|ex|", "|ey|", "|ez|", "|hx|", "|hy|", "|hz|");
    for (size_t p = 0; p < shown.periods; p++) print_fields_at(plan, p, shown);
}

static void tell_of_rest(struct shown shown, struct shown all, const char *folder, const char *table)
{
    const struct {
        size_t shown, all;
        const char *name;
    } counts[] = {{shown.sources, all.sources, "sources"},
                  {shown.sites, all.sites, "sites"},
                  {shown.periods, all.periods, giem_speaks_hertz() ? "frequencies" : "periods"}};
    const size_t rows = all.sources * all.periods * all.sites;
    char cut[160] = "";
    size_t length = 0;
    for (size_t i = 0; i < GIEM_COUNT(counts); i++)
        if (counts[i].shown < counts[i].all)
            length += (size_t)snprintf(cut + length, sizeof cut - length, "%s%zu of %zu %s", length ? " and " : "",
                                       counts[i].shown, counts[i].all, counts[i].name);
    if (length) giem_note("these are the first %s; all %zu rows are in %s/%s", cut, rows, folder, table);
    else giem_note("these %zu rows are in %s/%s", rows, folder, table);
}

void giem_print_summary(const struct giem_plan *plan)
{
    const struct giem_case *job = plan->job;
    const bool mt = giem_case_is_mt(job);
    const struct shown all = {mt ? 1 : job->sources.count, job->periods, job->sites.count}, shown = shown_of(all);
    if (mt) print_responses(plan, shown);
    else print_fields(plan, shown);
    fflush(stdout);
    tell_of_rest(shown, all, plan->folder, mt ? "mt.csv" : "fields.csv");
    const struct giem_design design = giem_case_design(job, job->period[0]);
    if (giem_takes_imported_cells(&design) && job->wish.refine[0] <= 1)
        giem_note("an imported mesh is often too coarse for its own model, by 20 %% or more. To find out, add "
                  "--check-convergence, or compare with a run that has 'grid: {refine: [2, 2, 1]}'");
    if (mt && giem_takes_imported_cells(&design) && job->import.continues && !job->wish.method_given)
        giem_note(
            "to get ModEM's own numbers on this mesh, and several times faster, add 'grid: {operator: staggered}'");
}
