#include "tools/invert/folder.h"

#include <string.h>
#include <unistd.h>

#include "formats/folder/plan.h"
#include "formats/foreign/fit_tables.h"
#include "formats/foreign/modem_data.h"
#include "formats/foreign/modem_model.h"
#include "formats/netcdf/mesh_files.h"
#include "formats/plot/fit.h"
#include "formats/plot/mesh.h"
#include "formats/text/output.h"
#include "support/hash.h"
#include "support/memory.h"

/* They describe the last model, and so go when another comes. */
static const char *const results[] = {"predicted.dat",
                                      "residuals.csv",
                                      "distortion.csv",
                                      "plots/misfit.png",
                                      "plots/misfit-by-period.png",
                                      "plots/misfit-by-site.png",
                                      "plots/fit.png",
                                      "plots/model.png"};

struct saving {
    const struct giem_inversion_folder *folder;
    const struct giem_course *course;
    const struct giem_inverse *inverse;
};

static char *path_in(const struct giem_inversion_folder *folder, const char *name)
{
    return giem_format("%s/%s", folder->path, name);
}

/* The target and the limit of iterations are left out, so that a run can go on to others. */
static uint64_t hash_of(const struct giem_inverse_problem *problem)
{
    const struct giem_cube *mesh = &problem->start->cube;
    const struct giem_inversion_settings *settings = &problem->settings;
    const size_t cells = giem_parameter_count(mesh);
    const bool choices[2] = {settings->robust, settings->distortion};
    uint64_t hash = giem_hash(giem_hash_sites(problem->sensing.sites), problem->data->datum,
                              problem->data->count * sizeof *problem->data->datum);
    for (size_t axis = 0; axis < 3; axis++)
        hash = giem_hash(hash, mesh->edge[axis], (mesh->cells[axis] + 1) * sizeof(double));
    hash = giem_hash(hash, problem->sensing.period, problem->sensing.periods * sizeof(double));
    hash = giem_hash(hash, mesh->conductivity, cells * sizeof(double));
    hash = giem_hash(hash, problem->covariance->link, cells * sizeof *problem->covariance->link);
    hash = giem_hash(hash, problem->covariance->fixed, cells * sizeof(bool));
    hash = GIEM_HASH(GIEM_HASH(GIEM_HASH(hash, problem->covariance->passes), settings->resistivity), choices);
    return hash ^ giem_hash_earth(problem->sensing.earth);
}

static void lock(void *path, size_t job)
{
    (void)job;
    giem_lock_folder(path);
}

struct giem_course giem_take_up_folder(const struct giem_inversion_folder *folder, bool afresh)
{
    static const char *const models[] = {"inverted.ws", "inverted.nc", "history.csv"};
    const size_t unknowns = giem_unknown_count(folder->problem);
    struct giem_course course = {.x = GIEM_NEW(double, unknowns)};
    char *state = path_in(folder, "state.nc"), *own = giem_format("%s", folder->path);
    giem_team_deal(1, lock, own);
    giem_team_wait();
    for (size_t i = 0; i < GIEM_COUNT(models) + GIEM_COUNT(results); i++) {
        char *path = path_in(folder, i < GIEM_COUNT(models) ? models[i] : results[i - GIEM_COUNT(models)]);
        giem_protect_inputs(path);
        free(path);
    }
    if (!afresh && access(state, F_OK) == 0) {
        if (!giem_read_state(state, hash_of(folder->problem), &course, unknowns))
            giem_refuse(GIEM_IN(folder->path), "holds an inversion of other data, or with another start or other "
                                               "settings; choose another folder, or replace it with --restart");
        giem_note("going on from iteration %zu in %s", course.iterations - 1, folder->path);
    }
    free(state);
    free(own);
    return course;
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

/* The model in the starting file's own z, with the air and the sea in their cells. Or else it keeps its rock above a
 * smooth ground, to be run again under the same topography. */
static struct giem_cube model_of(const struct saving *saving, bool rock_only)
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
            const double fluid =
                giem_is_under_sea_level(ground, giem_cube_centre(&model, 2, k)) ? ground->sea.conductivity[0] : 0;
            model.conductivity[column * nz + k] = is_rock ? exp(saving->inverse->parameters[m]) : fluid;
        }
    return model;
}

static void write_text(const struct saving *saving, const char *name,
                       void (*write)(FILE *stream, const struct saving *saving))
{
    char *path = path_in(saving->folder, name);
    struct giem_output output = giem_output_open(path);
    write(output.stream, saving);
    giem_output_close(&output);
    free(path);
}

static void write_modem_model(FILE *stream, const struct saving *saving)
{
    struct giem_cube model = model_of(saving, false);
    char *remark = giem_format("Inverted by giem, to an RMS of %.4f", saving->inverse->misfit.rms);
    giem_write_modem_cube(stream, &model, remark);
    giem_cube_free(&model);
    free(remark);
}

static void write_history(FILE *stream, const struct saving *saving)
{
    giem_write_history_table(stream, saving->course);
}

static void write_model(void *context, size_t job)
{
    const struct saving *saving = context;
    const struct giem_ground *ground = &saving->folder->job->earth.ground;
    struct giem_cube model = model_of(saving, giem_has_ground(ground) && !ground->stepped);
    char *path = path_in(saving->folder, "inverted.nc");
    (void)job;
    giem_write_inverted(path, &model, &saving->folder->job->sites, saving->inverse->misfit.rms);
    write_text(saving, "inverted.ws", write_modem_model);
    giem_cube_free(&model);
    free(path);
}

