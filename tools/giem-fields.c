#include <string.h>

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

/* The fields that some of the file's solutions give. */
static struct giem_site_fields fields_from(const struct giem_file *file, struct giem_range solutions,
                                           struct giem_sighting sighting)
{
    giem_complex *field = GIEM_NEW(giem_complex, solutions.count * giem_unknowns(sighting.anomaly));
    giem_solution_get(file, sighting.anomaly, solutions, field);
    sighting.field = field;
    const struct giem_site_fields fields = giem_scheme_for(&sighting.anomaly->grid)->fields(&sighting);
    free(field);
    return fields;
}

static struct giem_site_fields fields_of_block(const struct giem_file *file, struct giem_sighting sighting,
                                               struct giem_range block)
{
    sighting.sources += block.first;
    sighting.count = block.count;
    return fields_from(file, block, sighting);
}

/* The file has six solutions for each site, and they give its fields of all the sources. */
static struct giem_site_fields fields_by_reciprocity(const struct giem_file *file, struct giem_sighting sighting)
{
    const struct giem_sites *all = sighting.sites;
    const size_t values = sighting.count * all->count * GIEM_FIELDS, bytes = sizeof(giem_complex[GIEM_FIELDS]);
    const struct giem_site_fields fields = {GIEM_NEW(giem_complex, values), GIEM_NEW(giem_complex, values)};
    sighting.swapped = true;
    for (size_t n = 0; n < all->count; n++) {
        const struct giem_sites one = {
            .count = 1, .name = all->name + n, .point = all->point + n, .ground = all->ground ? all->ground + n : NULL};
        sighting.sites = &one;
        struct giem_site_fields own = fields_from(file, (struct giem_range){n * GIEM_FIELDS, GIEM_FIELDS}, sighting);
        for (size_t s = 0; s < sighting.count; s++) {
            memcpy(fields.normal + (s * all->count + n) * GIEM_FIELDS, own.normal + s * GIEM_FIELDS, bytes);
            memcpy(fields.total + (s * all->count + n) * GIEM_FIELDS, own.total + s * GIEM_FIELDS, bytes);
        }
        giem_site_fields_free(&own);
    }
    return fields;
}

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
    const struct giem_file *solution = giem_input(&inputs, "solution");
    const struct giem_sighting all = {&shapes, &anomaly, sources.source, sources.count, NULL, &sites, false};
    const bool swapped = giem_has_attribute(solution, "swapped");
    const size_t at_once = swapped ? sources.count : GIEM_SOURCE_BLOCK;
    for (size_t first = 0; first < sources.count; first += at_once) {
        const struct giem_range block = {first, giem_min(at_once, sources.count - first)};
        struct giem_site_fields fields =
            swapped ? fields_by_reciprocity(solution, all) : fields_of_block(solution, all, block);
        giem_fields_put(&file, block, &fields);
        if (coarser_path) giem_estimates_put(&file, &coarser, block, &fields);
        giem_site_fields_free(&fields);
    }
    giem_file_commit(&file);
    if (coarser_path) giem_file_close(&coarser.fields);
    giem_sites_free(&sites);
    giem_sources_free(&sources);
    giem_earth_free(&shapes);
    giem_anomaly_free(&anomaly);
    giem_inputs_close(&inputs);
    return giem_tool_finish();
}
