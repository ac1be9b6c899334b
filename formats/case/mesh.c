/* The mesh of a case's parameters, and their covariance. */
#include "design/reach.h"
#include "formats/case/sections.h"
#include "inverse/start.h"
#include "support/memory.h"

static void copy_edges(struct giem_cube *cube, const size_t cells[3], double *const edge[3])
{
    for (size_t axis = 0; axis < 3; axis++) {
        cube->cells[axis] = cells[axis];
        cube->edge[axis] = giem_duplicate(edge[axis], cells[axis] + 1, sizeof(double));
    }
}

static double mean_ground(const struct giem_sites *sites)
{
    double sum = 0;
    if (sites->ground)
        for (size_t n = 0; n < sites->count; n++) sum += sites->ground[n];
    return sum / (double)sites->count;
}

/* With a sounding, the depths that the data see are known better than the start tells them. */
static struct giem_penetration penetration_of(const struct giem_case *job)
{
    const struct giem_design design = giem_case_design(job, 0);
    const struct giem_sounding sounding = giem_average_sounding(&job->inversion.data, job->period);
    const struct giem_penetration penetration =
        sounding.count ? giem_sounding_penetration(&sounding) : giem_penetration_in(&design, job->period, job->periods);
    free(sounding.point);
    return penetration;
}

static struct giem_cube designed_cube(const struct giem_case *job)
{
    const struct giem_design design = giem_case_design(job, 0);
    const struct giem_box survey = giem_survey_box(&design);
    for (size_t axis = 0; axis < 2; axis++)
        if (job->wish.cell[axis] > 0 &&
            survey.high[axis] - survey.low[axis] > job->wish.cell[axis] * GIEM_MOST_CELLS_ACROSS_BY_MODES / 2)
            giem_refuse((struct giem_place){job->path, job->grid_line},
                        "cells of %g m are too many for a survey that is %g m wide", job->wish.cell[axis],
                        survey.high[axis] - survey.low[axis]);
    if (job->wish.shape.first_layer > 0 &&
        survey.high[2] - survey.low[2] > job->wish.shape.first_layer * GIEM_MOST_CELLS_DOWN)
        giem_refuse((struct giem_place){job->path, job->grid_line},
                    "layers of %g m are too many for sites that differ by %g m in height", job->wish.shape.first_layer,
                    survey.high[2] - survey.low[2]);
    return giem_design_mesh(&design, penetration_of(job));
}

struct giem_parameter_mesh giem_case_mesh(const struct giem_case *job)
{
    const struct giem_grid *given = &job->wish.given;
    const struct giem_place grid = {job->path, job->grid_line};
    const size_t axes = (size_t)(given->cells[0] > 0) + (given->cells[1] > 0) + (given->cells[2] > 0);
    const struct giem_sounding sounding = giem_average_sounding(&job->inversion.data, job->period);
    struct giem_parameter_mesh mesh = {.continues = true, .gives_layers = true};
    if (giem_shapes_mesh(&job->wish) && (axes || job->earth.cube.conductivity))
        giem_refuse(grid,
                    "first_layer, growth, padding and bottom shape a mesh that giem designs, but the case's model or "
                    "edges give the mesh");
    if (job->earth.cube.conductivity) {
        if (!job->is_deck && (axes || job->wish.cell[0] > 0))
            giem_refuse(
                grid,
                "the parameters are the model's own cells, so the grid can have no x, y, z or cell; refine cuts them");
        copy_edges(&mesh.cube, job->earth.cube.cells, job->earth.cube.edge);
        mesh.continues = job->import.continues;
        mesh.gives_layers = job->import.gives_layers;
    } else if (axes == 3) {
        copy_edges(&mesh.cube, given->cells, given->edge);
        mesh.continues = mesh.gives_layers = job->inversion.starts_from_data;
    } else {
        if (axes) giem_refuse(grid, "the parameters need all of the grid's x, y and z, or none of them");
        mesh.cube = designed_cube(job);
    }
    if ((double)mesh.cube.cells[0] * (double)mesh.cube.cells[1] * (double)mesh.cube.cells[2] > GIEM_MOST_UNKNOWNS)
        giem_refuse(grid, "the mesh has more cells than the limit of %d", GIEM_MOST_UNKNOWNS);
    giem_fill_mesh(&mesh, &job->earth);
    if (job->inversion.layered_start && sounding.count)
        giem_fill_layered(&mesh.cube, &sounding, mean_ground(&job->sites));
    free(sounding.point);
    return mesh;
}

