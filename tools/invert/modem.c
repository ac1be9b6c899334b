/* The folder modem/, which ModEM runs as it is, and the RMS that it will get. */
#include <string.h>

#include "formats/case/outcome.h"
#include "formats/foreign/data_tables.h"
#include "formats/foreign/models.h"
#include "formats/foreign/modem_covariance.h"
#include "formats/foreign/modem_model.h"
#include "formats/text/output.h"
#include "support/reals.h"
#include "tools/invert/invert.h"

/* Of the cells that are added around the mesh. */
#define GROWTH_OF_MARGIN 1.5
/* A factor of the RMS that is worth a warning. */
#define MUCH_WORSE 2.0

/* ModEM has no cells but those of its file. So this is the mesh of the parameters, with all that giem adds around it.
 */
struct handover {
    const struct giem_inversion_folder *folder;
    const struct giem_inverse *inverse;
    struct giem_cube mesh; /* without values, and in the case's z */
    size_t before[3];      /* the cells that were added at the low end of each axis */
    double rms;
};

/* From an edge, outward by the sign of the width. The last cell ends at the end, and is at least half a cell. */
static void add_growing(struct giem_reals *edges, double from, double width, double end)
{
    while ((end - from) * width > 0) {
        width *= GROWTH_OF_MARGIN;
        from = (end - from) / width < GROWTH_OF_MARGIN ? end : from + width;
        giem_append_real(edges, from);
    }
}

static void lay_axis(struct handover *handover, size_t axis, double margin)
{
    const struct giem_case *job = handover->folder->job;
    const struct giem_cube *own = &handover->folder->problem->start->cube;
    const double *edge = own->edge[axis], *last = edge + own->cells[axis];
    struct giem_reals edges = {0};
    if (axis == 2 && job->import.layers > own->cells[2])
        for (size_t k = 0; k < job->import.layers - own->cells[2]; k++)
            giem_append_real(&edges, job->import.edge[k] - job->import.surface);
    else
        add_growing(&edges, edge[0], edge[0] - edge[1], axis < 2 ? edge[0] - margin : giem_surface(&job->earth.ground));
    handover->before[axis] = edges.count;
    for (size_t i = 0; i <= own->cells[axis]; i++) giem_append_real(&edges, edge[i]);
    add_growing(&edges, last[0], last[0] - last[-1], last[0] + margin);
    handover->mesh.cells[axis] = giem_sort_unique(edges.at, edges.count, -1) - 1;
    handover->mesh.edge[axis] = edges.at;
}

/* Of the parameter that a cell is, or that is nearest to it. */
static size_t parameter_of(const struct handover *handover, size_t cell, bool *is_own)
{
    const size_t *cells = handover->mesh.cells, *own = handover->folder->problem->start->cube.cells;
    const size_t column = cell / cells[2];
    size_t index[3] = {column % cells[0], column / cells[0], cell % cells[2]};
    *is_own = true;
    for (size_t axis = 0; axis < 3; axis++) {
        const size_t before = handover->before[axis],
                     nearest = giem_min(giem_max(index[axis], before) - before, own[axis] - 1);
        *is_own = *is_own && nearest + before == index[axis];
        index[axis] = nearest;
    }
    return (index[1] * own[0] + index[0]) * own[2] + index[2];
}

/* The conductivity of the sea, or 0 for the air; nan for rock. */
static double fluid_in(const struct handover *handover, size_t cell)
{
    const struct giem_ground *ground = &handover->folder->job->earth.ground;
    const double z = giem_cube_centre(&handover->mesh, 2, cell % handover->mesh.cells[2]);
    if (z >= giem_surface(ground) && !giem_is_above_ground(&handover->mesh, ground, cell)) return NAN;
    return giem_is_under_sea_level(ground, z) ? ground->sea.conductivity[0] : 0;
}

static struct giem_output open_file(const struct handover *handover, const char *name, char **path)
{
    free(*path);
    *path = giem_format("%s/modem/%s", handover->folder->path, name);
    return giem_output_open(*path);
}

