#include "formats/netcdf/bodies.h"
#include "formats/netcdf/earth_files.h"
#include "formats/netcdf/estimates.h"
#include "formats/netcdf/inputs.h"
#include "formats/netcdf/result_files.h"
#include "formats/netcdf/solution_file.h"
#include "formats/netcdf/survey_files.h"
#include "scheme/scheme.h"
#include "support/memory.h"
#include "support/options.h"

int main(int argc, char **argv)
{
    const char *coarser_path = NULL;
    const struct giem_option options[] = {
        {"coarser", 0, "FIELDS", "estimate the error from the fields of the level before", .text = &coarser_path},
        {0},
    };
    const struct giem_usage usage = {
        .name = "giem-fields",
        .operands = "SOLUTION MODEL SOURCES SURVEY",
        .summary = "Compute E and H, normal and total, at the survey's sites.",
        .output = "the fields file (default: standard output)",
        .options = options,
        .fewest = 4,
        .most = 4,
        .parallel = true,
    };
    const struct giem_command command = giem_tool_start(&usage, argc, argv);
    struct giem_inputs inputs = giem_inputs_open(command.operand, command.operands, "solution model sources survey");
    struct giem_anomaly anomaly = giem_read_anomaly(giem_input(&inputs, "model"), inputs.lineage.period);
    struct giem_earth shapes = giem_read_body_shapes(giem_input(&inputs, "model"));
    struct giem_sources sources = giem_read_sources(giem_input(&inputs, "sources"));
    struct giem_sites sites = giem_read_sites(giem_input(&inputs, "survey"));
    giem_require_clear_sites(&sources, &sites, giem_input(&inputs, "survey")->path);
    giem_require_same_ground(&anomaly, sites.ground, giem_input(&inputs, "survey")->path);
    if (sources.source[0].points)
        giem_require_same_ground(&anomaly, sources.source[0].ground, giem_input(&inputs, "sources")->path);

    const struct giem_scheme *scheme = giem_scheme_for(&anomaly.grid);
    struct giem_coarser coarser = {0};
    if (coarser_path) coarser = giem_open_coarser(coarser_path, &inputs);
    else scheme->check_sites(&anomaly, &sites); /* the first level has told of them */
    struct giem_file file = giem_fields_create(command.output, &inputs.lineage, &sources, &sites);
    if (coarser_path) giem_estimates_define(&file, sources.source[0].type == GIEM_PLANE_WAVE);
    giem_complex *solution =
        GIEM_NEW(giem_complex, giem_min(sources.count, GIEM_SOURCE_BLOCK) * giem_unknowns(&anomaly));
    for (size_t b = 0; b * GIEM_SOURCE_BLOCK < sources.count; b++) {
        const struct giem_range block = giem_source_block(b, sources.count);
        giem_solution_get(giem_input(&inputs, "solution"), &anomaly, block, solution);
        struct giem_site_fields fields = scheme->fields(
            &(struct giem_sighting){&shapes, &anomaly, sources.source + block.first, block.count, solution, &sites});
        giem_fields_put(&file, block, &fields);
        if (coarser_path) giem_estimates_put(&file, &coarser, block, &fields);
        giem_site_fields_free(&fields);
    }
    giem_file_commit(&file);
    if (coarser_path) giem_file_close(&coarser.fields);
    free(solution);
    giem_sites_free(&sites);
    giem_sources_free(&sources);
    giem_earth_free(&shapes);
    giem_anomaly_free(&anomaly);
    giem_inputs_close(&inputs);
    return giem_tool_finish();
}
