#include "model/earth.h"

#include <string.h>

#include "support/memory.h"

void giem_earth_free(struct giem_earth *earth)
{
    for (size_t b = 0; b < earth->bodies; b++) {
        free(earth->body[b].vertex);
        free(earth->body[b].name);
    }
    free(earth->body);
    giem_layers_free(&earth->layers);
    giem_cube_free(&earth->cube);
    giem_ground_free(&earth->ground);
}

static void include_relief(struct giem_box *box, const struct giem_ground *ground)
{
    if (!giem_has_relief(ground)) return;
    for (size_t axis = 0; axis < 3; axis++) {
        giem_box_include_finite(box, axis, ground->relief.low[axis]);
        giem_box_include_finite(box, axis, ground->relief.high[axis]);
    }
}

struct giem_box giem_earth_bounds(const struct giem_earth *earth)
{
    struct giem_box box = earth->cube.conductivity ? earth->cube.anomaly : giem_empty_box();
    for (size_t b = 0; b < earth->bodies; b++) {
        giem_box_include(&box, earth->body[b].bounds.low);
        giem_box_include(&box, earth->body[b].bounds.high);
    }
    include_relief(&box, &earth->ground);
    /* Only a hill on a plain has an end. Otherwise rock stands in the air, or sea in the rock, right up to the walls.
     */
    if (giem_has_relief(&earth->ground))
        for (size_t axis = 0; axis < 2; axis++) {
            if (earth->ground.has_sea || !earth->ground.level_rim[axis][0]) box.low[axis] = -HUGE_VAL;
            if (earth->ground.has_sea || !earth->ground.level_rim[axis][1]) box.high[axis] = HUGE_VAL;
        }
    return box;
}

struct giem_box giem_earth_faces(const struct giem_earth *earth)
{
    struct giem_box box = giem_earth_has_cube(earth) ? giem_cube_faces(&earth->cube) : giem_empty_box();
    include_relief(&box, &earth->ground);
    for (size_t b = 0; b < earth->bodies; b++)
        for (size_t axis = 0; axis < 3; axis++) {
            giem_box_include_finite(&box, axis, earth->body[b].bounds.low[axis]);
            giem_box_include_finite(&box, axis, earth->body[b].bounds.high[axis]);
        }
    return box;
}

bool giem_earth_has_cube(const struct giem_earth *earth)
{
    return earth->cube.conductivity && earth->cube.anomaly.low[0] < earth->cube.anomaly.high[0];
}

bool giem_earth_is_empty(const struct giem_earth *earth)
{
    return earth->bodies == 0 && !giem_earth_has_cube(earth) && !giem_has_relief(&earth->ground);
}

bool giem_earth_has_oblique_body(const struct giem_earth *earth)
{
    for (size_t b = 0; b < earth->bodies; b++)
        if (!giem_body_follows_axes(&earth->body[b])) return true;
    return false;
}

bool giem_earth_is_endless_across(const struct giem_earth *earth)
{
    const struct giem_box box = giem_earth_bounds(earth);
    return !giem_earth_is_empty(earth) && (isinf(box.high[0] - box.low[0]) || isinf(box.high[1] - box.low[1]));
}

double giem_least_skin_depth(const struct giem_earth *earth, double top, double bottom, double period)
{
    const struct giem_cube *cube = &earth->cube;
    double depth = HUGE_VAL, sigma = 0;
    for (size_t b = 0; b < earth->bodies; b++)
        if (earth->body[b].bounds.low[2] < bottom && earth->body[b].bounds.high[2] > top)
            depth = fmin(depth, giem_material_skin_depth(&earth->body[b].material, period));
    for (size_t k = 0; k < cube->cells[2]; k++)
        if (cube->edge[2][k] < bottom && cube->edge[2][k + 1] > top)
            for (size_t n = 0; n < cube->cells[0] * cube->cells[1]; n++)
                sigma = fmax(sigma, cube->conductivity[n * cube->cells[2] + k]);
    return sigma > 0 ? fmin(depth, giem_skin_depth(sigma, period)) : depth;
}

bool giem_earth_is_dispersive(const struct giem_earth *earth)
{
    bool dispersive = giem_is_dispersive(&earth->ground.sea);
    for (size_t b = 0; b < earth->bodies; b++) dispersive = dispersive || giem_is_dispersive(&earth->body[b].material);
    for (size_t l = 0; l < earth->layers.count; l++)
        dispersive = dispersive || giem_is_dispersive(&earth->layers.material[l]);
    return dispersive;
}

/* A background starts at z = 0, and its first layer reaches up to the ground. */
static void start_at_zero(struct giem_layers *layers)
{
    const size_t first = giem_layer_at(layers, 0);
    layers->count -= first;
    memmove(layers->top, layers->top + first, layers->count * sizeof *layers->top);
    memmove(layers->material, layers->material + first, layers->count * sizeof *layers->material);
    layers->top[0] = 0;
}

/* The grid takes the model's own cells over all its relief, even where the rock there is the background's. */
static void cover_relief(struct giem_cube *cube, const struct giem_ground *ground, bool continues)
{
    const size_t *cells = cube->cells;
    const bool endless_down = cube->anomaly.high[2] == HUGE_VAL;
    giem_box_include(&cube->anomaly, (const double[3]){cube->edge[0][0], cube->edge[1][0], ground->top});
    giem_box_include(&cube->anomaly, (const double[3]){cube->edge[0][cells[0]], cube->edge[1][cells[1]],
                                                       endless_down ? HUGE_VAL : ground->bottom});
    if (continues)
        for (size_t axis = 0; axis < 2; axis++) {
            cube->anomaly.low[axis] = -HUGE_VAL;
            cube->anomaly.high[axis] = HUGE_VAL;
        }
}

struct giem_cube_findings giem_embed_cube(struct giem_earth *earth, bool continues)
{
    if (earth->layers.count == 0) {
        earth->layers = giem_cube_layers(&earth->cube);
        start_at_zero(&earth->layers);
    }
    const struct giem_cube_findings found = giem_cube_subtract(&earth->cube, &earth->layers, continues);
    if (giem_has_relief(&earth->ground)) cover_relief(&earth->cube, &earth->ground, continues);
    return found;
}
