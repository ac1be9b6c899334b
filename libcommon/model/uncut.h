/* Tells the rock in a cell that the ground cuts from the sea or the air in it. Pictures and other programs want each
 * cell to be all of one kind, and a change of the model changes only the rock. */
#ifndef GIEM_MODEL_UNCUT_H
#define GIEM_MODEL_UNCUT_H

#include "model/anomaly.h"

/* The part of a cell that is rock, from 0 to 1. */
double giem_rock_fraction(const struct giem_anomaly *anomaly, size_t i, size_t j, size_t k);

/* The conductivity of the rock in an active cell, without what covers it. False where there is too little to tell. */
bool giem_rock_in(const struct giem_anomaly *anomaly, const struct giem_cell *cell, giem_complex sigma[3]);

/* Of the rock or the sea at a point, on one rank. False in the air. */
bool giem_conductivity_at(const struct giem_anomaly *anomaly, const double point[3], giem_complex sigma[3]);

/* Multiplies the conductivity of the cell's rock. */
void giem_scale_rock(const struct giem_anomaly *anomaly, struct giem_cell *cell, double factor);

/* How the cell's current density changes with ln(conductivity) of its rock, where the field stays as it is. Both arrays
 * are that cell's functions. */
void giem_current_slope(const struct giem_anomaly *anomaly, const struct giem_cell *cell, const giem_complex *field,
                        giem_complex *slope);

#endif
