#include <string.h>

#include "formats/case/case.h"
#include "formats/case/outcome.h"
#include "formats/folder/environment.h"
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

/* giem-run may refine its grid, and keeps the exact field of a source that stands on the background. The two agree as
 * the cells get finer, so their difference tells whether they are fine enough. */
static void compare_with_run(const struct giem_case *job, struct giem_sensing setup, const giem_complex *fields)
{
    const struct giem_layout layout = giem_layout_of(&setup);
    setup.mesh = NULL;
    setup.exact = false;
    const struct giem_demand demand = giem_demand_of(&setup, false, giem_this_machine(0));
    giem_complex *as_run = GIEM_NEW(giem_complex, giem_field_count(&layout));
    giem_require_solved(giem_sweep_periods(&(struct giem_sweep){.setup = &setup, .demand = &demand, .fields = as_run}));
    const struct giem_difference worst = giem_largest_difference(&layout, fields, as_run);
    if (worst.part > TOLERATED_DIFFERENCE)
        giem_warn(GIEM_IN(job->path),
                  "at site %s and %s the fields differ from giem-run's by %.2g %%, so the cells are coarse there; "
                  "see refine under grid",
                  job->sites.name[worst.site], giem_period_text(job->period[worst.period]).text, 100 * worst.part);
    free(as_run);
}

struct request {
    const char *model, *change, *residual, *responses;
    bool rows, map, dry_run;
};

/* Of the results, and of each period's gradient and squares. */
static double bytes_of(const struct giem_case *job, const struct request *request, size_t data, size_t parameters)
{
    const double vector = (double)(parameters * sizeof(double)), rows = request->rows ? 2 * (double)data * vector : 0;
    if (rows > giem_this_machine(0).memory)
        giem_refuse(GIEM_IN(job->path),
                    "%zu rows of %zu parameters take %.3g GiB, too much for this memory; take fewer sites, periods or "
                    "--responses at a time",
                    data, parameters, rows / 2 / GIEM_GIB);
    /* The rows of one site's fields, which are complex. */
    const size_t of_site = request->rows || request->map ? giem_threads() * 2 * GIEM_FIELDS * job->sources.count : 0;
    return rows + (double)(2 * job->periods + of_site) * vector;
}

static double *zeros_if(bool wanted, size_t count) { return wanted ? GIEM_NEW(double, count) : NULL; }

static void solve(const struct giem_case *job, const struct request *request, struct giem_sweep sweep,
                  struct giem_products products, const char *output)
{
    const struct giem_layout layout = giem_layout_of(sweep.setup);
    const size_t count = products.data->count, parameters = giem_parameter_count(sweep.setup->mesh);
    products.response = GIEM_NEW(double, count);
    products.change = zeros_if(request->change, count);
    products.gradient = zeros_if(request->residual, parameters);
    products.rows = zeros_if(request->rows, count * parameters);
    products.map = zeros_if(request->map, parameters);
    sweep.fields = GIEM_NEW(giem_complex, giem_field_count(&layout));
    giem_require_solved(giem_find_products(sweep, &products));
    if (!request->model && !(job->earth.cube.conductivity && giem_case_is_mt(job)))
        compare_with_run(job, *sweep.setup, sweep.fields);
    giem_write_sensitivities(output, &sweep, &products);
    void *const arrays[] = {sweep.fields,      products.response, products.change,
                            products.gradient, products.rows,     products.map};
    for (size_t i = 0; i < GIEM_COUNT(arrays); i++) free(arrays[i]);
}

static void compute(const struct giem_case *job, const struct request *request, const char *output)
{
    struct giem_parameter_mesh mesh = giem_case_mesh(job);
    struct giem_sensing setup = giem_case_sensing(job, &mesh);
    setup.exact = true;
    const struct giem_layout layout = giem_layout_of(&setup);
    const struct giem_data data = choose_data(job, &layout, request->responses);
    const struct giem_needs needs = {bytes_of(job, request, data.count, giem_parameter_count(&mesh.cube)), false};
    double *change = request->change ? giem_read_on_mesh(request->change, "model_change", &mesh.cube) : NULL;
    double *residual = request->residual ? giem_read_on_data(request->residual, "residual", &data) : NULL;
    double *parameters = request->model ? read_model(request->model, &mesh.cube) : giem_parameters_of(&mesh.cube);
    giem_note("%zu data, and %zu x %zu x %zu parameters", data.count, mesh.cube.cells[0], mesh.cube.cells[1],
              mesh.cube.cells[2]);
    const struct giem_demand demand = giem_require_room(job, &setup, needs, request->dry_run);
    if (!request->dry_run)
        solve(job, request, (struct giem_sweep){.setup = &setup, .demand = &demand, .parameters = parameters},
              (struct giem_products){.data = &data,
                                     .observed = job->inversion.data.count > 0,
                                     .floors = job->inversion.floors,
                                     .model_change = change,
                                     .residual = residual},
              output);
    void *const arrays[] = {change, residual, data.datum, parameters};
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
        {"dry-run", 0, NULL, "print the grid and the memory, and stop", .flag = &request.dry_run},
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
    giem_read_environment();
    struct giem_case job = giem_case_to_derive(command.operand[0]);
    giem_case_check_survey(&job, true);
    compute(&job, &request, command.output);
    giem_case_free(&job);
    return giem_tool_finish();
}
