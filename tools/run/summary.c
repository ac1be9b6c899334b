/* The small table that a run ends with. */
#include <string.h>
#include <unistr.h>

#include "formats/netcdf/result_files.h"
#include "model/pairs.h"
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
        for (size_t site = 0; site < giem_min(shown.sites, giem_row_count(&job->sites, source)); site++) {
            print_name(job->sources.source[source].name);
            print_name(job->sites.name[giem_site_of(&job->sites, source, site)]);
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

static void print_transients(const struct giem_plan *plan, struct shown shown)
{
    const struct giem_case *job = plan->job;
    const struct giem_instrument *instrument = &job->instrument;
    char *path = giem_plan_path(plan, 0, "time");
    struct giem_file file = giem_file_open_cached(path, "time");
    size_t axis[GIEM_VECTORS] = {0};
    for (size_t s = 0; s < shown.sources; s++) {
        struct giem_gate_values *values = giem_read_gates(&file, s, GIEM_TOTAL);
        if (s == 0) {
            for (enum giem_vector v = GIEM_ELECTRIC; v < GIEM_VECTORS; v++)
                axis[v] = giem_strongest_recorded(&instrument->recording, v, values[instrument->gates / 2].of[v]);
            printf("%-*s%-*s%10s %11s %11s %11s\n", NAME_WIDTH, "source", NAME_WIDTH, "site", "time",
                   giem_gate_columns[0][axis[0]], giem_gate_columns[1][axis[1]], giem_gate_columns[2][axis[2]]);
        }
        for (size_t n = 0; n < giem_min(shown.sites, giem_row_count(&job->sites, s)); n++)
            for (size_t g = 0; g < shown.periods; g++) {
                print_name(job->sources.source[s].name);
                print_name(job->sites.name[giem_site_of(&job->sites, s, n)]);
                printf("%10.5g", giem_gate_time(&instrument->gate[g]));
                for (size_t v = 0; v < GIEM_VECTORS; v++)
                    printf(" %11.3e", values[n * instrument->gates + g].of[v][axis[v]]);
                printf("\n");
            }
        free(values);
    }
    giem_file_close(&file);
    free(path);
}

static void tell_of_rest(const struct giem_plan *plan, struct shown shown, struct shown all, const char *table)
{
    const char *const in_frequency = giem_speaks_hertz() ? "frequencies" : "periods";
    const struct {
        size_t shown, all;
        const char *name;
    } counts[] = {{shown.sources, all.sources, "sources"},
                  {shown.sites, all.sites, "sites"},
                  {shown.periods, all.periods, giem_case_is_transient(plan->job) ? "gates" : in_frequency}};
    const size_t rows = all.periods * giem_first_row(&plan->job->sites, all.sources);
    char cut[160] = "";
    size_t length = 0;
    for (size_t i = 0; i < GIEM_COUNT(counts); i++)
        if (counts[i].shown < counts[i].all)
            length += (size_t)snprintf(cut + length, sizeof cut - length, "%s%zu of %zu %s", length ? " and " : "",
                                       counts[i].shown, counts[i].all, counts[i].name);
    if (length) giem_note("these are the first %s; all %zu rows are in %s/%s", cut, rows, plan->folder, table);
    else giem_note("these %zu rows are in %s/%s", rows, plan->folder, table);
}

void giem_print_summary(const struct giem_plan *plan)
{
    const struct giem_case *job = plan->job;
    const bool mt = giem_case_is_mt(job), transient = giem_case_is_transient(job);
    struct shown all = {mt ? 1 : job->sources.count, transient ? job->instrument.gates : job->periods, 0};
    for (size_t s = 0; s < all.sources; s++) all.sites = giem_max(all.sites, giem_row_count(&job->sites, s));
    const struct shown shown = shown_of(all);
    if (mt) print_responses(plan, shown);
    else if (transient) print_transients(plan, shown);
    else print_fields(plan, shown);
    fflush(stdout);
    tell_of_rest(plan, shown, all, mt ? "mt.csv" : (transient ? "time.csv" : "fields.csv"));
    const struct giem_design design = giem_case_design(job, job->period[0]);
    if (giem_takes_imported_cells(&design) && job->wish.refine[0] <= 1)
        giem_note("an imported mesh is often too coarse for its own model, by 20 %% or more. To find out, add "
                  "--check-convergence, or compare with a run that has 'grid: {refine: [2, 2, 1]}'");
    if (mt && giem_takes_imported_cells(&design) && job->import.continues && !job->wish.method_given)
        giem_note(
            "to get ModEM's own numbers on this mesh, and several times faster, add 'grid: {operator: staggered}'");
}
