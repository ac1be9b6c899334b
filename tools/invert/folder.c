/* The files that an inversion leaves in its folder. */
#include <string.h>
#include <unistd.h>

#include "formats/folder/plan.h"
#include "formats/foreign/fit_tables.h"
#include "formats/foreign/models.h"
#include "formats/foreign/modem_data.h"
#include "formats/foreign/modem_model.h"
#include "formats/netcdf/inverted_file.h"
#include "formats/netcdf/mesh_files.h"
#include "formats/text/output.h"
#include "tools/invert/invert.h"

/* They describe the best model, and so go when a better one comes. */
static const char *const results[] = {"predicted.dat",
                                      "residuals.csv",
                                      "distortion.csv",
                                      "plots/misfit.png",
                                      "plots/misfit-by-period.png",
                                      "plots/misfit-by-site.png",
                                      "plots/fit.png",
                                      "plots/model.png",
                                      "plots/misfit-maps.png",
                                      "plots/sites.pdf",
                                      "plots/ellipses.pdf",
                                      "fit.nc",
                                      "modem/data.dat",
                                      "modem/model.ws",
                                      "modem/start.ws",
                                      "modem/model.cov",
                                      "modem/case.yaml",
                                      "modem/README.txt"};

struct saving {
    const struct giem_inversion_folder *folder;
    const struct giem_course *course;
    const struct giem_inverse *inverse;
    bool is_best;
    struct giem_appraisal appraisal;
};

static void lock(void *path, size_t job)
{
    (void)job;
    giem_lock_folder(path);
}

void giem_claim_folder(const struct giem_inversion_folder *folder)
{
    static const char *const models[] = {"inverted.ws", "inverted.nc", "history.csv"};
    char *own = giem_format("%s", folder->path);
    giem_team_deal(1, lock, own);
    giem_team_wait();
    for (size_t i = 0; i < GIEM_COUNT(models) + GIEM_COUNT(results); i++) {
        char *path = giem_path_in(folder, i < GIEM_COUNT(models) ? models[i] : results[i - GIEM_COUNT(models)]);
        giem_protect_inputs(path);
        free(path);
    }
    free(own);
}

/* The layers of air that the starting model had on top; or for a designed mesh, one for a sea above all the ground. */
static size_t layers_above(const struct giem_case *job, const struct giem_cube *mesh, double *edge)
{
    const struct giem_ground *ground = &job->earth.ground;
    if (job->import.layers) {
        if (edge) memcpy(edge, job->import.edge, (job->import.layers + 1) * sizeof *edge);
        return job->import.layers - mesh->cells[2];
    }
    const size_t added = ground->has_sea && ground->sea_level < mesh->edge[2][0];
    if (edge) edge[0] = ground->sea_level;
    if (edge) memcpy(edge + added, mesh->edge[2], (mesh->cells[2] + 1) * sizeof *edge);
    return added;
}

/* Values of the mesh in the starting file's own z. The air has 0 in its cells, and the sea has `of_sea`. Or else the
 * rock stays above a smooth ground, to be run again under the same topography. */
static struct giem_cube cube_of(const struct saving *saving, const double *values, double of_sea, bool rock_only)
{
    const struct giem_case *job = saving->folder->job;
    const struct giem_cube *mesh = &saving->folder->problem->start->cube;
    const struct giem_ground *ground = &job->earth.ground;
    const size_t above = rock_only ? 0 : layers_above(job, mesh, NULL), nz = mesh->cells[2] + above;
    struct giem_cube model = {.cells = {mesh->cells[0], mesh->cells[1], nz}};
    for (size_t axis = 0; axis < 2; axis++)
        model.edge[axis] = giem_duplicate(mesh->edge[axis], mesh->cells[axis] + 1, sizeof(double));
    model.edge[2] = GIEM_NEW(double, nz + 1);
    if (rock_only) memcpy(model.edge[2], mesh->edge[2], (nz + 1) * sizeof(double));
    else layers_above(job, mesh, model.edge[2]);
    model.conductivity = GIEM_NEW(double, giem_parameter_count(&model));
    for (size_t column = 0; column < mesh->cells[0] * mesh->cells[1]; column++)
        for (size_t k = 0; k < nz; k++) {
            const size_t m = column * mesh->cells[2] + k - above;
            const bool is_rock = k >= above && (rock_only || !giem_is_above_ground(mesh, ground, m));
            const double fluid = giem_is_under_sea_level(ground, giem_cube_centre(&model, 2, k)) ? of_sea : 0;
            model.conductivity[column * nz + k] = is_rock ? values[m] : fluid;
        }
    return model;
}

static struct giem_cube model_of(const struct saving *saving, bool rock_only)
{
    return cube_of(saving, saving->inverse->model.cube.conductivity,
                   saving->folder->job->earth.ground.sea.conductivity[0], rock_only);
}