static void write_model(FILE *stream, const struct handover *handover, const struct giem_parameter_mesh *model)
{
    const struct giem_case *job = handover->folder->job;
    struct giem_earth earth = giem_earth_on_mesh(model, &job->earth);
    struct giem_parameter_mesh whole = {.cube = handover->mesh};
    giem_fill_mesh(&whole, &earth);
    for (size_t cell = 0; cell < giem_parameter_count(&whole.cube); cell++) {
        bool is_own = false;
        const size_t parameter = parameter_of(handover, cell, &is_own);
        const double fluid = fluid_in(handover, cell);
        if (is_own) whole.cube.conductivity[cell] = model->cube.conductivity[parameter];
        if (!isnan(fluid)) whole.cube.conductivity[cell] = fluid;
    }
    whole.cube.edge[2] = giem_duplicate(whole.cube.edge[2], whole.cube.cells[2] + 1, sizeof(double));
    giem_cube_lower(&whole.cube, job->import.surface);
    char *frame = giem_words_of_frame(&job->sites.frame), *remark = giem_format("Written by giem%s", frame);
    giem_write_modem_cube(stream, &whole.cube, remark);
    void *const arrays[] = {frame, remark, whole.cube.edge[2], whole.cube.conductivity};
    for (size_t i = 0; i < GIEM_COUNT(arrays); i++) free(arrays[i]);
    giem_earth_on_mesh_free(&earth);
}

/* Each site keeps its height above the ground, which is now the top of the rock in its column. */
static void write_data(FILE *stream, const struct handover *handover)
{
    const struct giem_case *job = handover->folder->job;
    const struct giem_cube *mesh = &handover->mesh;
    struct giem_measured measured = giem_case_measured(job);
    measured.sites.point = giem_duplicate(job->sites.point, job->sites.count, sizeof *job->sites.point);
    for (size_t n = 0; n < job->sites.count; n++) {
        double *point = measured.sites.point[n];
        const size_t column =
            giem_cube_cell_at(mesh, 1, point[1]) * mesh->cells[0] + giem_cube_cell_at(mesh, 0, point[0]);
        size_t k = 0;
        while (k + 1 < mesh->cells[2] && !isnan(fluid_in(handover, column * mesh->cells[2] + k))) k++;
        if (job->sites.ground) point[2] = mesh->edge[2][k] + (point[2] - job->sites.ground[n]);
        point[2] += job->import.surface;
    }
    giem_write_data_for_modem(stream, &measured, &(struct giem_convention){.units = GIEM_FIELD_UNITS});
    free(measured.sites.point);
}

/* A covariance file of the case keeps its own regions and exceptions. */
static void write_covariance(FILE *stream, const struct handover *handover)
{
    const struct giem_covariance *own = handover->folder->problem->covariance;
    struct giem_modem_covariance given = giem_case_modem_covariance(handover->folder->job, own->cells),
                                 whole = giem_modem_covariance_like(&given, handover->mesh.cells);
    const size_t nz = own->cells[2], dropped = given.cells[2] - nz;
    for (size_t cell = 0; cell < giem_parameter_count(&handover->mesh); cell++) {
        bool is_own = false;
        const size_t parameter = parameter_of(handover, cell, &is_own), layer = parameter % nz + dropped;
        const double fluid = fluid_in(handover, cell);
        uint8_t mask = given.mask[parameter / nz * given.cells[2] + layer];
        if (own->fixed[parameter] && (mask != GIEM_MASK_OF_AIR || !is_own)) mask = GIEM_MASK_OF_SEA;
        if (!isnan(fluid)) mask = fluid > 0 ? GIEM_MASK_OF_SEA : GIEM_MASK_OF_AIR;
        whole.mask[cell] = mask;
        for (size_t axis = 0; axis < 2; axis++) whole.across[axis][cell % whole.cells[2]] = given.across[axis][layer];
    }
    giem_write_modem_covariance(stream, &whole);
    giem_modem_covariance_free(&given);
    giem_modem_covariance_free(&whole);
}

static void write_files(void *context, size_t job)
{
    const struct handover *handover = context;
    char *path = giem_path_in(handover->folder, "modem");
    (void)job;
    giem_make_folder(path);
    struct giem_output output = open_file(handover, "model.ws", &path);
    write_model(output.stream, handover, &handover->inverse->model);
    giem_output_close(&output);
    output = open_file(handover, "start.ws", &path);
    write_model(output.stream, handover, handover->folder->problem->start);
    giem_output_close(&output);
    output = open_file(handover, "data.dat", &path);
    write_data(output.stream, handover);
    giem_output_close(&output);
    output = open_file(handover, "model.cov", &path);
    write_covariance(output.stream, handover);
    giem_output_close(&output);
    output = open_file(handover, "case.yaml", &path);
    fputs("# giem-run solves these files as ModEM does, and prints the RMS.\n"
          "model: {modem: model.ws}\ndata: data.dat\ngrid: {operator: staggered}\n",
          output.stream);
    giem_output_close(&output);
    free(path);
}

