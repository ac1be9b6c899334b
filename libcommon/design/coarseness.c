#include "design/coarseness.h"

/* The widest of the cells just inside the box's finite sides and its top. */
static double side_at_faces(const struct giem_grid *grid, const struct giem_box *box, const bool counts[3])
{
    double side = 0;
    for (size_t axis = 0; axis < 3; axis++) {
        const double inward = GIEM_PRINTED_ROUNDING * giem_narrowest(grid, axis);
        if (!counts[axis]) continue;
        if (isfinite(box->low[axis]))
            side = fmax(side, giem_width(grid, axis, giem_cell_at(grid, axis, box->low[axis] + inward)));
        if (isfinite(box->high[axis]) && axis < 2)
            side = fmax(side, giem_width(grid, axis, giem_cell_at(grid, axis, box->high[axis] - inward)));
    }
    return side;
}

struct giem_coarseness giem_coarseness_of(const struct giem_design *design, const struct giem_grid *grid)
{
    const struct giem_earth *earth = design->earth;
    struct giem_coarseness worst = {0};
    bool counts[3];
    for (size_t axis = 0; axis < 3; axis++)
        counts[axis] = grid->method == GIEM_BY_FFT || design->wish->given.cells[axis] ||
                       (axis < 2 && design->wish->cell[axis] > 0);
    for (size_t index = 0; index < earth->bodies; index++) {
        const struct giem_body *body = &earth->body[index];
        const double skin_depth = giem_material_skin_depth(&body->material, design->period);
        const double ratio = side_at_faces(grid, &body->bounds, counts) / skin_depth;
        if (ratio > worst.ratio) worst = (struct giem_coarseness){ratio, skin_depth, body};
    }
    if (!giem_earth_has_cube(earth)) return worst;
    const struct giem_box faces = giem_cube_faces(&earth->cube);
    const double skin_depth =
        giem_least_skin_depth(earth, earth->cube.anomaly.low[2], earth->cube.anomaly.high[2], design->period);
    const double ratio = side_at_faces(grid, &faces, counts) / skin_depth;
    return ratio > worst.ratio ? (struct giem_coarseness){ratio, skin_depth, NULL} : worst;
}

struct giem_coarseness giem_coarseness_in_rock(const struct giem_design *design, const struct giem_grid *grid)
{
    const struct giem_layers *layers = &design->earth->layers;
    struct giem_coarseness worst = {0};
    if (grid->host.count == 0 || design->wish->given.cells[2] == 0) return worst;
    double crossed = 0; /* skin depths, from the top of the grid */
    for (size_t k = 0; k < giem_core(grid, 2).count; k++) {
        const double depth = giem_centre(grid, 2, k);
        const struct giem_material *rock = &layers->material[giem_layer_at(layers, depth)];
        const double skin_depth = giem_material_skin_depth(rock, design->period);
        const double ratio = giem_thickness(grid, k) / skin_depth;
        const bool active = giem_is_all_active(grid, k) ||
                            !giem_same_material(rock, &grid->host.material[giem_layer_at(&grid->host, depth)]);
        if (active && crossed < 1 && ratio > worst.ratio) worst = (struct giem_coarseness){ratio, skin_depth, NULL};
        crossed += ratio;
    }
    return worst;
}