struct giem_sensing giem_case_sensing(const struct giem_case *job, const struct giem_parameter_mesh *mesh)
{
    return (struct giem_sensing){&job->earth,  &mesh->cube, &job->wish,    &job->sources, &job->sites,
                                 job->periods, job->period, job->settings, false};
}

/* A model that continues outward ends where it does in ModEM. */
double giem_case_margin(const struct giem_case *job, const struct giem_parameter_mesh *mesh)
{
    const struct giem_cube *cube = &mesh->cube;
    const bool is_section = giem_min(cube->cells[0], cube->cells[1]) == 1;
    if (job->import.gives_grid || (job->import.layers && mesh->continues && !is_section)) return job->wish.margin;
    const struct giem_design design = giem_case_design(job, 0);
    const struct giem_box survey = giem_survey_box(&design);
    const double reach = GIEM_REACH_OF_WALLS * penetration_of(job).deep;
    double room = cube->edge[2][cube->cells[2]] - survey.high[2];
    for (size_t axis = 0; axis < 2; axis++)
        room = fmin(room, fmin(survey.low[axis] - cube->edge[axis][0],
                               cube->edge[axis][cube->cells[axis]] - survey.high[axis]));
    return fmin(ceil(is_section ? reach : fmax(reach - room, 0)), GIEM_FARTHEST);
}

struct giem_grid_wish giem_case_inversion_grid(const struct giem_case *job, const struct giem_parameter_mesh *mesh)
{
    /* The case that the inverted model's file will make. */
    struct giem_case run = *job;
    run.earth = giem_earth_on_mesh(mesh, &job->earth);
    giem_open_cells(&run.wish);
    const struct giem_design design = giem_case_design(&run, 0);
    if (run.wish.on_mesh) run.wish.margin = giem_case_margin(job, mesh);
    else run.wish.given.method = giem_choose_method(&design);
    run.wish.method_given = true;
    struct giem_grid grid = giem_case_grid(&run, job->period[0], 0);
    if (job->import.layers && run.wish.margin == 0) giem_case_check_ends(&run, &grid);
    giem_grid_free(&grid);
    giem_earth_on_mesh_free(&run.earth);
    return run.wish;
}

struct giem_modem_covariance giem_case_modem_covariance(const struct giem_case *job, const size_t cells[3])
{
    const struct giem_inversion_wish *wish = &job->inversion;
    if (!wish->covariance) return giem_even_covariance(cells, wish->smoothing);
    return giem_read_modem_covariance(cells, job->import.layers ? job->import.layers - cells[2] : 0, wish->covariance,
                                      (struct giem_place){job->path, wish->covariance_line});
}

struct giem_covariance giem_case_covariance(const struct giem_case *job, const struct giem_parameter_mesh *mesh)
{
    const struct giem_inversion_wish *wish = &job->inversion;
    struct giem_covariance covariance = giem_covariance_of_size(mesh->cube.cells);
    struct giem_modem_covariance given = giem_case_modem_covariance(job, mesh->cube.cells);
    giem_take_modem_covariance(&covariance, &given);
    giem_modem_covariance_free(&given);
    if (!wish->covariance) {
        const size_t sea =
            giem_has_ground(&job->earth.ground) || wish->starts_from_data ? 0 : giem_fix_sea(&covariance, &mesh->cube);
        if (sea) giem_note("%zu cells of sea water stay as they are; a covariance file can set them free", sea);
    }
    giem_fix_air(&covariance, &mesh->cube, &job->earth.ground);
    if (giem_covariance_settle(&covariance) == 0)
        giem_refuse(GIEM_IN(wish->covariance ? wish->covariance : job->path),
                    "every cell is air or sea, so there is nothing to invert for");
    return covariance;
}