double giem_plain_rms(const struct giem_inverse *inverse)
{
    const struct giem_misfit *own = &inverse->misfit;
    struct giem_misfit plain = giem_misfit_for(own->data, own->layout, own->seconds, false);
    giem_misfit_of_fields(&plain, inverse->fields, NULL);
    giem_misfit_free(&plain);
    return plain.rms;
}

/* What a case must have beside the model and the data, to give that rms. */
static const char *needs_of(const struct giem_inversion_folder *folder)
{
    const struct giem_parameter_mesh *mesh = folder->problem->start;
    const struct giem_sites *sites = &folder->job->sites;
    const bool own_layers =
        mesh->continues && mesh->gives_layers && mesh->cube.edge[2][0] <= giem_surface(&folder->job->earth.ground);
    if (folder->job->gives_ground)
        return own_layers ? "the case's topography and sea" : "the case's topography, sea, background and truncate";
    if (sites->ground)
        for (size_t n = 0; n < sites->count; n++)
            if (sites->point[n][2] != sites->ground[n]) return "the case's keys, since some sites are off the ground";
    return own_layers ? "" : "the case's background and truncate";
}

static void write_text(const struct saving *saving, const char *name,
                       void (*write)(FILE *stream, const struct saving *saving))
{
    char *path = giem_path_in(saving->folder, name);
    struct giem_output output = giem_output_open(path);
    write(output.stream, saving);
    giem_output_close(&output);
    free(path);
}

static void write_modem_model(FILE *stream, const struct saving *saving)
{
    struct giem_cube model = model_of(saving, false);
    char *record = giem_record_of_grid(saving->folder->problem->sensing.wish),
         *frame = giem_words_of_frame(&saving->folder->job->sites.frame),
         *remark = *needs_of(saving->folder) ? giem_format(GIEM_RECORD_LEAD "%s%s", record, frame)
                                             : giem_format(GIEM_RECORD_LEAD "%s%s, to an RMS of %.4f", record, frame,
                                                           giem_plain_rms(saving->inverse));
    giem_write_modem_cube(stream, &model, remark);
    giem_cube_free(&model);
    free(remark);
    free(frame);
    free(record);
}

static void write_history(FILE *stream, const struct saving *saving)
{
    giem_write_history_table(stream, saving->course);
}

static bool is_smooth(const struct giem_ground *ground) { return giem_has_ground(ground) && !ground->stepped; }

/* With nothing known of its fit. */
static struct giem_inverted inverted_of(const struct giem_case *job, const struct giem_cube *model, const char *record)
{
    return (struct giem_inverted){model,
                                  &job->sites,
                                  is_smooth(&job->earth.ground) ? &job->earth.ground : NULL,
                                  job->import.surface,
                                  record,
                                  "",
                                  NAN,
                                  NAN,
                                  NAN,
                                  NULL};
}

static void write_model(const struct saving *saving)
{
    const struct giem_inversion_folder *folder = saving->folder;
    const bool rock_only = is_smooth(&folder->job->earth.ground);
    struct giem_cube model = model_of(saving, rock_only), sensitivity = {0};
    if (saving->appraisal.sensitivity) sensitivity = cube_of(saving, saving->appraisal.sensitivity, 0, rock_only);
    char *path = giem_path_in(folder, "inverted.nc"), *record = giem_record_of_grid(folder->problem->sensing.wish);
    struct giem_inverted inverted = inverted_of(folder->job, &model, record);
    inverted.needs = *needs_of(folder) ? needs_of(folder) : "only the data";
    inverted.rms = giem_plain_rms(saving->inverse);
    inverted.inversion_rms = saving->inverse->misfit.rms;
    inverted.finer_rms = saving->appraisal.finer_rms;
    inverted.sensitivity = sensitivity.conductivity;
    giem_write_inverted(path, &inverted);
    write_text(saving, "inverted.ws", write_modem_model);
    giem_cube_free(&model);
    giem_cube_free(&sensitivity);
    free(path);
    free(record);
}

static void write_start(void *context, size_t job)
{
    const struct saving *saving = context;
    const struct giem_inversion_folder *folder = saving->folder;
    const struct giem_ground *ground = &folder->job->earth.ground;
    struct giem_cube model =
        cube_of(saving, folder->problem->start->cube.conductivity, ground->sea.conductivity[0], is_smooth(ground));
    char *path = giem_path_in(folder, "mesh.nc"), *record = giem_record_of_grid(folder->problem->sensing.wish);
    const struct giem_inverted start = inverted_of(folder->job, &model, record);
    (void)job;
    giem_make_folder(folder->path);
    giem_write_inverted(path, &start);
    giem_draw_mesh(folder, "mesh.nc");
    giem_cube_free(&model);
    free(path);
    free(record);
}

