#include <string.h>

#include "formats/case/outcome.h"
#include "formats/folder/cached.h"
#include "formats/folder/environment.h"
#include "formats/netcdf/bodies.h"
#include "formats/netcdf/earth_files.h"
#include "formats/netcdf/solution_file.h"
#include "formats/netcdf/survey_files.h"
#include "formats/text/output.h"
#include "formats/text/text.h"
#include "support/memory.h"
#include "support/options.h"
#include "tools/fields/writing.h"

/* With no active cell, the model serves any period. A file that is up to date stays as it is. */
static void write_layered(struct giem_fields_job job, const char *periods, const char *folder)
{
    struct giem_anomaly anomaly = *job.anomaly;
    char *list = giem_format("%s", periods), *rest = NULL;
    job.anomaly = &anomaly;
    for (const char *word = strtok_r(list, ", ", &rest); word; word = strtok_r(NULL, ", ", &rest)) {
        anomaly.period = job.lineage.period =
            giem_checked_period(giem_number(word, "a period", GIEM_NOWHERE), false, GIEM_NOWHERE);
        char *own = giem_period_folder(folder, anomaly.period), *path = giem_format("%s/fields.nc", own);
        giem_make_folder(own);
        if (!giem_keep_if_current(path, "fields", &job.lineage)) giem_write_fields(&job, path);
        free(path);
        free(own);
    }
    free(list);
}

/* That format stores no shares. There a source is wholly in the cells if any of it is. */
static void place_as_in_second_format(const struct giem_anomaly *anomaly, const struct giem_sources *sources)
{
    giem_scheme_for(&anomaly->grid)->place_sources(anomaly, sources);
    for (size_t s = 0; s < sources->count; s++) {
        sources->source[s].in_cells = ceil(sources->source[s].in_cells);
        sources->source[s].is_of_second_format = true;
    }
}

static void write_solved(struct giem_fields_job job, const struct giem_inputs *inputs, const char *coarser_path,
                         const char *path)
{
    struct giem_coarser coarser = {0};
    const struct giem_scheme *scheme = giem_scheme_for(&job.anomaly->grid);
    job.solution = giem_input(inputs, "solution");
    if (scheme->place_sources && !giem_read_shares_in_cells(job.solution, job.sources)) {
        place_as_in_second_format(job.anomaly, job.sources);
    }
    giem_require_no_objection(job.anomaly, job.sources, job.sites);
    if (coarser_path) {
        coarser = giem_open_coarser(coarser_path, inputs,
                                    &(struct giem_comparison){job.anomaly, job.shapes, job.sites, job.keeps_changes});
        job.coarser = &coarser;
    } else if (scheme->warn_of_sites) {
        scheme->warn_of_sites(job.anomaly, job.sites); /* at the first level alone */
    }
    giem_write_fields(&job, path);
    if (coarser_path) giem_file_close(&coarser.fields);
}

int main(int argc, char **argv)
{
    const char *coarser = NULL, *periods = NULL;
    bool keeps_changes = false;
    const struct giem_option options[] = {
        {"coarser", 0, "FIELDS", "estimate the error from the fields of the level before", .text = &coarser},
        {"keep-changes", 0, NULL, "store the changes since the coarser levels, for giem-time", .flag = &keeps_changes},
        {"periods", 0, "LIST", "of a layered earth, which needs no SOLUTION; -o is then a folder", .text = &periods},
        {0},
    };
    const struct giem_usage usage = {
        .name = "giem-fields",
        .operands = "SOLUTION MODEL SOURCES SURVEY",
        .summary = "Compute E and H, normal and total, at the survey's sites.",
        .output = "the fields file (default: standard output)",
        .options = options,
        .fewest = 3,
        .most = 4,
        .parallel = true,
    };
    const struct giem_command command = giem_tool_start(&usage, argc, argv);
    giem_read_environment();
    if (periods && (coarser || giem_is_standard(command.output) || giem_ranks() > 1))
        giem_refuse(GIEM_NOWHERE, "--periods takes a folder with -o, one rank, and no --coarser");
    struct giem_inputs inputs = giem_inputs_open(command.operand, command.operands,
                                                 periods ? "model sources survey" : "solution model sources survey");
    if (!periods) giem_input(&inputs, "solution");
    const struct giem_file *model = giem_input(&inputs, "model");
    struct giem_anomaly anomaly = giem_read_anomaly(model, inputs.lineage.period);
    struct giem_earth shapes = giem_read_body_shapes(model);
    struct giem_sources sources = giem_read_sources(giem_input(&inputs, "sources"));
    struct giem_sites sites = giem_read_sites(giem_input(&inputs, "survey"));
    giem_require_same_ground(&anomaly, sites.ground, giem_input(&inputs, "survey")->path);
    if (sources.source[0].points)
        giem_require_same_ground(&anomaly, sources.source[0].ground, giem_input(&inputs, "sources")->path);
    if (periods && (anomaly.total || giem_scheme_for(&anomaly.grid) != &giem_galerkin_scheme))
        giem_refuse(GIEM_IN(model->path),
                    "has cells to solve for, so --periods does not apply; give each period's solution");

    const struct giem_fields_job job = {inputs.lineage, &shapes, &anomaly, &sources, &sites, NULL, NULL, keeps_changes};
    if (periods) write_layered(job, periods, command.output);
    else write_solved(job, &inputs, coarser, command.output);
    giem_sites_free(&sites);
    giem_sources_free(&sources);
    giem_earth_free(&shapes);
    giem_anomaly_free(&anomaly);
    giem_inputs_close(&inputs);
    return giem_tool_finish();
}
