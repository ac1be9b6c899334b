/* A model with topography as pictures and other programs want it: each cell all rock, all sea or all air. */
#ifndef GIEM_MODEL_UNCUT_H
#define GIEM_MODEL_UNCUT_H

#include "model/anomaly.h"

/* The part of a cell that is rock, from 0 to 1. */
double giem_rock_fraction(const struct giem_anomaly *anomaly, size_t i, size_t j, size_t k);

/* The conductivity of the rock in an active cell, without what covers it. False where there is too little to tell. */
bool giem_rock_in(const struct giem_anomaly *anomaly, const struct giem_cell *cell, giem_complex sigma[3]);

/* Of the rock or the sea at a point, on one rank. False in the air. */
bool giem_conductivity_at(const struct giem_anomaly *anomaly, const double point[3], giem_complex sigma[3]);

#endif
