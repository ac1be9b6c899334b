#include "support/memory.h"
#include "support/options.h"
#include "tools/invert/folder.h"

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

static void invert(const struct giem_case *job, struct giem_inversion_folder folder, bool afresh)
{
    struct giem_parameter_mesh start = giem_case_mesh(job);
    struct giem_covariance covariance = giem_case_covariance(job, &start);
    struct giem_inverse_problem problem = {giem_case_sensing(job, &start), &start, &job->inversion.data, &covariance,
                                           job->inversion.settings};
    /* The cells are now the mesh's, as they will be when its file is run. */
    struct giem_grid_wish wish = job->wish;
    wish.cell[0] = wish.cell[1] = 0;
    problem.sensing.wish = &wish;
    folder.problem = &problem;
    tell_of(job, &start.cube);
    struct giem_course course = giem_take_up_folder(&folder, afresh);
    const enum giem_ending ending =
        giem_invert(&problem, &course, (struct giem_inversion_hooks){&folder, giem_save_iteration, giem_save_result});
    if (folder.outliers)
        giem_warn(GIEM_IN(folder.path),
                  "the RMS leaves out %zu outliers, %.2g %% of the data; look at them in residuals.csv, and lower "
                  "target_rms if they are real signal",
                  folder.outliers, 100 * (double)folder.outliers / (double)job->inversion.data.count);
    const double target = problem.settings.target_rms;
    const char *cause = ending == GIEM_AT_LAST_ITERATION ? "after max_iterations; raise that to go on"
                                                         : "because the misfit no longer falls; see residuals.csv, and "
                                                           "try error_floor, robust, distortion or smaller cells";
    if (ending != GIEM_AT_TARGET)
        giem_fail("stopped at an RMS of %.4g, short of the target of %g, %s. The best model is in %s", folder.rms,
                  target, cause, folder.path);
    giem_note("reached an RMS of %.4g; the model is in %s", folder.rms, folder.path);
    if (giem_has_relief(&job->earth.ground) && !job->earth.ground.stepped)
        giem_note("that is the RMS of inverted.nc under this topography; inverted.ws has the ground in steps, and fits "
                  "less well");
    giem_course_free(&course);
    giem_covariance_free(&covariance);
    giem_cube_free(&start.cube);
}

int main(int argc, char **argv)
{
    bool afresh = false, no_plots = false;
    const struct giem_option options[] = {
        {"restart", 0, NULL, "begin again, and replace the inversion in the folder", .flag = &afresh},
        {"no-plots", 0, NULL, "draw no pictures", .flag = &no_plots},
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
    struct giem_case job = giem_case_with_data(command.operand[0]);
    if (job.inversion.data.count == 0)
        giem_refuse(
            GIEM_IN(job.path),
            "has no data to invert; add the key data, with a ModEM data file or a folder of EDI or EMTF XML files");
    require_plain_rock(&job);
    if (giem_case_is_staggered(&job) && giem_has_relief(&job.earth.ground))
        giem_refuse((struct giem_place){job.path, job.grid_line},
                    "giem cannot yet invert a model with topography on the staggered grid; leave 'operator' out");
    giem_keep_freed_memory();
    giem_case_check_survey(&job);
    invert(&job,
           (struct giem_inversion_folder){
               .path = command.output ? command.output : "out", .job = &job, .plots = !no_plots},
           afresh);
    giem_case_free(&job);
    return giem_tool_finish();
}
