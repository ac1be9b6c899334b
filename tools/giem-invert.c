#include "formats/case/outcome.h"
#include "formats/folder/environment.h"
#include "support/options.h"
#include "tools/invert/invert.h"

static void tell_of(const struct giem_case *job, const struct giem_cube *mesh)
{
    giem_note("%zu data at %zu sites and %zu periods; %zu x %zu x %zu cells", job->inversion.data.count,
              job->sites.count, job->periods, mesh->cells[0], mesh->cells[1], mesh->cells[2]);
    if (job->inversion.starts_from_data)
        giem_note("starting from %s %.3g ohm-m, the data's mean apparent resistivity",
                  job->inversion.layered_start ? "layers around" : "a uniform",
                  1 / job->earth.layers.material[0].conductivity[0]);
}

/* The parameters are plain conductivities. */
static void require_plain_rock(const struct giem_case *job)
{
    const struct giem_earth *earth = &job->earth;
    for (size_t i = 0; i < earth->layers.count + earth->bodies; i++) {
        const struct giem_material *rock =
            i < earth->layers.count ? &earth->layers.material[i] : &earth->body[i - earth->layers.count].material;
        const struct giem_material plain = giem_isotropic(rock->conductivity[0]);
        if (!giem_same_material(rock, &plain))
            giem_refuse(
                GIEM_IN(job->path),
                "has anisotropic or dispersive rock, but the inversion finds one real conductivity for each cell");
    }
}

/* The model is saved before the finer cells are tried, since those may fail. */
static void finish(const struct giem_inversion_folder *folder, struct giem_inverse *inverse,
                   const struct giem_course *course, enum giem_ending ending)
{
    const struct giem_misfit *misfit = &inverse->misfit;
    struct giem_appraisal appraisal = {giem_estimate_sensitivity(inverse, course->best_x), NAN};
    giem_save_result(folder, course, inverse, appraisal);
    giem_forget_solutions(inverse);
    giem_hand_over(folder, inverse);
    appraisal.finer_rms = giem_try_finer_cells(folder, inverse);
    giem_save_model(folder, inverse, appraisal);
    free(appraisal.sensitivity);
    if (misfit->outliers)
        giem_warn(GIEM_IN(folder->path),
                  "the RMS leaves out %zu outliers, %.2g %% of the data; look at them in residuals.csv, and lower "
                  "target_rms if they are real signal",
                  misfit->outliers, 100 * (double)misfit->outliers / (double)misfit->data->count);
    const char *cause = ending == GIEM_AT_LAST_ITERATION ? "after max_iterations; raise that to go on"
                                                         : "because the misfit no longer falls; see residuals.csv, and "
                                                           "try error_floor, robust, distortion or smaller cells";
    if (ending != GIEM_AT_TARGET)
        giem_fail("stopped at an RMS of %.4g, short of the target of %g, %s. The best model is in %s", course->best_rms,
                  folder->problem->settings.target_rms, cause, folder->path);
    giem_note("reached an RMS of %.4g; the model is in %s", course->best_rms, folder->path);
    if (giem_has_relief(&folder->job->earth.ground) && !folder->job->earth.ground.stepped)
        giem_note("that is the RMS of inverted.nc under this topography; inverted.ws has the ground in steps, and fits "
                  "less well");
}

static void invert(struct giem_inversion_folder *folder, struct giem_demand demand, bool afresh)
{
    giem_claim_folder(folder);
    struct giem_course course = giem_resume(folder, afresh);
    struct giem_inverse inverse = giem_inverse_start(folder->problem, demand);
    giem_warn_of_each_once();
    const enum giem_ending ending =
        giem_invert(&inverse, &course, (struct giem_inversion_hook){folder, giem_save_iteration});
    giem_require_solved(inverse.failure);
    finish(folder, &inverse, &course, ending);
    giem_inverse_free(&inverse);
    giem_course_free(&course);
}

struct request {
    bool afresh, no_plots, dry_run, show_mesh;
};

static void run_case(const struct giem_case *job, const char *path, struct request request)
{
    struct giem_parameter_mesh start = giem_case_mesh(job);
    struct giem_covariance covariance = giem_case_covariance(job, &start);
    const struct giem_grid_wish wish = giem_case_inversion_grid(job, &start);
    struct giem_inverse_problem problem = {giem_case_sensing(job, &start), &start, &job->inversion.data, &covariance,
                                           job->inversion.settings};
    problem.sensing.wish = &wish;
    tell_of(job, &start.cube);
    struct giem_inversion_folder folder = {path, job, &problem, !request.no_plots};
    if (request.show_mesh) giem_show_mesh(&folder);
    const bool stops = request.dry_run || request.show_mesh;
    struct giem_solved_model solved;
    giem_prepare_model(&solved, &problem, &start, NULL);
    const struct giem_demand demand =
        giem_require_room(job, &solved.setup, (struct giem_needs){giem_inverse_bytes(&problem), true}, stops);
    giem_earth_on_mesh_free(&solved.earth);
    if (stops) giem_print_finer_demand(&problem);
    else invert(&folder, demand, request.afresh);
    giem_covariance_free(&covariance);
    giem_cube_free(&start.cube);
}

int main(int argc, char **argv)
{
    struct request request = {0};
    const struct giem_option options[] = {
        {"restart", 0, NULL, "begin again, and replace the inversion in the folder", .flag = &request.afresh},
        {"no-plots", 0, NULL, "draw no pictures", .flag = &request.no_plots},
        {"dry-run", 0, NULL, "print the mesh, the grid and the memory, and stop", .flag = &request.dry_run},
        {"show-mesh", 0, NULL, "likewise, and draw the mesh with the sites and the ground", .flag = &request.show_mesh},
        {0},
    };
    const struct giem_usage usage = {
        .name = "giem-invert",
        .operands = "CASE|DATA",
        .summary = "Find a smooth 3-D model that fits magnetotelluric data.",
        .output = "the folder for all files (default: out)",
        .options = options,
        .fewest = 1,
        .most = 1,
        .parallel = true,
    };
    const struct giem_command command = giem_tool_start(&usage, argc, argv);
    giem_read_environment();
    struct giem_case job = giem_case_to_invert(command.operand[0]);
    if (job.inversion.data.count == 0)
        giem_refuse(GIEM_IN(job.path), "has no data to invert; add the key data, with a ModEM data file or a folder of "
                                       "EDI, EMTF XML, Z- or J-files");
    require_plain_rock(&job);
    giem_keep_freed_memory();
    giem_case_check_survey(&job, true);
    run_case(&job, command.output ? command.output : "out", request);
    giem_case_free(&job);
    return giem_tool_finish();
}
