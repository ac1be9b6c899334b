/* The small table that a run ends with. */
#include <string.h>
#include <unistr.h>

#include "formats/netcdf/result_files.h"
#include "support/memory.h"
#include "tools/run/run.h"

enum { MOST_ROWS = 30, NAME_WIDTH = 12 };

static void print_name(const char *name)
{
    const size_t width = u8_mbsnlen((const uint8_t *)name, strlen(name));
    printf("%s%*s", name, (int)(width < NAME_WIDTH ? NAME_WIDTH - width : 1), "");
}

/* The row shown i-th, of a sample spread over all. */
static size_t sampled(size_t i, size_t rows) { return rows <= MOST_ROWS ? i : i * (rows - 1) / (MOST_ROWS - 1); }

static void print_responses(const struct giem_plan *plan, size_t rows)
{
    char *path = giem_plan_path(plan, 0, "mt");
    struct giem_file file = giem_file_open_cached(path, "mt");
    struct giem_mt mt = giem_read_mt(&file);
    printf("%-*s%10s %11s %9s %11s %9s\n", NAME_WIDTH, "site", "period", "rho_xy", "phase_xy", "rho_yx", "phase_yx");
    for (size_t i = 0; i < giem_min(rows, MOST_ROWS); i++) {
        const size_t row = sampled(i, rows), site = row / mt.periods, p = row % mt.periods;
        print_name(mt.sites.name[site]);
        printf("%10.5g", mt.period[p]);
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

static void print_fields(const struct giem_plan *plan, size_t p, size_t rows)
{
    const struct giem_case *job = plan->job;
    const size_t per_period = rows / job->periods;
    char *path = giem_plan_path(plan, p, "fields");
    struct giem_file file = {.id = -1};
    for (size_t i = 0; i < giem_min(rows, MOST_ROWS); i++) {
        const size_t row = sampled(i, rows), site = row % job->sites.count,
                     source = row % per_period / job->sites.count;
        if (row / per_period != p) continue;
        if (!file.path) file = giem_file_open_cached(path, "fields");
        giem_complex *fields = giem_read_fields(&file, source, GIEM_TOTAL);
        print_name(job->sources.source[source].name);
        print_name(job->sites.name[site]);
        printf("%10.5g", job->period[p]);
        for (size_t f = 0; f < GIEM_FIELDS; f++) printf(" %10.3e", cabs(fields[site * GIEM_FIELDS + f]));
        printf("\n");
        free(fields);
    }
    if (file.path) giem_file_close(&file);
    free(path);
}

void giem_print_summary(const struct giem_plan *plan)
{
    const struct giem_case *job = plan->job;
    const bool mt = giem_case_is_mt(job);
    const size_t rows = job->periods * job->sites.count * (mt ? 1 : job->sources.count);
    if (mt) print_responses(plan, rows);
    else
        printf("%-*s%-*s%10s %10s %10s %10s %10s %10s %10s\n", NAME_WIDTH, "source", NAME_WIDTH, "site", "period",
               "|ex|", "|ey|", "|ez|", "|hx|", "|hy|", "|hz|");
    for (size_t p = 0; !mt && p < job->periods; p++) print_fields(plan, p, rows);
    fflush(stdout);
    giem_note("%s %zu rows are in %s/%s.csv", rows > MOST_ROWS ? "this is a sample; all" : "these", rows, plan->folder,
              mt ? "mt" : "fields");
    const struct giem_design design = giem_case_design(job, job->period[0]);
    if (giem_takes_imported_cells(&design) && job->wish.refine[0] <= 1)
        giem_note("an imported mesh is often too coarse for its own model, by 20 %% or more. To find out, add "
                  "--check-convergence, or compare with a run that has 'grid: {refine: [2, 2, 1]}'");
}
