#include "model/true_shape.h"

double giem_true_depth(const struct giem_anomaly *anomaly, const double point[2], double level)
{
    if (anomaly->grid.method != GIEM_DRAPED) return level;
    const struct giem_knots knots =
        giem_knots_of(&anomaly->grid.drape, &anomaly->ground, giem_ground_at(&anomaly->ground, point));
    return giem_depth_of_level(&knots, level);
}

double giem_level_at(const struct giem_anomaly *anomaly, const double point[3])
{
    if (anomaly->grid.method != GIEM_DRAPED) return point[2];
    const struct giem_knots knots =
        giem_knots_of(&anomaly->grid.drape, &anomaly->ground, giem_ground_at(&anomaly->ground, point));
    return giem_level_of_depth(&knots, point[2]);
}

struct giem_box giem_true_box(const struct giem_anomaly *anomaly, const struct giem_cell *cell)
{
    struct giem_box box = giem_cell_box(&anomaly->grid, cell->index[0], cell->index[1], cell->index[2]);
    const double centre[2] = {(box.low[0] + box.high[0]) / 2, (box.low[1] + box.high[1]) / 2};
    box.low[2] = giem_true_depth(anomaly, centre, box.low[2]);
    box.high[2] = giem_true_depth(anomaly, centre, box.high[2]);
    return box;
}

static void include_material(double range[3][2], const struct giem_material *material, double period)
{
    giem_complex sigma[3];
    giem_conductivity(material, period, sigma);
    for (size_t axis = 0; axis < 3; axis++) {
        range[axis][0] = fmin(range[axis][0], creal(sigma[axis]));
        range[axis][1] = fmax(range[axis][1], creal(sigma[axis]));
    }
}

/* A mixture of the layers and the sea that reach into the cell lies between the least and the greatest of them. */
bool giem_is_structure(const struct giem_anomaly *anomaly, const struct giem_cell *cell)
{
    if (anomaly->grid.method != GIEM_DRAPED) return true;
    if (cell->index[2] < giem_air_layers_of(&anomaly->grid)) return false;
    const struct giem_box box = giem_cell_box(&anomaly->grid, cell->index[0], cell->index[1], cell->index[2]);
    const double rounding = GIEM_PRINTED_ROUNDING * (box.high[2] - box.low[2]);
    double top = HUGE_VAL, bottom = -HUGE_VAL, range[3][2] = {{HUGE_VAL, 0}, {HUGE_VAL, 0}, {HUGE_VAL, 0}};
    for (size_t corner = 0; corner < 4; corner++) {
        const double point[2] = {corner & 1 ? box.high[0] : box.low[0], corner & 2 ? box.high[1] : box.low[1]};
        const double own = giem_true_depth(anomaly, point, box.low[2] + rounding);
        if (own < giem_ground_at(&anomaly->ground, point))
            include_material(range, &anomaly->ground.sea, anomaly->period);
        top = fmin(top, own);
        bottom = fmax(bottom, giem_true_depth(anomaly, point, box.high[2] - rounding));
    }
    for (size_t l = giem_layer_at(&anomaly->described, top); l <= giem_layer_at(&anomaly->described, bottom); l++)
        include_material(range, &anomaly->described.material[l], anomaly->period);
    for (size_t axis = 0; axis < 3; axis++) {
        const double sigma = creal(cell->sigma[axis]);
        if (sigma < range[axis][0] * (1 - GIEM_ROUNDING) || sigma > range[axis][1] * (1 + GIEM_ROUNDING)) return true;
    }
    return false;
}
