/* A conductivity for each face of a cell that an oblique body cuts.
 *
 * One value for the whole cell would break a thin oblique conductor into beads. But the linear basis has the current
 * through each face for an unknown, so each face can have its own value:
 *
 *     by area: the mean of sigma over the face;
 *     by line: the mean of rho along the line from the cell's centre to the face.
 *
 * The first keeps a thin conductor's conductance at any angle, and the second a thin resistor's resistance. But each
 * makes its body about a cell thicker. So a thick body takes the other rule, which puts its surface where it is. */
#ifndef GIEM_MODEL_FACES_H
#define GIEM_MODEL_FACES_H

#include "model/contents.h"

/* The body's least thickness, measured in cells like this one. */
double giem_thickness_in_cell(const struct giem_body *body, const struct giem_box *cell);

/* Whether an oblique body cuts the cell, and none is so small that it could slip between the faces. */
bool giem_suits_faces(const struct giem_contents *cell);

/* Gives sigma and the tilt along each axis, as struct giem_cell has them. */
void giem_average_by_faces(const struct giem_contents *cell, giem_complex sigma[3], giem_complex tilt[3]);

#endif
