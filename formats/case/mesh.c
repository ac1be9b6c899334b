/* The mesh of a case's parameters, and their covariance. */
#include "design/reach.h"
#include "formats/case/case.h"
#include "formats/foreign/modem_covariance.h"
#include "inverse/minimiser.h"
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
static struct giem_cube designed_cube(const struct giem_case *job, const struct giem_sounding *sounding)
{
    const struct giem_design design = giem_case_design(job, 0);
    const struct giem_box survey = giem_survey_box(&design);
    for (size_t axis = 0; axis < 2; axis++)
        if (job->wish.cell[axis] > 0 &&
            survey.high[axis] - survey.low[axis] > job->wish.cell[axis] * GIEM_MOST_CELLS_ACROSS_BY_MODES / 2)
            giem_refuse((struct giem_place){job->path, job->grid_line},
                        "cells of %g m are too many for a survey that is %g m wide", job->wish.cell[axis],
                        survey.high[axis] - survey.low[axis]);
    return giem_design_mesh(&design, sounding->count ? giem_sounding_penetration(sounding)
                                                     : giem_penetration_in(&design, job->period, job->periods));
}

struct giem_parameter_mesh giem_case_mesh(const struct giem_case *job)
{
    const struct giem_grid *given = &job->wish.given;
    const struct giem_place grid = {job->path, job->grid_line};
    const size_t axes = (size_t)(given->cells[0] > 0) + (given->cells[1] > 0) + (given->cells[2] > 0);
    const struct giem_sounding sounding = giem_average_sounding(&job->inversion.data, job->period);
    struct giem_parameter_mesh mesh = {.continues = true, .gives_layers = true};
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
        mesh.cube = designed_cube(job, &sounding);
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
    /* Every period of this node keeps its operator, and those being solved their search spaces too. */
    const size_t own_periods = (job->periods + giem_ranks() - 1) / giem_ranks();
    const double memory =
        giem_memory_available() / (double)(giem_ranks_on_node() * giem_min(own_periods, 2 * giem_threads()));
    return (struct giem_sensing){&job->earth,  &mesh->cube, &job->wish,    &job->sources, &job->sites,
                                 job->periods, job->period, job->settings, memory,        false};
}

struct giem_covariance giem_case_covariance(const struct giem_case *job, const struct giem_parameter_mesh *mesh)
{
    const struct giem_inversion_wish *wish = &job->inversion;
    struct giem_covariance covariance = giem_covariance_of_size(mesh->cube.cells);
    if (wish->covariance) {
        giem_read_modem_covariance(&covariance, job->import.layers ? job->import.layers - mesh->cube.cells[2] : 0,
                                   wish->covariance, (struct giem_place){job->path, wish->covariance_line});
    } else {
        for (size_t m = 0; m < giem_parameter_count(&mesh->cube); m++)
            for (size_t axis = 0; axis < 3; axis++) covariance.link[m][axis] = wish->smoothing[axis];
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
