#include "inverse/merging.h"

#include <string.h>

#include "sensitivity/setup.h"
#include "support/memory.h"

struct giem_merging giem_merging_of(const struct giem_parameter_mesh *mesh, double limit)
{
    const struct giem_cube *fine = &mesh->cube;
    struct giem_merging merging = {.fine = fine, .mesh = *mesh, .layer = GIEM_NEW(size_t, fine->cells[2])};
    struct giem_cube *cube = &merging.mesh.cube;
    for (size_t axis = 0; axis < 3; axis++)
        cube->edge[axis] = giem_duplicate(fine->edge[axis], fine->cells[axis] + 1, sizeof(double));
    size_t last = 0;
    for (size_t k = 0; k < fine->cells[2]; k++) {
        if (k && fine->edge[2][k + 1] - cube->edge[2][last] > limit) last++;
        merging.layer[k] = last;
        cube->edge[2][last + 1] = fine->edge[2][k + 1];
    }
    cube->cells[2] = last + 1;
    cube->conductivity = GIEM_NEW(double, giem_parameter_count(cube));
    merging.parameters = GIEM_NEW(double, giem_parameter_count(cube));
    return merging;
}

void giem_merging_free(struct giem_merging *merging)
{
    giem_cube_free(&merging->mesh.cube);
    free(merging->layer);
    free(merging->parameters);
}

/* What a fine cell adds to the conductivity of its merged one, whose index it sets. */
static double share_of(const struct giem_merging *merging, const double *parameters, size_t cell, size_t *merged)
{
    const struct giem_cube *fine = merging->fine, *cube = &merging->mesh.cube;
    const size_t k = cell % fine->cells[2], layer = merging->layer[k];
    *merged = cell / fine->cells[2] * cube->cells[2] + layer;
    return exp(parameters[cell]) * (fine->edge[2][k + 1] - fine->edge[2][k]) /
           (cube->edge[2][layer + 1] - cube->edge[2][layer]);
}

void giem_merge(struct giem_merging *merging, const double *parameters)
{
    const struct giem_cube *cube = &merging->mesh.cube;
    memset(cube->conductivity, 0, giem_parameter_count(cube) * sizeof *cube->conductivity);
    for (size_t m = 0, merged = 0; m < giem_parameter_count(merging->fine); m++) {
        const double share = share_of(merging, parameters, m, &merged);
        cube->conductivity[merged] += share;
    }
    for (size_t m = 0; m < giem_parameter_count(cube); m++) merging->parameters[m] = log(cube->conductivity[m]);
}

void giem_unmerge_gradient(const struct giem_merging *merging, const double *parameters, const double *merged,
                           double *gradient)
{
    for (size_t m = 0, own = 0; m < giem_parameter_count(merging->fine); m++) {
        const double share = share_of(merging, parameters, m, &own);
        gradient[m] = merged[own] * share / merging->mesh.cube.conductivity[own];
    }
}
