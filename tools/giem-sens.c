#include <string.h>

#include "formats/case/case.h"
#include "formats/netcdf/mesh_files.h"
#include "sensitivity/products.h"
#include "support/memory.h"
#include "support/options.h"

#define KINDS "impedance|tipper|rho-phase|phase-tensor|fields"
/* ln(S/m): conductivities from 1e-14 to 1e10, as in a case. */
#define LEAST_PARAMETER (-32.3)
#define GREATEST_PARAMETER 23.1
#define TOLERATED_DIFFERENCE 0.03

/* Marks the measures of a list of kinds. */
static void choose_measures(const char *list, bool wanted[GIEM_MEASURES])
{
    static const char *const names[] = {"impedance", "tipper", "rho-phase", "phase-tensor", "fields"};
    static const size_t first[] = {GIEM_IMPEDANCE,       GIEM_TIPPER, GIEM_RHO_AND_PHASE,
                                   GIEM_TENSOR_OF_PHASE, GIEM_FIELD,  GIEM_MEASURES};
    for (const char *word = list + strspn(list, ","); *word; word += strspn(word, ",")) {
        const size_t length = strcspn(word, ",");
        size_t kind = 0;
        while (kind < GIEM_COUNT(names) && (strlen(names[kind]) != length || strncmp(word, names[kind], length) != 0))
            kind++;
        if (kind == GIEM_COUNT(names))
            giem_refuse(GIEM_NOWHERE, "--responses takes some of " KINDS ", not '%.*s'", (int)length, word);
        for (size_t measure = first[kind]; measure < first[kind + 1]; measure++) wanted[measure] = true;
        word += length;
    }
}

/* The case's own data of those kinds; without any, every such response. */
static struct giem_data choose_data(const struct giem_case *job, const struct giem_layout *layout, const char *list)
{
    const struct giem_data *given = &job->inversion.data;
    bool wanted[GIEM_MEASURES] = {false};
    if (!list && given->count) list = "impedance,tipper,rho-phase,phase-tensor";
    if (!list) list = giem_case_is_mt(job) ? "impedance,tipper" : "fields";
    choose_measures(list, wanted);
    for (size_t measure = 0; measure < GIEM_FIELD; measure++)
        if (wanted[measure] && layout->sources != 2)
            giem_refuse(GIEM_IN(job->path), "has %zu source(s), but impedances and tippers take two; ask for fields",
                        layout->sources);
    const struct giem_data data = given->count ? giem_data_among(given, wanted) : giem_all_data(layout, wanted);
    if (data.count == 0) giem_refuse(GIEM_IN(job->path), "has no data of the kinds '%s'", list);
    return data;
}

static double *read_model(const char *path, const struct giem_cube *mesh)
{
    double *parameters = giem_read_on_mesh(path, "ln_conductivity", mesh);
    for (size_t m = 0; m < giem_parameter_count(mesh); m++)
        if (parameters[m] < LEAST_PARAMETER || parameters[m] > GREATEST_PARAMETER)
            giem_refuse(GIEM_IN(path), "value %zu of ln_conductivity is %g, which is the logarithm of no conductivity",
                        m + 1, parameters[m]);
    return parameters;
}

/* Where the sites or the sources stand on cells of the background, giem-run goes another way than these derivatives
 * can. The two agree as the cells get finer, so their difference tells whether they are fine enough. */
static void compare_with_run(const struct giem_case *job, const struct giem_sensing *setup,
                             const struct giem_jacobian *jacobian)
{
    giem_complex *fields = giem_run_in_memory(setup);
    const struct giem_difference worst = giem_largest_difference(jacobian, fields);
    if (worst.part > TOLERATED_DIFFERENCE)
        giem_warn(GIEM_IN(job->path),
                  "at site %s and %s the fields differ from giem-run's by %.2g %%, so the cells are coarse there; "
                  "see refine under grid",
                  job->sites.name[worst.site], giem_period_text(job->period[worst.period]).text, 100 * worst.part);
    free(fields);
}

struct request {
    const char *model, *change, *residual, *responses;
    bool rows, map;
};

