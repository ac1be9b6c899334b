#include "formats/plot/veil.h"

#include "support/memory.h"

/* Each further veil is for a sensitivity that is smaller by this factor. */
#define STEP_OF_VEIL 2.0

static double distance_in_plan(const struct giem_sites *sites, const double point[2], double *depth)
{
    double least = HUGE_VAL;
    for (size_t n = 0; n < sites->count; n++) {
        const double distance = hypot(point[0] - sites->point[n][0], point[1] - sites->point[n][1]);
        if (distance < least) *depth = sites->point[n][2];
        least = fmin(least, distance);
    }
    return least;
}

/* The data see a cell if a change by the factor e in a block around it moves them by one error. The block is half as
 * wide as the nearest site is far, since no smaller one is resolved there. They also see whatever lies above such a
 * cell: they may not tell how resistive that is, but a conductor there would show. Writes the number of veils. */
static void veil_column(const struct giem_mesh_picture *picture, size_t i, size_t j, double *veils)
{
    const struct giem_cube *mesh = picture->values;
    const size_t first = (size_t)(giem_cube_at(mesh, i, j, 0) - mesh->conductivity);
    double depth = 0, most = 0;
    const double across = distance_in_plan(
        picture->sites, (const double[2]){giem_cube_centre(mesh, 0, i), giem_cube_centre(mesh, 1, j)}, &depth);
    for (size_t k = mesh->cells[2]; k-- > 0;) {
        const size_t index[3] = {i, j, k};
        const double side = hypot(across, giem_cube_centre(mesh, 2, k) - depth) / 2;
        double seen = picture->sensitivity[first + k];
        for (size_t axis = 0; axis < 3; axis++)
            seen *= side / (mesh->edge[axis][index[axis] + 1] - mesh->edge[axis][index[axis]]);
        most = fmax(most, seen);
        /* A cell without any sensitivity lies above a smooth ground. */
        veils[first + k] = seen > 0 ? fmin(fmax(ceil(-log(most) / log(STEP_OF_VEIL)), 0), GIEM_VEILS) : GIEM_VEILS;
    }
}

double *giem_veils_of(const struct giem_mesh_picture *picture)
{
    const size_t *cells = picture->values->cells;
    double *veils = GIEM_NEW(double, cells[0] * cells[1] * cells[2]);
    for (size_t j = 0; j < cells[1]; j++)
        for (size_t i = 0; i < cells[0]; i++) veil_column(picture, i, j, veils);
    return veils;
}
