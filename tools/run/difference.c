/* The table, the map and the summary of what one body does. */
#include "fields/estimate.h"
#include "formats/foreign/csv.h"
#include "formats/netcdf/effect.h"
#include "formats/plot/plots.h"
#include "formats/text/output.h"
#include "formats/text/table.h"
#include "model/pairs.h"
#include "support/memory.h"
#include "tools/run/run.h"

static struct giem_effect effect_in(struct giem_twin_plans pair, size_t p, const char *kind)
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
static void write_period(FILE *stream, struct giem_twin_plans own, struct giem_twin_plans second, size_t p,
                         struct largest *largest)
{
    const struct giem_case *job = own.with->job;
    const bool by_level = !second.with && own.with->level && own.with->level[p].coarser_grid;
    struct giem_effect effect = effect_in(own, p, "fields"), other = {0};
    if (by_level || second.with) other = by_level ? effect_in(own, p, "coarser") : effect_in(second, p, "fields");
    const double factor = by_level ? GIEM_SAFETY / (GIEM_LEVEL_RATIO - 1) : giem_error_over_change(&own.with->grid[p]);
    for (size_t s = 0; s < effect.sources; s++)
        for (size_t i = 0; i < giem_row_count(&job->sites, s); i++) {
            const size_t row = giem_first_row(&job->sites, s) + i, n = giem_site_of(&job->sites, s, i);
            double size[2], change[2] = {NAN, NAN};
            giem_size_of_effect(&effect, NULL, row, size);
            if (other.with) giem_size_of_effect(&effect, &other, row, change);
            const double error = factor * fmax(change[0], change[1]);
            if (!effect.of_impedance) {
                giem_write_field(stream, job->sources.source[s].name);
                fputc(',', stream);
            }
            giem_write_site(stream, &job->sites, n);
            fprintf(stream, ",%.12g", job->period[p]);
            write_changes(stream, &effect, row, size);
            if (isnan(error)) fputs(",\n", stream);
            else fprintf(stream, ",%.2g\n", error);
            if (fmax(size[0], size[1]) > largest->change)
                *largest = (struct largest){fmax(size[0], size[1]), error, p, n};
        }
    giem_effect_free(&effect);
    giem_effect_free(&other);
}

static void draw_map(struct giem_twin_plans own, size_t period, const char *picture)
{
    char *const path[2] = {giem_plan_path(own.with, period, "fields"), giem_plan_path(own.without, period, "fields")};
    giem_plot_difference(&(struct giem_plot_request){.figure.path = picture, .path = path, .paths = 2});
    free(path[0]);
    free(path[1]);
}

void giem_report_difference(struct giem_twin_plans own, struct giem_twin_plans second, const char *name, bool plots)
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
    if (plots && giem_can_plot() && !giem_is_paired(&job->sites)) draw_map(own, largest.period, picture);
    giem_note("without %s, %s changes by at most %.3g %%, at site %s and %s; see %s", name,
              giem_case_is_mt(job) ? "the impedance" : "the field", 100 * largest.change, job->sites.name[largest.site],
              giem_period_text(job->period[largest.period]).text, table);
    if (isnan(largest.error)) giem_note("for an estimate of that change's error, add --check-convergence");
    else giem_note("the estimated error of that change is %.2g percentage points", 100 * largest.error);
    free(table);
    free(picture);
}
