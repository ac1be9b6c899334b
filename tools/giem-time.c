#include "model/pairs.h"
#include "support/memory.h"
#include "support/options.h"
#include "tools/time/spectra.h"

/* Sources are taken together until they have so many rows. */
enum { ROWS_AT_ONCE = 128 };

/* The same arrays, from a later row on. */
static struct giem_transient from_row(struct giem_transient all, const struct giem_timing *timing, size_t row)
{
    const size_t first = row * timing->instrument->gates;
    return (struct giem_transient){all.total + first, all.normal + first, all.error_of_grid + first,
                                   all.error_of_fit + first, all.error_by_frequency + row * timing->solved};
}

static void write_block(const struct giem_time_job *job, struct giem_range sources, const struct giem_file *file,
                        double *error_by_frequency)
{
    const struct giem_timing *timing = &job->timing;
    const size_t first = giem_first_row(&job->sites, sources.first);
    const size_t rows = giem_first_row(&job->sites, sources.first + sources.count) - first,
                 values = rows * job->instrument.gates;
    struct giem_spectra_of_pair *pairs = giem_spectra_of_pairs(job, sources);
    const struct giem_transient all = {GIEM_NEW(struct giem_gate_values, values),
                                       GIEM_NEW(struct giem_gate_values, values), GIEM_NEW(double, values),
                                       GIEM_NEW(double, values), GIEM_NEW(double, rows * timing->solved)};
#pragma omp parallel for schedule(dynamic)
    for (size_t row = 0; row < rows; row++) {
        const struct giem_transient own = from_row(all, timing, row);
        giem_find_transient(timing, &pairs[row], &own);
    }
    for (size_t s = sources.first; s < sources.first + sources.count; s++) {
        const struct giem_transient own = from_row(all, timing, giem_first_row(&job->sites, s) - first);
        giem_time_put(file, s, &own);
    }
    for (size_t row = 0; row < rows; row++)
        for (size_t f = 0; f < timing->solved; f++)
            error_by_frequency[f] = fmax(error_by_frequency[f], all.error_by_frequency[row * timing->solved + f]);
    void *const arrays[] = {all.total, all.normal, all.error_of_grid, all.error_of_fit, all.error_by_frequency};
    for (size_t i = 0; i < GIEM_COUNT(arrays); i++) free(arrays[i]);
    giem_spectra_of_pairs_free(pairs);
}

int main(int argc, char **argv)
{
    const struct giem_option options[] = {{0}};
    const struct giem_usage usage = {
        .name = "giem-time",
        .operands = "SYSTEM MODEL SOURCES SURVEY [FIELDS]...",
        .summary = "Compute E, B and dB/dt in the system's gates, from the fields of all frequencies.",
        .output = "the time file (default: standard output)",
        .options = options,
        .fewest = 4,
    };
    const struct giem_command command = giem_tool_start(&usage, argc, argv);
    struct giem_time_job job;
    giem_time_job_open(&job, command.operand, command.operands);
    struct giem_file file =
        giem_time_create(command.output, &job.inputs.lineage, &job.sources, &job.sites, &job.instrument);
    double *error_by_frequency = GIEM_NEW(double, job.timing.solved);
    for (size_t first = 0, end = 0; first < job.sources.count; first = end) {
        while (end < job.sources.count &&
               giem_first_row(&job.sites, end) < giem_first_row(&job.sites, first) + ROWS_AT_ONCE)
            end++;
        write_block(&job, (struct giem_range){first, end - first}, &file, error_by_frequency);
    }
    if (job.timing.solved) giem_time_put_periods(&file, &job.timing, error_by_frequency);
    giem_file_commit(&file);
    free(error_by_frequency);
    giem_time_job_close(&job);
    return giem_tool_finish();
}
