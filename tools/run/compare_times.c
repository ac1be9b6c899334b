/* Compares two runs of a transient: on a second grid, or without a body. */
#include "fields/estimate.h"
#include "formats/foreign/csv.h"
#include "formats/text/output.h"
#include "formats/text/table.h"
#include "model/pairs.h"
#include "support/memory.h"
#include "tools/run/run.h"

enum { MOST_RUNS = 4 };

/* A change is a sum of the runs, each with its factor, and is relative to the first run. */
struct comparison {
    const struct giem_case *job;
    size_t runs;
    char *path[MOST_RUNS];
    struct giem_file file[MOST_RUNS];
    struct giem_gate_values *values[MOST_RUNS]; /* of one source */
    struct giem_output output;
};

static void begin(struct comparison *c, const struct giem_plan *const *plan, const char *table, const char *columns)
{
    for (size_t run = 0; run < c->runs; run++) {
        c->path[run] = giem_plan_path(plan[run], 0, "time");
        c->file[run] = giem_file_open_cached(c->path[run], "time");
    }
    c->output = giem_output_open(table);
    fprintf(c->output.stream, "source,site,x,y,z,time,%s\n", columns);
}

static void read_source(struct comparison *c, size_t source)
{
    for (size_t run = 0; run < c->runs; run++) {
        free(c->values[run]);
        c->values[run] = giem_read_gates(&c->file[run], source, GIEM_TOTAL);
    }
}

static void finish(struct comparison *c)
{
    giem_output_close(&c->output);
    for (size_t run = 0; run < c->runs; run++) {
        giem_file_close(&c->file[run]);
        free(c->values[run]);
        free(c->path[run]);
    }
}

/* For each vector, the size of that sum's measured part. Returns the largest. */
static double relative_sizes(const struct comparison *c, size_t at, const double factor[MOST_RUNS],
                             double size[GIEM_VECTORS])
{
    double largest = NAN;
    for (size_t vector = 0; vector < GIEM_VECTORS; vector++) {
        const double *ignored = c->job->instrument.recording.ignored[vector];
        giem_complex first[3], sum[3] = {0, 0, 0};
        for (size_t axis = 0; axis < 3; axis++) {
            first[axis] = c->values[0][at].of[vector][axis];
            for (size_t run = 0; run < c->runs; run++) sum[axis] += factor[run] * c->values[run][at].of[vector][axis];
        }
        size[vector] = giem_measured_length(sum, ignored) / giem_measured_length(first, ignored);
        largest = fmax(largest, size[vector]);
    }
    return largest;
}

static void write_number(FILE *stream, double value)
{
    if (isfinite(value)) fprintf(stream, ",%.4g", value);
    else fputc(',', stream);
}

/* Each row has the sizes of the first sum, and then the largest of the second. Returns where the first is largest. */
static struct giem_worst write_rows(struct comparison *c, const double shown[MOST_RUNS],
                                    const double of_error[MOST_RUNS])
{
    const struct giem_case *job = c->job;
    const size_t gates = job->instrument.gates;
    FILE *stream = c->output.stream;
    struct giem_worst worst = {0};
    for (size_t s = 0; s < job->sources.count; s++) {
        read_source(c, s);
        for (size_t n = 0; n < giem_row_count(&job->sites, s); n++)
            for (size_t g = 0; g < gates; g++) {
                double size[GIEM_VECTORS];
                const size_t site = giem_site_of(&job->sites, s, n);
                const double largest = relative_sizes(c, n * gates + g, shown, size);
                if (largest > worst.error) worst = (struct giem_worst){largest, s, site, g};
                giem_write_field(stream, job->sources.source[s].name);
                fputc(',', stream);
                giem_write_site(stream, &job->sites, site);
                fprintf(stream, ",%.12g", giem_gate_time(&job->instrument.gate[g]));
                for (size_t vector = 0; vector < GIEM_VECTORS; vector++) write_number(stream, size[vector]);
                write_number(stream, of_error ? relative_sizes(c, n * gates + g, of_error, size) : NAN);
                fputc('\n', stream);
            }
    }
    return worst;
}

void giem_report_convergence_in_time(const struct giem_plan *plan, const struct giem_plan *second)
{
    const struct giem_case *job = plan->job;
    const double factor = giem_error_over_change(plan->grid), change[MOST_RUNS] = {factor, -factor};
    char *table = giem_format("%s/convergence.csv", plan->folder);
    struct comparison c = {.job = job, .runs = 2};
    begin(&c, (const struct giem_plan *const[]){second, plan}, table, "e_error,b_error,db_dt_error,error");
    const struct giem_worst worst = write_rows(&c, change, change);
    finish(&c);
    printf("estimated error: largest %.3g %% for %s at %s and %g s\n", 100 * worst.error,
           job->sources.source[worst.source].name, job->sites.name[worst.site],
           giem_gate_time(&job->instrument.gate[worst.gate]));
    fflush(stdout);
    giem_note("each gate's estimate is in %s", table);
    free(table);
}

void giem_report_difference_in_time(struct giem_twin_plans own, struct giem_twin_plans second, const char *name)
{
    const struct giem_case *job = own.with->job;
    const double factor = giem_error_over_change(own.with->grid), error[MOST_RUNS] = {factor, -factor, -factor, factor};
    char *table = giem_format("%s/difference.csv", own.without->folder);
    struct comparison c = {.job = job, .runs = second.with ? 4 : 2};
    begin(&c, (const struct giem_plan *const[]){own.with, own.without, second.with, second.without}, table,
          "e_change,b_change,db_dt_change,error");
    const struct giem_worst worst = write_rows(&c, (const double[MOST_RUNS]){1, -1}, second.with ? error : NULL);
    finish(&c);
    giem_note("without %s, the field changes by at most %.3g %%, at site %s and %g s; see %s", name, 100 * worst.error,
              job->sites.name[worst.site], giem_gate_time(&job->instrument.gate[worst.gate]), table);
    if (!second.with) giem_note("for an estimate of that change's error, add --check-convergence");
    free(table);
}
