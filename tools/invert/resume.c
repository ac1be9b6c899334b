/* Takes up the inversion that a folder holds. */
#include <string.h>
#include <unistd.h>

#include "formats/netcdf/mesh_files.h"
#include "formats/netcdf/survey_files.h"
#include "support/hash.h"
#include "tools/invert/invert.h"

/* All that version 0.2 looked at. The target and the limit of iterations are left out, so that a run can go on to
 * others. */
static uint64_t hash_of_data_and_start(const struct giem_inverse_problem *problem)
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

uint64_t giem_hash_of_inversion(const struct giem_inverse_problem *problem)
{
    const struct giem_settings *solver = &problem->sensing.settings;
    const bool ends[2] = {problem->start->continues, problem->start->gives_layers};
    char *grid = giem_record_of_grid(problem->sensing.wish);
    uint64_t hash = giem_hash_text(hash_of_data_and_start(problem), grid);
    hash = GIEM_HASH(GIEM_HASH(GIEM_HASH(hash, solver->tolerance), solver->precondition), solver->single);
    free(grid);
    return GIEM_HASH(hash, ends) ^ giem_hash_layers(&problem->sensing.earth->layers);
}

/* Version 0.2 read a case as giem-sens does. */
static uint64_t earlier_hash_of(const char *path)
{
    const enum giem_verbosity verbosity = giem_verbosity();
    giem_set_verbosity(GIEM_QUIET);
    struct giem_case job = giem_case_to_derive(path);
    struct giem_parameter_mesh start = giem_case_mesh(&job);
    struct giem_covariance covariance = giem_case_covariance(&job, &start);
    const uint64_t hash = hash_of_data_and_start(&(struct giem_inverse_problem){
        giem_case_sensing(&job, &start), &start, &job.inversion.data, &covariance, job.inversion.settings});
    giem_set_verbosity(verbosity);
    giem_covariance_free(&covariance);
    giem_cube_free(&start.cube);
    giem_case_free(&job);
    return hash;
}

static bool has_same_sites(const struct giem_inversion_folder *folder)
{
    const double same_place = 1; /* m */
    const struct giem_sites *sites = &folder->job->sites;
    char *path = giem_path_in(folder, "inverted.nc");
    struct giem_file file = giem_file_open_cached(path, "inverted");
    struct giem_sites stored = giem_read_sites(&file);
    bool same = stored.count == sites->count;
    for (size_t n = 0; same && n < sites->count; n++)
        same =
            strcmp(stored.name[n], sites->name[n]) == 0 && giem_distance(stored.point[n], sites->point[n]) < same_place;
    giem_sites_free(&stored);
    giem_file_close(&file);
    free(path);
    return same;
}

/* Version 0.2 turned, masked and floored data in another way, so only a ModEM file with its own errors gives its hash
 * again. For other data the sites must do. */
static bool is_earlier_run_of_case(const struct giem_inversion_folder *folder, uint64_t hash)
{
    const struct giem_inversion_wish *wish = &folder->job->inversion;
    if (hash == earlier_hash_of(folder->job->path)) return true;
    if ((wish->template && isnan(wish->floors.impedance) && isnan(wish->floors.tipper)) || !has_same_sites(folder))
        return false;
    giem_warn(GIEM_IN(folder->path),
              "has the case's sites, but giem cannot tell whether its data and settings were the "
              "same, because it now reads such data in another way");
    return true;
}

/* The folder's model on the present mesh, which may reach further. Its air is the start's. */
static double *model_in(const struct giem_inversion_folder *folder)
{
    const struct giem_cube *mesh = &folder->problem->start->cube;
    char *path = giem_path_in(folder, "inverted.nc");
    struct giem_file file = giem_file_open_cached(path, "inverted");
    struct giem_cube stored = giem_read_mesh(&file, "resistivity");
    stored.anomaly = (struct giem_box){{-HUGE_VAL, -HUGE_VAL, -HUGE_VAL}, {HUGE_VAL, HUGE_VAL, HUGE_VAL}};
    double *conductivity = giem_duplicate(mesh->conductivity, giem_parameter_count(mesh), sizeof *conductivity);
    for (size_t j = 0, m = 0; j < mesh->cells[1]; j++)
        for (size_t i = 0; i < mesh->cells[0]; i++)
            for (size_t k = 0; k < mesh->cells[2]; k++, m++) {
                const double resistivity = giem_cube_sample(
                    &stored, (const double[3]){giem_cube_centre(mesh, 0, i), giem_cube_centre(mesh, 1, j),
                                               giem_cube_centre(mesh, 2, k) + folder->job->import.surface});
                if (resistivity > 0) conductivity[m] = 1 / resistivity;
            }
    giem_cube_free(&stored);
    giem_file_close(&file);
    free(path);
    return conductivity;
}

/* Its history stays, and its model becomes the next iteration. The distortion is the last that the state has. */
static void take_up_earlier_version(const struct giem_inversion_folder *folder, struct giem_stored_course *state)
{
    const size_t unknowns = giem_unknown_count(folder->problem),
                 distortion = unknowns - giem_parameter_count(&folder->problem->start->cube);
    double *conductivity = model_in(folder), *x = GIEM_NEW(double, unknowns);
    giem_unknowns_of_model(folder->problem, conductivity, x);
    const double its_scale = 0.05;
    for (size_t i = 1; i <= distortion; i++)
        x[unknowns - i] = state->course.x[state->unknowns - i] * its_scale / GIEM_DISTORTION_SCALE;
    free(conductivity);
    free(state->course.x);
    state->course.x = x;
    state->course.best_x = GIEM_NEW(double, unknowns);
    giem_note("%s is of an earlier version; its model is solved anew, so its RMS may differ", folder->path);
}

struct giem_course giem_resume(const struct giem_inversion_folder *folder, bool afresh)
{
    const size_t unknowns = giem_unknown_count(folder->problem);
    char *path = giem_path_in(folder, "state.nc");
    if (afresh || access(path, F_OK)) {
        free(path);
        return (struct giem_course){
            .x = GIEM_NEW(double, unknowns), .best_x = GIEM_NEW(double, unknowns), .best_rms = HUGE_VAL};
    }
    struct giem_stored_course state = giem_read_state(path);
    const bool is_earlier = !state.course.best_x;
    if (is_earlier ? !is_earlier_run_of_case(folder, state.hash)
                   : state.hash != giem_hash_of_inversion(folder->problem))
        giem_refuse(GIEM_IN(folder->path), "holds an inversion of other data, or with another start or other "
                                           "settings; choose another folder, or replace it with --restart");
    if (is_earlier) take_up_earlier_version(folder, &state);
    giem_note("going on from iteration %zu in %s", state.course.iterations - 1, folder->path);
    free(path);
    return state.course;
}
