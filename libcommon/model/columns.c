#include "model/columns.h"

#include "support/memory.h"

/* S/m: what counts as sea water, where the case does not say. */
#define FRESHEST_SEA 2.5
#define SALTIEST_SEA 5.5
/* Files round the sea's conductivity. */
#define SAME_SEA 0.02

static size_t air_in(const double *column, size_t count)
{
    size_t k = 0;
    while (k < count && column[k] <= GIEM_AIR) k++;
    return k;
}

struct giem_column_findings giem_inspect_columns(const struct giem_cube *cube)
{
    const size_t nz = cube->cells[2];
    struct giem_column_findings findings = {0, 0};
    for (size_t n = 0; n < cube->cells[0] * cube->cells[1]; n++) {
        const double *column = cube->conductivity + n * nz;
        const size_t air = air_in(column, nz);
        findings.air += air;
        findings.holes += air == nz;
        for (size_t k = air; k < nz; k++) findings.holes += column[k] <= 0;
    }
    return findings;
}

void giem_recognise_sea(const struct giem_cube *cube, struct giem_ground *ground)
{
    const size_t nz = cube->cells[2], columns = cube->cells[0] * cube->cells[1];
    size_t lowest = 0, count = 0;
    for (size_t n = 0; n < columns; n++) lowest = giem_max(lowest, air_in(cube->conductivity + n * nz, nz));
    double *sigma = GIEM_NEW(double, columns);
    for (size_t n = 0; n < columns; n++) {
        const double *column = cube->conductivity + n * nz;
        if (air_in(column, nz) == lowest && column[lowest] >= FRESHEST_SEA && column[lowest] <= SALTIEST_SEA)
            sigma[count++] = column[lowest];
    }
    giem_sort_unique(sigma, count, -1);
    /* An inversion may have left any value in a cell, but not the same one in most. */
    if (count > 1 && sigma[count / 4] == sigma[count - 1 - count / 4]) {
        ground->has_sea = true;
        ground->sea_level = cube->edge[2][lowest];
        ground->sea = giem_isotropic(sigma[count / 2]);
    }
    free(sigma);
}

size_t giem_first_rock(const struct giem_cube *cube, const struct giem_ground *ground, const double *column)
{
    size_t k = air_in(column, cube->cells[2]);
    while (k + 1 < cube->cells[2] && giem_is_under_sea_level(ground, (cube->edge[2][k] + cube->edge[2][k + 1]) / 2) &&
           fabs(column[k] / ground->sea.conductivity[0] - 1) < SAME_SEA)
        k++;
    return k;
}

bool giem_take_ground(struct giem_cube *cube, struct giem_ground *ground)
{
    const size_t nx = cube->cells[0], ny = cube->cells[1];
    bool covered = false;
    for (size_t n = 0; n < nx * ny; n++)
        covered = covered || giem_first_rock(cube, ground, cube->conductivity + n * cube->cells[2]) > 0;
    if (!covered) return false;
    ground->stepped = true;
    for (size_t axis = 0; axis < 2; axis++) {
        ground->count[axis] = cube->cells[axis] + 1;
        ground->position[axis] = giem_duplicate(cube->edge[axis], ground->count[axis], sizeof(double));
    }
    ground->depth = GIEM_NEW(double, (nx + 1) * (ny + 1));
    for (size_t j = 0; j <= ny; j++)
        for (size_t i = 0; i <= nx; i++)
            ground->depth[j * (nx + 1) + i] = cube->edge[2][giem_first_rock(
                cube, ground, giem_cube_at(cube, giem_min(i, nx - 1), giem_min(j, ny - 1), 0))];
    for (size_t n = 0; n < nx * ny; n++) {
        double *column = cube->conductivity + n * cube->cells[2];
        const size_t rock = giem_first_rock(cube, ground, column);
        for (size_t k = 0; k < rock; k++) column[k] = column[rock];
    }
    giem_ground_measure(ground);
    return true;
}