void giem_show_mesh(const struct giem_inversion_folder *folder)
{
    giem_team_deal(1, write_start, &(struct saving){.folder = folder});
    giem_note("the mesh is drawn in %s/plots/mesh.png, and the start is in %s/mesh.nc", folder->path, folder->path);
}

/* The state comes first. A run that is killed between the two then never takes a worse model for the best. */
static void write_iteration(void *context, size_t job)
{
    const struct saving *saving = context;
    const struct giem_course *course = saving->course;
    const struct giem_iteration *last = &course->history[course->iterations - 1];
    const struct giem_inverse_problem *problem = saving->folder->problem;
    char *path = giem_path_in(saving->folder, "state.nc");
    (void)job;
    giem_write_state(path, giem_hash_of_inversion(problem), course, giem_unknown_count(problem));
    free(path);
    write_text(saving, "history.csv", write_history);
    if (saving->is_best) {
        for (size_t i = 0; i < GIEM_COUNT(results); i++) {
            path = giem_path_in(saving->folder, results[i]);
            unlink(path);
            free(path);
        }
        write_model(saving);
    }
    if (giem_verbosity() == GIEM_QUIET) return;
    printf("iteration %3zu  rms %7.4f  trade-off %8.2e  roughness %8.2e  %6.1f s", course->iterations - 1, last->rms,
           last->trade_off, last->roughness, last->seconds);
    if (saving->inverse->misfit.robust) printf("  %zu outliers", saving->inverse->misfit.outliers);
    puts("  checked");
    fflush(stdout);
}

void giem_save_iteration(void *context, const struct giem_course *course, const struct giem_inverse *inverse,
                         bool is_best)
{
    giem_team_deal(1, write_iteration, &(struct saving){context, course, inverse, is_best, {NULL, NAN}});
}

static bool has_measure(const struct giem_data *data, size_t first, size_t end)
{
    for (size_t d = 0; d < data->count; d++)
        if (data->datum[d].measure >= first && data->datum[d].measure < end) return true;
    return false;
}

static void write_prediction(FILE *stream, const struct saving *saving)
{
    const struct giem_case *job = saving->folder->job;
    const struct giem_data *data = &job->inversion.data;
    const struct giem_convention convention = {.units = GIEM_FIELD_UNITS, .errors = data};
    struct giem_mt mt = {job->sites, job->periods, job->period, saving->inverse->misfit.transfer, NULL};
    if (job->inversion.template) {
        giem_fill_modem_template(stream, job->inversion.template, &mt, &convention);
        return;
    }
    char *blocks = giem_format("impedance,tipper%s%s",
                               has_measure(data, GIEM_RHO_AND_PHASE, GIEM_TENSOR_OF_PHASE) ? ",rho-phase" : "",
                               has_measure(data, GIEM_TENSOR_OF_PHASE, GIEM_FIELD) ? ",phase-tensor" : "");
    mt.sites.point = giem_duplicate(job->sites.point, job->sites.count, sizeof *job->sites.point);
    for (size_t n = 0; n < job->sites.count; n++) mt.sites.point[n][2] += job->import.surface;
    giem_write_modem_data(stream, &mt, blocks, &convention);
    free(mt.sites.point);
    free(blocks);
}

static void write_residuals(FILE *stream, const struct saving *saving)
{
    giem_write_residual_table(stream, &saving->inverse->misfit, &saving->folder->job->sites);
}

static void write_distortion(FILE *stream, const struct saving *saving)
{
    giem_write_distortion_table(stream, &saving->inverse->misfit, &saving->folder->job->sites);
}

static void write_result(void *context, size_t job)
{
    const struct saving *saving = context;
    (void)job;
    write_model(saving);
    write_text(saving, "history.csv", write_history);
    write_text(saving, "predicted.dat", write_prediction);
    write_text(saving, "residuals.csv", write_residuals);
    if (saving->folder->problem->settings.distortion) write_text(saving, "distortion.csv", write_distortion);
    const struct giem_measured fitted =
        giem_with_prediction(giem_case_measured(saving->folder->job), &saving->inverse->misfit);
    char *path = giem_path_in(saving->folder, "fit.nc");
    giem_write_measured(path, &fitted);
    free(path);
    if (saving->folder->plots) giem_draw_result(saving->folder, saving->course, &fitted);
}

void giem_save_result(const struct giem_inversion_folder *folder, const struct giem_course *course,
                      const struct giem_inverse *best, struct giem_appraisal appraisal)
{
    giem_team_deal(1, write_result, &(struct saving){folder, course, best, true, appraisal});
    giem_team_wait();
}

static void write_only_model(void *context, size_t job)
{
    (void)job;
    write_model(context);
}

void giem_save_model(const struct giem_inversion_folder *folder, const struct giem_inverse *best,
                     struct giem_appraisal appraisal)
{
    giem_team_deal(1, write_only_model, &(struct saving){folder, NULL, best, true, appraisal});
    giem_team_wait();
}
