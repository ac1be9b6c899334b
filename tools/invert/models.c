/* The files of the starting model and of the best one, in the starting file's own z. */
#include <string.h>

#include "formats/foreign/models.h"
#include "formats/foreign/modem_model.h"
#include "formats/netcdf/inverted_file.h"
#include "formats/text/output.h"
#include "tools/invert/invert.h"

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
static struct giem_cube cube_of(const struct giem_inversion_folder *folder, const double *values, double of_sea,
                                bool rock_only)
{
    const struct giem_case *job = folder->job;
    const struct giem_cube *mesh = &folder->problem->start->cube;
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

static struct giem_cube model_of(const struct giem_inversion_folder *folder, const struct giem_inverse *inverse,
                                 bool rock_only)
{
    return cube_of(folder, inverse->model.cube.conductivity, folder->job->earth.ground.sea.conductivity[0], rock_only);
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

static void write_modem_model(const struct giem_inversion_folder *folder, const struct giem_inverse *inverse)
{
    struct giem_cube model = model_of(folder, inverse, false);
    char *record = giem_record_of_grid(folder->problem->sensing.wish),
         *frame = giem_words_of_frame(&folder->job->sites.frame),
         *remark = *needs_of(folder) ? giem_format(GIEM_RECORD_LEAD "%s%s", record, frame)
                                     : giem_format(GIEM_RECORD_LEAD "%s%s, to an RMS of %.4f", record, frame,
                                                   giem_plain_rms(inverse));
    char *path = giem_path_in(folder, "inverted.ws");
    struct giem_output output = giem_output_open(path);
    giem_write_modem_cube(output.stream, &model, remark);
    giem_output_close(&output);
    free(path);
    giem_cube_free(&model);
    free(remark);
    free(frame);
    free(record);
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

void giem_write_best_model(const struct giem_inversion_folder *folder, const struct giem_inverse *inverse,
                           struct giem_appraisal appraisal)
{
    const bool rock_only = is_smooth(&folder->job->earth.ground);
    struct giem_cube model = model_of(folder, inverse, rock_only), sensitivity = {0};
    if (appraisal.sensitivity) sensitivity = cube_of(folder, appraisal.sensitivity, 0, rock_only);
    char *path = giem_path_in(folder, "inverted.nc"), *record = giem_record_of_grid(folder->problem->sensing.wish);
    struct giem_inverted inverted = inverted_of(folder->job, &model, record);
    inverted.needs = *needs_of(folder) ? needs_of(folder) : "only the data";
    inverted.rms = giem_plain_rms(inverse);
    inverted.inversion_rms = inverse->misfit.rms;
    inverted.finer_rms = appraisal.finer_rms;
    inverted.sensitivity = sensitivity.conductivity;
    giem_write_inverted(path, &inverted);
    write_modem_model(folder, inverse);
    giem_cube_free(&model);
    giem_cube_free(&sensitivity);
    free(path);
    free(record);
}

void giem_write_starting_model(const struct giem_inversion_folder *folder)
{
    const struct giem_ground *ground = &folder->job->earth.ground;
    struct giem_cube model =
        cube_of(folder, folder->problem->start->cube.conductivity, ground->sea.conductivity[0], is_smooth(ground));
    char *path = giem_path_in(folder, "mesh.nc"), *record = giem_record_of_grid(folder->problem->sensing.wish);
    const struct giem_inverted start = inverted_of(folder->job, &model, record);
    giem_write_inverted(path, &start);
    giem_cube_free(&model);
    free(path);
    free(record);
}