/* The state comes last, so that it is never ahead of the model. */
static void write_iteration(void *context, size_t job)
{
    const struct saving *saving = context;
    const struct giem_course *course = saving->course;
    const struct giem_iteration *last = &course->history[course->iterations - 1];
    for (size_t i = 0; i < GIEM_COUNT(results); i++) {
        char *path = path_in(saving->folder, results[i]);
        unlink(path);
        free(path);
    }
    write_model(context, job);
    write_text(saving, "history.csv", write_history);
    char *path = path_in(saving->folder, "state.nc");
    giem_write_state(path, hash_of(saving->folder->problem), course, giem_unknown_count(saving->folder->problem));
    free(path);
    if (giem_verbosity() == GIEM_QUIET) return;
    printf("iteration %3zu  rms %7.4f  trade-off %8.2e  roughness %8.2e  %6.1f s", course->iterations - 1, last->rms,
           last->trade_off, last->roughness, last->seconds);
    if (saving->inverse->misfit.robust) printf("  %zu outliers", saving->inverse->misfit.outliers);
    puts(last->checked > 0 ? "  checked" : "");
    fflush(stdout);
}

void giem_save_iteration(void *context, const struct giem_course *course, const struct giem_inverse *inverse)
{
    giem_team_deal(1, write_iteration, &(struct saving){context, course, inverse});
}

static void write_prediction(FILE *stream, const struct saving *saving)
{
    const struct giem_case *job = saving->folder->job;
    struct giem_mt mt = {job->sites, job->periods, job->period, saving->inverse->misfit.transfer, NULL};
    if (job->inversion.template) {
        giem_fill_modem_template(stream, job->inversion.template, &mt, &(struct giem_convention){0});
        return;
    }
    const struct giem_floors floors = giem_floors_or_usual(job->inversion.floors);
    mt.sites.point = giem_duplicate(job->sites.point, job->sites.count, sizeof *job->sites.point);
    for (size_t n = 0; n < job->sites.count; n++) mt.sites.point[n][2] += job->import.surface;
    giem_write_modem_data(stream, &mt, "impedance,tipper",
                          &(struct giem_convention){.units = GIEM_FIELD_UNITS,
                                                    .error_floor = floors.impedance,
                                                    .tipper_floor = floors.tipper});
    free(mt.sites.point);
}

static void write_residuals(FILE *stream, const struct saving *saving)
{
    giem_write_residual_table(stream, &saving->inverse->misfit, &saving->folder->job->sites);
}

static void write_distortion(FILE *stream, const struct saving *saving)
{
    giem_write_distortion_table(stream, &saving->inverse->misfit, &saving->folder->job->sites);
}

static void draw(const struct saving *saving)
{
    static const struct {
        const char *name;
        void (*draw)(struct giem_figure *figure, const struct giem_fit_picture *fit);
    } pictures[] = {{"plots/misfit.png", giem_plot_misfit},
                    {"plots/misfit-by-period.png", giem_plot_misfit_by_period},
                    {"plots/misfit-by-site.png", giem_plot_misfit_by_site},
                    {"plots/fit.png", giem_plot_fit}};
    const struct giem_case *job = saving->folder->job;
    const struct giem_fit_picture fit = {&saving->inverse->misfit, &job->sites, saving->course,
                                         job->inversion.settings.target_rms};
    char *path = path_in(saving->folder, "plots");
    giem_make_folder(path);
    for (size_t i = 0; i < GIEM_COUNT(pictures); i++) {
        free(path);
        path = path_in(saving->folder, pictures[i].name);
        pictures[i].draw(&(struct giem_figure){.path = path}, &fit);
    }
    free(path);
    struct giem_cube model = model_of(saving, false);
    giem_cube_lower(&model, -job->import.surface);
    for (size_t m = 0; m < giem_parameter_count(&model); m++)
        model.conductivity[m] = model.conductivity[m] > 0 ? 1 / model.conductivity[m] : NAN;
    path = path_in(saving->folder, "plots/model.png");
    giem_plot_on_mesh(&(struct giem_figure){.path = path},
                      &(struct giem_mesh_picture){&model, &job->sites, GIEM_OF_RESISTIVITY, {NAN, NAN, NAN}});
    giem_cube_free(&model);
    free(path);
}

static void write_result(void *context, size_t job)
{
    const struct saving *saving = context;
    write_model(context, job);
    write_text(saving, "history.csv", write_history);
    write_text(saving, "predicted.dat", write_prediction);
    write_text(saving, "residuals.csv", write_residuals);
    if (saving->folder->problem->settings.distortion) write_text(saving, "distortion.csv", write_distortion);
    if (saving->folder->plots) draw(saving);
}

void giem_save_result(void *context, const struct giem_course *course, const struct giem_inverse *best)
{
    struct giem_inversion_folder *folder = context;
    folder->rms = best->misfit.rms;
    folder->outliers = best->misfit.outliers;
    giem_team_deal(1, write_result, &(struct saving){folder, course, best});
    giem_team_wait();
}
