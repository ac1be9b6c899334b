/* The mesh whose cells are the parameters, and the earth that it stands for. */
#ifndef GIEM_SENSITIVITY_MESH_H
#define GIEM_SENSITIVITY_MESH_H

#include "design/design.h"

struct giem_parameter_mesh {
    struct giem_cube cube; /* has rock in every cell, also above the ground */
    bool continues;        /* its outermost cells go on outward */
    bool gives_layers;     /* the background is made from those cells */
};

/* m: how deep the field gets at the shortest and at the longest period. */
struct giem_penetration {
    double shallow, deep;
};

struct giem_penetration giem_penetration_in(const struct giem_design *design, const double *period, size_t periods);

/* Even cells under the survey, padding around it, and layers that thicken with depth. Sets only the edges. */
struct giem_cube giem_design_mesh(const struct giem_design *design, struct giem_penetration penetration);

/* In depths of penetration of the longest period. An inversion's grid has no field past its walls, so it reaches this
 * far. */
#define GIEM_REACH_OF_WALLS 3.0

/* Gives each cell the earth's conductivity: of an anisotropic or a partly filled one, the geometric mean. */
void giem_fill_mesh(struct giem_parameter_mesh *mesh, const struct giem_earth *earth);

/* ln(conductivity) of each cell. */
double *giem_parameters_of(const struct giem_cube *mesh);

/* Whether the cell's centre lies above the ground. */
bool giem_is_above_ground(const struct giem_cube *mesh, const struct giem_ground *ground, size_t cell);

/* The earth that an inversion's file of these conductivities would give, in the other earth's layers and under its
 * ground. It borrows that ground, and so has its own function to free it. */
struct giem_earth giem_earth_on_mesh(const struct giem_parameter_mesh *mesh, const struct giem_earth *around);
void giem_earth_on_mesh_free(struct giem_earth *earth);

#endif
