#include "inverse/covariance.h"

#include "model/columns.h"
#include "support/memory.h"

static size_t count_of(const struct giem_covariance *covariance)
{
    return covariance->cells[0] * covariance->cells[1] * covariance->cells[2];
}

/* Between neighbours in an array of [y][x][z]. */
static size_t stride_of(const struct giem_covariance *covariance, size_t axis)
{
    if (axis == 2) return 1;
    return axis == 0 ? covariance->cells[2] : covariance->cells[0] * covariance->cells[2];
}

struct giem_covariance giem_covariance_of_size(const size_t cells[3])
{
    struct giem_covariance covariance = {.cells = {cells[0], cells[1], cells[2]}, .passes = 1};
    covariance.link = giem_allocate(count_of(&covariance), sizeof *covariance.link);
    covariance.fixed = GIEM_NEW(bool, count_of(&covariance));
    covariance.scale = GIEM_NEW(double, count_of(&covariance));
    return covariance;
}

void giem_covariance_free(struct giem_covariance *covariance)
{
    free(covariance->link);
    free(covariance->fixed);
    free(covariance->scale);
}

void giem_fix_air(struct giem_covariance *covariance, const struct giem_cube *mesh, const struct giem_ground *ground)
{
    for (size_t m = 0; m < count_of(covariance); m++)
        if (ground->stepped && giem_is_above_ground(mesh, ground, m)) covariance->fixed[m] = true;
}

size_t giem_fix_sea(struct giem_covariance *covariance, const struct giem_cube *mesh)
{
    struct giem_ground ground = {0};
    size_t count = 0;
    giem_recognise_sea(mesh, &ground);
    if (ground.has_sea)
        for (size_t first = 0; first < count_of(covariance); first += mesh->cells[2]) {
            const size_t water = giem_first_rock(mesh, &ground, mesh->conductivity + first);
            for (size_t k = 0; k < water; k++) covariance->fixed[first + k] = true;
            count += water;
        }
    return count;
}

/* The sweeps back are the transposes of those forward, so the whole is symmetric. */
static void recurse(const struct giem_covariance *covariance, double *values)
{
    const size_t count = count_of(covariance);
    for (size_t pass = 0; pass < covariance->passes; pass++) {
        for (size_t axis = 0; axis < 3; axis++)
            for (size_t stride = stride_of(covariance, axis), m = stride; m < count; m++)
                values[m] += covariance->link[m][axis] * values[m - stride];
        for (size_t axis = 3; axis-- > 0;)
            for (size_t stride = stride_of(covariance, axis), m = count; m-- > stride;)
                values[m - stride] += covariance->link[m][axis] * values[m];
    }
}

size_t giem_covariance_settle(struct giem_covariance *covariance)
{
    size_t free_cells = 0;
    for (size_t m = 0; m < count_of(covariance); m++) {
        for (size_t axis = 0; axis < 3; axis++) {
            const size_t stride = stride_of(covariance, axis);
            const bool is_first = m / stride % covariance->cells[axis] == 0;
            if (is_first || covariance->fixed[m] || covariance->fixed[m - stride]) covariance->link[m][axis] = 0;
        }
        covariance->scale[m] = 1;
        free_cells += !covariance->fixed[m];
    }
    recurse(covariance, covariance->scale);
    for (size_t m = 0; m < count_of(covariance); m++)
        covariance->scale[m] = covariance->fixed[m] ? 0 : 1 / covariance->scale[m];
    return free_cells;
}

void giem_smooth(const struct giem_covariance *covariance, double *values)
{
    recurse(covariance, values);
    for (size_t m = 0; m < count_of(covariance); m++) values[m] *= covariance->scale[m];
}

void giem_smooth_transposed(const struct giem_covariance *covariance, double *values)
{
    for (size_t m = 0; m < count_of(covariance); m++) values[m] *= covariance->scale[m];
    recurse(covariance, values);
}

void giem_unsmooth(const struct giem_covariance *covariance, double *values)
{
    const size_t count = count_of(covariance);
    for (size_t m = 0; m < count; m++) values[m] = covariance->fixed[m] ? 0 : values[m] / covariance->scale[m];
    for (size_t pass = 0; pass < covariance->passes; pass++) {
        for (size_t axis = 0; axis < 3; axis++)
            for (size_t stride = stride_of(covariance, axis), m = stride; m < count; m++)
                values[m - stride] -= covariance->link[m][axis] * values[m];
        for (size_t axis = 3; axis-- > 0;)
            for (size_t stride = stride_of(covariance, axis), m = count; m-- > stride;)
                values[m] -= covariance->link[m][axis] * values[m - stride];
    }
}
