/* Where the cells of a model truly lie, and what they hold, for pictures and exports. On a draped grid that takes the
 * ground; on any other a level is a depth. */
#ifndef GIEM_MODEL_TRUE_SHAPE_H
#define GIEM_MODEL_TRUE_SHAPE_H

#include "model/anomaly.h"

/* In the column at a point's x and y. */
double giem_true_depth(const struct giem_anomaly *anomaly, const double point[2], double level);
double giem_level_at(const struct giem_anomaly *anomaly, const double point[3]);

/* With the depths at its centre. */
struct giem_box giem_true_box(const struct giem_anomaly *anomaly, const struct giem_cell *cell);

/* Whether a cell is listed for more than the layers, the sea and the air. Only a draped grid lists others. */
bool giem_is_structure(const struct giem_anomaly *anomaly, const struct giem_cell *cell);

#endif
