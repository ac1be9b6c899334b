#include "formats/netcdf/inverted_file.h"

#include "formats/netcdf/mesh_files.h"
#include "formats/netcdf/survey_files.h"
#include "support/memory.h"

static void put_ground(const struct giem_file *file, const struct giem_cube *mesh, const struct giem_ground *ground)
{
    double *depth = GIEM_NEW(double, mesh->cells[0] * mesh->cells[1]);
    for (size_t j = 0; j < mesh->cells[1]; j++)
        for (size_t i = 0; i < mesh->cells[0]; i++)
            depth[j * mesh->cells[0] + i] =
                giem_ground_at(ground, (const double[2]){giem_cube_centre(mesh, 0, i), giem_cube_centre(mesh, 1, j)});
    giem_put(file,
             (struct giem_variable){"ground", "y x", "m", "z of the ground at the middle of the column", GIEM_DOUBLE},
             depth);
    if (ground->has_sea)
        giem_put_numbers(file, "sea_z_and_resistivity",
                         (const double[2]){ground->sea_level, 1 / ground->sea.conductivity[0]}, 2);
    free(depth);
}

void giem_write_inverted(const char *path, const struct giem_inverted *inverted)
{
    const struct giem_cube *model = inverted->model;
    const struct giem_sites *sites = inverted->sites;
    struct giem_file file = giem_file_create(path, "inverted", "An inverted model",
                                             &(struct giem_lineage){.hash[GIEM_OF_SITES] = giem_hash_sites(sites)});
    double *resistivity = GIEM_NEW(double, giem_parameter_count(model));
    for (size_t m = 0; m < giem_parameter_count(model); m++)
        resistivity[m] = model->conductivity[m] > 0 ? 1 / model->conductivity[m] : NAN;
    giem_put_mesh(&file, model);
    giem_put_sites(&file, sites);
    giem_put(&file,
             (struct giem_variable){"resistivity", GIEM_ON_MESH, "ohm m", "resistivity; nan in the air", GIEM_DOUBLE},
             resistivity);
    if (inverted->sensitivity) giem_put(&file, giem_summed_sensitivity, inverted->sensitivity);
    if (inverted->ground) put_ground(&file, model, inverted->ground);
    if (inverted->surface != 0) giem_put_numbers(&file, "z_of_surface", &inverted->surface, 1);
    giem_put_text(&file, NULL, GIEM_RECORD_ATTRIBUTE, inverted->record);
    giem_put_numbers(&file, "rms", &inverted->rms, 1);
    giem_put_text(&file, NULL, "rms_needs", inverted->needs);
    giem_put_numbers(&file, "inversion_rms", &inverted->inversion_rms, 1);
    giem_put_numbers(&file, "inversion_rms_on_finer_cells", &inverted->finer_rms, 1);
    giem_file_commit(&file);
    free(resistivity);
}

static void cut_at_ground(const struct giem_file *file, const struct giem_stored_model *model)
{
    const struct giem_cube *mesh = &model->resistivity;
    double sea[2] = {HUGE_VAL, NAN};
    if (giem_has_attribute(file, "sea_z_and_resistivity")) giem_get_numbers(file, "sea_z_and_resistivity", sea, 2);
    for (size_t column = 0; column < mesh->cells[0] * mesh->cells[1]; column++)
        for (size_t k = 0; k < mesh->cells[2] && giem_cube_centre(mesh, 2, k) < model->ground[column]; k++)
            mesh->conductivity[column * mesh->cells[2] + k] = giem_cube_centre(mesh, 2, k) >= sea[0] ? sea[1] : NAN;
}

struct giem_stored_model giem_read_inverted(const struct giem_file *file)
{
    struct giem_stored_model model = {.resistivity = giem_read_mesh(file, "resistivity"),
                                      .sites = giem_read_sites(file)};
    struct giem_cube *mesh = &model.resistivity;
    if (giem_has_variable(file, "sensitivity"))
        model.sensitivity = giem_get(file, "sensitivity", GIEM_DOUBLE, giem_parameter_count(mesh));
    if (giem_has_attribute(file, "z_of_surface")) giem_get_numbers(file, "z_of_surface", &model.surface, 1);
    giem_cube_lower(mesh, -model.surface);
    if (!giem_has_variable(file, "ground")) return model;
    model.ground = giem_get(file, "ground", GIEM_DOUBLE, mesh->cells[0] * mesh->cells[1]);
    cut_at_ground(file, &model);
    return model;
}

void giem_stored_model_free(struct giem_stored_model *model)
{
    giem_cube_free(&model->resistivity);
    giem_sites_free(&model->sites);
    free(model->sensitivity);
    free(model->ground);
}
