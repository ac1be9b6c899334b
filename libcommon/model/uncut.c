#include "model/uncut.h"

#include "model/true_shape.h"

#define LEAST_ROCK 1e-3

static struct giem_shares shares_of(const struct giem_anomaly *anomaly, size_t i, size_t j, size_t k)
{
    if (!giem_has_ground(&anomaly->ground)) return (struct giem_shares){{{1, 1}, {1, 1}, {1, 1}}};
    const struct giem_roof roof = giem_roof_of(&anomaly->ground, i, j);
    return giem_rock_shares(&roof, anomaly->grid.edge[2][k], anomaly->grid.edge[2][k + 1]);
}

double giem_rock_fraction(const struct giem_anomaly *anomaly, size_t i, size_t j, size_t k)
{
    if (anomaly->grid.method == GIEM_DRAPED) {
        const struct giem_box box = giem_true_box(anomaly, giem_find_cell(anomaly, i, j, k));
        const double centre[2] = {giem_centre(&anomaly->grid, 0, i), giem_centre(&anomaly->grid, 1, j)};
        return fmin(fmax((box.high[2] - giem_ground_at(&anomaly->ground, centre)) / (box.high[2] - box.low[2]), 0), 1);
    }
    const struct giem_shares shares = shares_of(anomaly, i, j, k);
    return (shares.of[0][0] + shares.of[0][1] + shares.of[1][0] + shares.of[1][1]) / 4;
}

/* Undoes the mean over the face that has most rock. */
bool giem_rock_in(const struct giem_anomaly *anomaly, const struct giem_cell *cell, giem_complex sigma[3])
{
    if (anomaly->grid.method == GIEM_DRAPED) {
        for (size_t axis = 0; axis < 3; axis++) sigma[axis] = cell->sigma[axis];
        return giem_is_structure(anomaly, cell);
    }
    const struct giem_shares shares = shares_of(anomaly, cell->index[0], cell->index[1], cell->index[2]);
    const struct giem_material material =
        giem_fluid_at(&anomaly->ground, giem_centre(&anomaly->grid, 2, cell->index[2]));
    giem_complex fluid[3];
    giem_conductivity(&material, anomaly->period, fluid);
    for (size_t axis = 0; axis < 3; axis++) {
        const size_t side = shares.of[axis][1] > shares.of[axis][0];
        const double share = shares.of[axis][side];
        if (share < LEAST_ROCK) return false;
        sigma[axis] = cell->sigma[axis];
        if (shares.of[axis][1 - side] < 1)
            sigma[axis] = (giem_face_conductivity(cell, axis, side) - (1 - share) * fluid[axis]) / share;
    }
    return true;
}

bool giem_conductivity_at(const struct giem_anomaly *anomaly, const double point[3], giem_complex sigma[3])
{
    const struct giem_grid *grid = &anomaly->grid;
    if (point[2] < giem_ground_at(&anomaly->ground, point)) {
        giem_conductivity(&anomaly->ground.sea, anomaly->period, sigma);
        return giem_is_under_sea_level(&anomaly->ground, point[2]);
    }
    const struct giem_box box = giem_grid_box(grid);
    const struct giem_cell *cell =
        giem_find_cell(anomaly, giem_cell_at(grid, 0, point[0]), giem_cell_at(grid, 1, point[1]),
                       giem_cell_at(grid, 2, giem_level_at(anomaly, point)));
    if (giem_box_distance(&box, point) > 0 || !cell || !giem_rock_in(anomaly, cell, sigma))
        giem_conductivity(&anomaly->layers.material[giem_layer_at(&anomaly->layers, point[2])], anomaly->period, sigma);
    return true;
}

/* On each face the rock and the fluid conduct side by side. */
struct mixed_faces {
    giem_complex rock[3][2], fluid[3][2];
    bool mixed[3];
};

/* False for a cell that is all rock. */
static bool split_faces(const struct giem_anomaly *anomaly, const struct giem_cell *cell, struct mixed_faces *faces)
{
    if (!giem_has_relief(&anomaly->ground) || giem_edge(&anomaly->grid, 2, cell->index[2]) >= anomaly->ground.bottom)
        return false;
    const struct giem_shares rock = shares_of(anomaly, cell->index[0], cell->index[1], cell->index[2]);
    const struct giem_material material =
        giem_fluid_at(&anomaly->ground, giem_centre(&anomaly->grid, 2, cell->index[2]));
    giem_complex fluid[3];
    giem_conductivity(&material, anomaly->period, fluid);
    for (size_t axis = 0; axis < 3; axis++) {
        faces->mixed[axis] = rock.of[axis][0] < 1 || rock.of[axis][1] < 1;
        for (size_t side = 0; side < 2; side++) {
            const giem_complex both = giem_face_conductivity(cell, axis, side);
            faces->fluid[axis][side] = (1 - rock.of[axis][side]) * fluid[axis];
            faces->rock[axis][side] = rock.of[axis][side] > 0 ? both - faces->fluid[axis][side] : 0;
        }
    }
    return faces->mixed[0] || faces->mixed[1] || faces->mixed[2];
}

void giem_current_slope(const struct giem_anomaly *anomaly, const struct giem_cell *cell, const giem_complex *field,
                        giem_complex *slope)
{
    struct mixed_faces faces;
    for (size_t f = 0; f < anomaly->grid.basis->count; f++) slope[f] = giem_current_in(cell, f, field);
    if (!split_faces(anomaly, cell, &faces)) return;
    /* giem_conductivity_matrix is linear in the faces' conductivities, so the rock has its own part of it. */
    for (size_t axis = 0; axis < 3; axis++) {
        const struct giem_moments rock =
            giem_matrix_of_faces(faces.rock[axis][0], faces.rock[axis][1], giem_lumping(cell, axis));
        slope[axis] = rock.mean * field[axis] + rock.cross * field[3 + axis];
        slope[3 + axis] = rock.cross * field[axis] + rock.slope * field[3 + axis];
    }
}

void giem_scale_rock(const struct giem_anomaly *anomaly, struct giem_cell *cell, double factor)
{
    struct mixed_faces faces;
    const bool cut = split_faces(anomaly, cell, &faces);
    for (size_t axis = 0; axis < 3; axis++)
        if (cut && faces.mixed[axis])
            giem_set_faces(cell, axis, factor * faces.rock[axis][0] + faces.fluid[axis][0],
                           factor * faces.rock[axis][1] + faces.fluid[axis][1]);
        else cell->sigma[axis] *= factor;
}
