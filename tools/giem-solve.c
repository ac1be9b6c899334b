#include "formats/case/outcome.h"
#include "formats/folder/checkpoint.h"
#include "formats/folder/environment.h"
#include "formats/netcdf/earth_files.h"
#include "formats/netcdf/inputs.h"
#include "formats/netcdf/network_file.h"
#include "formats/netcdf/operator_files.h"
#include "formats/netcdf/survey_files.h"
#include "formats/text/text.h"
#include "support/memory.h"
#include "support/options.h"

static void require_convergence(enum giem_gmres_status status, const struct giem_block_solution *block,
                                const struct giem_period_setup *setup, const struct giem_checkpoints *checkpoints)
{
    if (status == GIEM_CONVERGED) return;
    if (status == GIEM_INTERRUPTED) giem_fail("stopped by a signal; the same command resumes from the checkpoint");
    giem_checkpoints_remove(checkpoints, checkpoints->block + 1);
    giem_fail("no convergence at the %s %s: the residual is %.2e after %zu iterations, and the tolerance %g; %s",
              giem_period_word(), giem_period_text(setup->anomaly->period).text, giem_last_residual(block),
              block->history.iterations, setup->settings.tolerance,
              status == GIEM_STALLED ? "rounding allows no less, so raise solver's tolerance"
                                     : "raise solver's max_iterations or tolerance");
}

static void solve(const struct giem_period_setup *setup, struct giem_checkpoints *checkpoints, bool swapped)
{
    const struct giem_anomaly *anomaly = setup->anomaly;
    const struct giem_sources *sources = setup->sources;
    const struct giem_scheme *scheme = giem_scheme_for(&anomaly->grid);
    const size_t blocks = (sources->count + GIEM_SOURCE_BLOCK - 1) / GIEM_SOURCE_BLOCK;
    struct giem_file file = giem_solution_create(checkpoints->output, "solution", checkpoints->lineage, anomaly,
                                                 sources->source, sources->count);
    void *plan = scheme->plan(setup);
    struct giem_history *histories = GIEM_NEW(struct giem_history, blocks);
    giem_complex *field = GIEM_NEW(giem_complex, setup->width * giem_unknowns(anomaly));
    size_t iterations = 0;
    double residual = 0;
    const double start = giem_clock();
    giem_checkpoints_watch(checkpoints);
    for (size_t b = 0; b < blocks; b++) {
        const struct giem_range range = giem_source_block(b, sources->count);
        struct giem_block_solution block = {
            .sources = sources->source + range.first, .count = range.count, .field = field};
        giem_checkpoints_attach(checkpoints, b, &block);
        struct giem_drive drive = scheme->form_sources(plan, range);
        require_convergence(scheme->solve(plan, &drive, &block), &block, setup, checkpoints);
        giem_drive_free(&drive);
        /* A finished block must outlive a stop in a later one, unless it is made again in a moment. */
        if (block.save && b + 1 < blocks && giem_team_max(giem_clock() - start) > fmin(checkpoints->interval, 10))
            block.save(block.context, &block);
        giem_solution_put(&file, anomaly, range, field);
        histories[b] = block.history;
        iterations = giem_max(iterations, block.history.iterations);
        if (block.history.iterations) residual = fmax(residual, giem_last_residual(&block));
    }
    scheme->release(plan);
    if (swapped) giem_put_text(&file, NULL, "swapped", "the sources are dipoles at the sites");
    giem_solution_commit(&file, histories, sources->count);
    giem_checkpoints_remove(checkpoints, blocks);
    if (anomaly->total)
        giem_note("%s: %zu iterations, residual %.1e", giem_period_text(anomaly->period).text, iterations, residual);
    for (size_t b = 0; b < blocks; b++) free(histories[b].residual);
    free(histories);
    free(field);
}

/* By reciprocity, dipoles at a few sites stand for many sources. */
static void swap(struct giem_sources *sources, struct giem_sites *sites)
{
    const struct giem_sources dipoles = giem_dipoles_at(sites);
    giem_detail("solving for %zu dipoles at the sites, in place of %zu sources", dipoles.count, sources->count);
    giem_sites_free(sites);
    *sites = giem_sites_at(sources);
    giem_sources_free(sources);
    *sources = dipoles;
}

