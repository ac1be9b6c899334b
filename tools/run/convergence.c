/* Estimates the discretisation error from a second run on a better grid. */
#include "fields/estimate.h"
#include "formats/foreign/csv.h"
#include "formats/netcdf/estimates.h"
#include "formats/text/output.h"
#include "layered/primary.h"
#include "model/pairs.h"
#include "support/memory.h"
#include "tools/run/run.h"

/* Of an extrapolation to cells of no size, halving the cells should give this much. */
#define SHARE_OF_HALVING 0.5

/* The linear basis on the same cells is so much better than the constant one that their difference is the constant
 * one's error. Otherwise the cells are halved, which at first order removes half of the error. */
static bool halves_cells(const struct giem_grid *grid) { return grid->basis != &giem_constant_basis; }

double giem_error_over_change(const struct giem_grid *grid) { return halves_cells(grid) ? 2 : 1; }

static void take_second_grids(struct giem_plan *plan)
{
    for (size_t n = 0; n < plan->groups; n++) take_second_grids(&plan->group[n]);
    if (plan->groups) return;
    free(plan->level);
    plan->level = NULL;
    for (size_t p = 0; p < plan->job->periods; p++) {
        const size_t parts = halves_cells(&plan->grid[p]) ? 2 : 1;
        struct giem_grid second = giem_refined(&plan->grid[p], (const size_t[3]){parts, parts, parts});
        if (parts == 1) second.basis = &giem_linear_basis;
        giem_grid_free(&plan->grid[p]);
        plan->grid[p] = second;
    }
}

struct giem_plan giem_second_plan(const struct giem_plan *plan, const char *folder)
{
    struct giem_plan second = giem_plan_copy(plan, folder);
    take_second_grids(&second);
    return second;
}

static double relative(const giem_complex *value, const giem_complex *better, size_t count)
{
    double difference = 0, size = 0;
    for (size_t i = 0; i < count; i++) {
        difference += giem_norm2(value[i] - better[i]);
        size += giem_norm2(better[i]);
    }
    return difference > 0 ? sqrt(difference / size) : 0;
}

/* Fills difference[site][2], for rho_xy and rho_yx. */
static void compare_resistivities(size_t sites, const struct giem_file file[2], double *difference)
{
    giem_complex *fields[2][2];
    for (size_t run = 0; run < 2; run++)
        for (size_t s = 0; s < 2; s++) fields[run][s] = giem_read_fields_of_grid(&file[run], s, SHARE_OF_HALVING);
    for (size_t n = 0; n < sites; n++)
        for (size_t row = 0; row < 2; row++) {
            giem_complex squared[2];
            for (size_t run = 0; run < 2; run++) {
                const giem_complex *const at[2] = {fields[run][0] + n * GIEM_FIELDS, fields[run][1] + n * GIEM_FIELDS};
                squared[run] = giem_norm2(giem_transfer_of(at, at).impedance[row][1 - row]);
            }
            difference[2 * n + row] = relative(&squared[0], &squared[1], 1);
        }
    for (size_t run = 0; run < 2; run++)
        for (size_t s = 0; s < 2; s++) free(fields[run][s]);
}

/* Fills difference[site][2], for E and H, with the largest over the sources. */
static void compare_fields(const struct giem_case *job, const struct giem_file file[2], double *difference)
{
    for (size_t s = 0; s < job->sources.count; s++) {
        giem_complex *const fields[2] = {giem_read_fields_of_grid(&file[0], s, SHARE_OF_HALVING),
                                         giem_read_fields_of_grid(&file[1], s, SHARE_OF_HALVING)};
        for (size_t n = 0; n < giem_row_count(&job->sites, s); n++) {
            const size_t site = giem_site_of(&job->sites, s, n);
            giem_complex primary[GIEM_FIELDS] = {0};
            giem_add_counted_primary(&job->sources.source[s], &job->sites, site, &job->earth.ground, primary);
            const struct giem_yardstick yardstick = {&job->sites.recording, giem_source_moment(&job->sources.source[s]),
                                                     primary, true};
            for (enum giem_vector vector = GIEM_ELECTRIC; vector <= GIEM_MAGNETIC; vector++) {
                const size_t first = n * GIEM_FIELDS + 3 * (size_t)vector;
                const double change = giem_relative_change(&yardstick, vector, fields[1] + first, fields[0] + first);
                difference[2 * site + vector] = fmax(difference[2 * site + vector], change);
            }
        }
        free(fields[0]);
        free(fields[1]);
    }
}

static void compare(const struct giem_case *job, const struct giem_file file[2], double *difference)
{
    if (giem_case_is_mt(job)) compare_resistivities(job->sites.count, file, difference);
    else compare_fields(job, file, difference);
}

static void tell_largest(const struct giem_case *job, size_t p, const double *error)
{
    static const char *const names[2][2] = {{"E", "H"}, {"rho_xy", "rho_yx"}};
    for (size_t which = 0; which < 2; which++) {
        size_t worst = 0;
        double sum = 0;
        for (size_t n = 0; n < job->sites.count; n++) {
            worst = error[2 * n + which] > error[2 * worst + which] ? n : worst;
            sum += error[2 * n + which];
        }
        printf("%s: estimated error of %s: largest %.3g %% at %s, mean %.3g %%\n",
               giem_period_text(job->period[p]).text, names[giem_case_is_mt(job)][which],
               100 * error[2 * worst + which], job->sites.name[worst], 100 * sum / (double)job->sites.count);
    }
}

void giem_report_convergence(const struct giem_plan *plan, const struct giem_plan *second)
{
    const struct giem_case *job = plan->job;
    char *table = giem_format("%s/convergence.csv", plan->folder);
    struct giem_output output = giem_output_open(table);
    fprintf(output.stream, "site,x,y,z,period,error,%s\n",
            giem_case_is_mt(job) ? "rho_xy_error,rho_yx_error" : "e_error,h_error");
    for (size_t p = 0; p < job->periods; p++) {
        char *const path[2] = {giem_plan_path(plan, p, "fields"), giem_plan_path(second, p, "fields")};
        struct giem_file file[2] = {giem_file_open_cached(path[0], "fields"), giem_file_open_cached(path[1], "fields")};
        const double factor = giem_error_over_change(&plan->grid[p]);
        double *error = GIEM_NEW(double, 2 * job->sites.count);
        compare(job, file, error);
        for (size_t i = 0; i < 2 * job->sites.count; i++) error[i] *= factor;
        for (size_t n = 0; n < job->sites.count; n++) {
            giem_write_site(output.stream, &job->sites, n);
            fprintf(output.stream, ",%.12g,%.3g,%.3g,%.3g\n", job->period[p], fmax(error[2 * n], error[2 * n + 1]),
                    error[2 * n], error[2 * n + 1]);
        }
        tell_largest(job, p, error);
        for (size_t run = 0; run < 2; run++) {
            giem_file_close(&file[run]);
            free(path[run]);
        }
        free(error);
    }
    giem_output_close(&output);
    fflush(stdout);
    giem_note("each site's estimate is in %s", table);
    free(table);
}