static void write_readme(void *context, size_t job)
{
    const struct handover *handover = context;
    char *path = NULL;
    struct giem_output output = open_file(handover, "README.txt", &path);
    (void)job;
    fputs("data.dat   the observed data, with the errors that were used\n"
          "model.ws   the inverted model\nstart.ws   the starting model\nmodel.cov  the smoothing, with masks for air "
          "and sea\n\n"
          "The responses of the model:\n    Mod3DMT -F model.ws data.dat predicted.dat\n"
          "An inversion from the same start:\n    Mod3DMT -I NLCG start.ws data.dat 10 1e-7 model.cov\n",
          output.stream);
    if (!isnan(handover->rms)) fprintf(output.stream, "\nModEM will get an RMS of %.4f for model.ws.\n", handover->rms);
    giem_output_close(&output);
    free(path);
}

/* From the files themselves, on the staggered grid, which has ModEM's equations. nan where that does not fit. */
static double rms_of_files(const struct giem_inversion_folder *folder)
{
    char *path = giem_path_in(folder, "modem/case.yaml");
    const enum giem_verbosity verbosity = giem_verbosity();
    giem_set_verbosity(GIEM_QUIET);
    struct giem_case job = giem_case_to_compare(path);
    giem_set_verbosity(verbosity);
    const struct giem_sensing setup = {&job.earth,  NULL,       &job.wish,    &job.sources, &job.sites,
                                       job.periods, job.period, job.settings, false};
    const struct giem_layout layout = {job.periods, 2, job.sites.count, 0};
    const struct giem_demand demand =
        giem_demand_of(&setup, false, giem_this_machine(giem_inverse_bytes(folder->problem)));
    double rms = NAN;
    if (demand.fits) {
        struct giem_misfit misfit = giem_misfit_for(&job.inversion.data, layout, job.period, false);
        giem_complex *fields = GIEM_NEW(giem_complex, giem_field_count(&layout));
        giem_require_solved(
            giem_sweep_periods(&(struct giem_sweep){.setup = &setup, .demand = &demand, .fields = fields}));
        giem_misfit_of_fields(&misfit, fields, NULL);
        rms = misfit.rms;
        giem_misfit_free(&misfit);
        free(fields);
    }
    giem_case_free(&job);
    free(path);
    return rms;
}

/* Whether the files hold just the cells, the sites and the equations that the inversion has solved. */
static bool is_as_solved(const struct handover *handover)
{
    const struct giem_case *job = handover->folder->job;
    const struct giem_grid_wish *wish = handover->folder->problem->sensing.wish;
    const size_t *own = handover->folder->problem->start->cube.cells;
    return wish->on_mesh && !giem_has_ground(&job->earth.ground) && job->sites.base == 0 &&
           wish->refine[0] * wish->refine[1] * wish->refine[2] <= 1 &&
           memcmp(handover->mesh.cells, own, 3 * sizeof *own) == 0;
}

void giem_hand_over(const struct giem_inversion_folder *folder, const struct giem_inverse *best)
{
    struct handover handover = {.folder = folder, .inverse = best};
    const double margin = giem_case_margin(folder->job, folder->problem->start);
    for (size_t axis = 0; axis < 3; axis++) lay_axis(&handover, axis, margin);
    giem_team_deal(1, write_files, &handover);
    giem_team_wait();
    handover.rms = is_as_solved(&handover) ? giem_plain_rms(best) : rms_of_files(folder);
    giem_team_deal(1, write_readme, &handover);
    giem_team_wait();
    if (isnan(handover.rms))
        giem_warn(GIEM_IN(folder->path), "the mesh of modem/ does not fit in memory, so its RMS is not known");
    else
        giem_note("ModEM will get an RMS of %.4f from the files in %s/modem%s", handover.rms, folder->path,
                  folder->job->gives_ground ? ", where the ground has steps, and the sites stand on those" : "");
    if (handover.rms > MUCH_WORSE * giem_plain_rms(best))
        giem_warn(
            GIEM_IN(folder->path),
            "in ModEM the model fits much worse than here, at an RMS of %.4g for %.4g, because its cells are too "
            "coarse for ModEM's steps and walls; a smaller first_layer and cell under grid bring the two together",
            handover.rms, giem_plain_rms(best));
    giem_cube_free(&handover.mesh);
}