static void solve_period(const struct giem_inputs *inputs, double memory, struct giem_checkpoints checkpoints)
{
    const struct giem_file *tensor = giem_input_if_any(inputs, "tensor"),
                           *network = giem_input_if_any(inputs, "network");
    struct giem_sources sources = giem_read_sources(giem_input(inputs, "sources"));
    struct giem_anomaly anomaly = giem_read_anomaly(giem_input(inputs, "model"), inputs->lineage.period);
    struct giem_factors factors = network ? giem_read_network(network) : (struct giem_factors){0};
    struct giem_green green = tensor ? (struct giem_green){0} : giem_green_of(&anomaly);
    if (tensor) giem_read_stage(tensor, GIEM_TENSOR, &green);
    if (sources.source[0].points)
        giem_require_same_ground(&anomaly, sources.source[0].ground, giem_input(inputs, "sources")->path);
    const struct giem_file *survey = giem_input_if_any(inputs, "survey");
    if (survey && !giem_scheme_for(&anomaly.grid)->takes_survey)
        giem_refuse(GIEM_IN(survey->path), "is not needed, since a solution of the operator '%s' serves any sites",
                    giem_method_names[anomaly.grid.method]);
    struct giem_sites sites = survey ? giem_read_sites(survey) : (struct giem_sites){0};
    if (survey) giem_require_same_ground(&anomaly, sites.ground, survey->path);
    const bool swapped = survey && giem_swapping_pays(&sources, &sites, &anomaly.ground);
    if (swapped) swap(&sources, &sites);
    const struct giem_scheme *scheme = giem_scheme_for(&anomaly.grid);
    if (scheme->place_sources) scheme->place_sources(&anomaly, &sources);
    giem_require_no_objection(&anomaly, &sources, &sites);
    checkpoints.anomaly = &anomaly;
    solve(&(struct giem_period_setup){.anomaly = &anomaly,
                                      .green = &green,
                                      .sources = &sources,
                                      .width = giem_min(sources.count, GIEM_SOURCE_BLOCK),
                                      .settings = giem_read_settings(giem_input(inputs, "sources")),
                                      .memory = memory,
                                      .factors = &factors,
                                      .watched = survey ? &sites : NULL},
          &checkpoints, swapped);
    giem_sites_free(&sites);
    giem_factors_free(&factors);
    giem_green_free(&green);
    giem_anomaly_free(&anomaly);
    giem_sources_free(&sources);
}

static void factor_network(const struct giem_inputs *inputs, const char *output)
{
    const struct giem_file *model = giem_input(inputs, "model");
    struct giem_anomaly anomaly = giem_read_anomaly(model, inputs->lineage.period);
    const struct giem_scheme *scheme = giem_scheme_for(&anomaly.grid);
    if (anomaly.grid.method != GIEM_STAGGERED)
        giem_refuse(GIEM_IN(model->path), "is for the operator '%s', which has no network that serves all periods",
                    giem_method_names[anomaly.grid.method]);
    struct giem_factors factors = scheme->factor(&anomaly, giem_read_settings(giem_input(inputs, "sources")));
    giem_write_network(output, &model->lineage, &factors);
    giem_factors_free(&factors);
    giem_anomaly_free(&anomaly);
}

int main(int argc, char **argv)
{
    double interval = 600, memory = 0, period = NAN;
    bool hertz = false, factor = false;
    const struct giem_option options[] = {
        {"period", 'p', "SECONDS", "in place of TENSOR, which is then made in memory", .number = &period},
        {"checkpoint", 0, "SECONDS", "time between checkpoints (default: 600)", .number = &interval},
        {"memory", 0, "GIB", "memory for each rank (default: its share of what is free)", .number = &memory},
        {"hertz", 0, NULL, "name the frequency in messages, in place of the period", .flag = &hertz},
        {"factor", 0, NULL, "from MODEL and SOURCES, write only the NETWORK for all periods", .flag = &factor},
        {0},
    };
    const struct giem_usage usage = {
        .name = "giem-solve",
        .operands = "TENSOR MODEL SOURCES [NETWORK | SURVEY]",
        .summary = "Solve for the electric field in the bodies, at the tensor's period.",
        .output = "the solution file (default: standard output)",
        .options = options,
        .fewest = 2,
        .most = 4,
        .parallel = true,
    };
    const struct giem_command command = giem_tool_start(&usage, argc, argv);
    giem_read_environment();
    giem_speak_hertz(hertz);
    if (memory <= 0) memory = giem_memory_available() / (double)giem_ranks_on_node() / GIEM_GIB;
    struct giem_inputs inputs = giem_inputs_open(command.operand, command.operands,
                                                 factor ? "model sources" : "tensor model sources network survey");
    if (!isnan(period)) {
        const struct giem_lineage wanted = {.period = giem_checked_period(period, false, GIEM_NOWHERE)};
        for (size_t i = 0; i < inputs.count; i++) giem_require_kin(&inputs.file[i], &wanted, "--period");
        inputs.lineage.period = wanted.period;
    } else if (!factor) {
        giem_input(&inputs, "tensor");
    }
    if (factor) factor_network(&inputs, command.output);
    else
        solve_period(
            &inputs, memory * GIEM_GIB,
            (struct giem_checkpoints){.output = command.output, .lineage = &inputs.lineage, .interval = interval});
    giem_inputs_close(&inputs);
    return giem_tool_finish();
}