static void compute(const struct giem_case *job, const struct request *request, const char *output)
{
    struct giem_parameter_mesh mesh = giem_case_mesh(job);
    const struct giem_sensing setup = giem_case_sensing(job, &mesh);
    const struct giem_layout layout = giem_layout_of(&setup);
    const struct giem_data data = choose_data(job, &layout, request->responses);
    const size_t parameters = giem_parameter_count(&mesh.cube);
    const double bytes = request->rows ? (double)data.count * (double)parameters * sizeof(double) : 0;
    if (2 * bytes > giem_memory_available() / (double)giem_ranks_on_node())
        giem_refuse(GIEM_IN(job->path),
                    "%zu rows of %zu parameters take %.3g GiB, too much for this memory; take fewer sites, periods or "
                    "--responses at a time",
                    data.count, parameters, bytes / GIEM_GIB);
    double *change = request->change ? giem_read_on_mesh(request->change, "model_change", &mesh.cube) : NULL;
    double *residual = request->residual ? giem_read_on_data(request->residual, "residual", &data) : NULL;
    struct giem_sensitivities result = {.setup = &setup, .data = &data, .observed = job->inversion.data.count > 0};
    result.parameters = request->model ? read_model(request->model, &mesh.cube) : giem_parameters_of(&mesh.cube);
    giem_note("%zu data, and %zu x %zu x %zu parameters", data.count, mesh.cube.cells[0], mesh.cube.cells[1],
              mesh.cube.cells[2]);
    struct giem_jacobian jacobian = giem_jacobian_plan(&setup);
    giem_jacobian_solve(&jacobian, result.parameters);
    if (!request->model && !(job->earth.cube.conductivity && giem_case_is_mt(job)))
        compare_with_run(job, &setup, &jacobian);
    result.response = giem_responses(&jacobian, &data);
    if (!result.observed) giem_assume_errors(&data, result.response, job->inversion.floors);
    if (change) result.change = giem_response_change(&jacobian, &data, change);
    if (residual) result.gradient = giem_gradient_of(&jacobian, &data, residual);
    if (request->rows) result.rows = GIEM_NEW(double, data.count *parameters);
    if (request->map) result.map = GIEM_NEW(double, parameters);
    if (request->rows || request->map) giem_jacobian_rows(&jacobian, &data, result.rows, result.map);
    if (request->map)
        for (size_t m = 0; m < parameters; m++) result.map[m] = sqrt(result.map[m]);
    giem_jacobian_free(&jacobian);
    giem_write_sensitivities(output, &result);
    void *const arrays[] = {change,        residual,        data.datum,  result.parameters, result.response,
                            result.change, result.gradient, result.rows, result.map};
    for (size_t i = 0; i < GIEM_COUNT(arrays); i++) free(arrays[i]);
    giem_cube_free(&mesh.cube);
}

int main(int argc, char **argv)
{
    struct request request = {0};
    const struct giem_option options[] = {
        {"model", 0, "FILE", "work at this file's ln_conductivity (default: the case's)", .text = &request.model},
        {"change", 0, "FILE", "multiply this file's model_change by J", .text = &request.change},
        {"residual", 0, "FILE", "multiply this file's residual by J transposed", .text = &request.residual},
        {"rows", 0, NULL, "write the rows of J", .flag = &request.rows},
        {"map", 0, NULL, "write each cell's sensitivity, summed over the data", .flag = &request.map},
        {"responses", 0, "KINDS", "some of " KINDS ", with commas", .text = &request.responses},
        {0},
    };
    const struct giem_usage usage = {
        .name = "giem-sens",
        .operands = "CASE",
        .summary = "Compute responses, and their derivatives J by the logarithm of each cell's conductivity.",
        .output = "the sensitivity file (default: standard output)",
        .options = options,
        .fewest = 1,
        .most = 1,
        .parallel = true,
    };
    const struct giem_command command = giem_tool_start(&usage, argc, argv);
    struct giem_case job = giem_case_with_data(command.operand[0]);
    giem_case_check_survey(&job);
    compute(&job, &request, command.output);
    giem_case_free(&job);
    return giem_tool_finish();
}
