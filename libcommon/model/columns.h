/* The ground of an imported model: the top of the rock in each of its columns. */
#ifndef GIEM_MODEL_COLUMNS_H
#define GIEM_MODEL_COLUMNS_H

#include "model/cube.h"
#include "model/ground.h"

struct giem_column_findings {
    size_t air;   /* cells of air, or without a value, above the rock */
    size_t holes; /* cells without a value beneath it, and columns without any rock */
};

struct giem_column_findings giem_inspect_columns(const struct giem_cube *cube);

/* Gives the ground a sea if the lowest columns begin with sea water, all at one level. */
void giem_recognise_sea(const struct giem_cube *cube, struct giem_ground *ground);

/* How many cells of air and of the ground's sea a column of the cube begins with. */
size_t giem_first_rock(const struct giem_cube *cube, const struct giem_ground *ground, const double *column);

/* Sets the ground's lattice to the steps of the rock beneath the air and the ground's sea, and fills the cells above
 * them with that rock. Returns false, and changes nothing, where there is neither. */
bool giem_take_ground(struct giem_cube *cube, struct giem_ground *ground);

#endif
