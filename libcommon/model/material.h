/* Rock, and the layered background that it makes. */
#ifndef GIEM_MODEL_MATERIAL_H
#define GIEM_MODEL_MATERIAL_H

#include "support/numbers.h"

/* Only doubles, so that an array of materials can be hashed as it lies. */
struct giem_material {
    double conductivity[3]; /* S/m at zero frequency, along x, y and z */
    double permittivity;    /* relative; 0 leaves displacement currents out */
    /* Pelton's Cole-Cole law: rho = rho0 [1 - m (1 - 1 / (1 + (i omega tau)^c))] */
    double chargeability, time_constant, exponent;
};

/* From the surface down; the last is the half-space. Conductivity along x equals that along y. */
struct giem_layers {
    size_t count;
    double *top; /* m; top[0] is the surface, which is 0 in a case's background */
    struct giem_material *material;
};

struct giem_material giem_isotropic(double conductivity);
bool giem_same_material(const struct giem_material *a, const struct giem_material *b);
bool giem_is_dispersive(const struct giem_material *material);

/* The material where `part` is 0, and a plain rock of that conductivity where it is 1. */
struct giem_material giem_material_between(const struct giem_material *material, double conductivity, double part);

/* How much two conductivities differ: 0 if they are equal, 0.2 at a ratio of 1.5, and near 1 at a high contrast. */
static inline double giem_unlikeness(giem_complex a, giem_complex b)
{
    return a == b ? 0 : sqrt(giem_norm2(a - b) / giem_norm2(a + b));
}

/* 1 for a conductivity that is clearly better than another, 0 for one that is clearly worse, and a half if equal. */
static inline double giem_share_as_better(giem_complex sigma, giem_complex other)
{
    const double clearly = 0.1;
    return giem_rise(creal(sigma - other) / creal(sigma + other), -clearly, clearly);
}

/* The complex conductivity along each axis. A period of 0 stands for direct current. */
void giem_conductivity(const struct giem_material *material, double period, giem_complex sigma[3]);

/* The skin depth along the axis that conducts best. */
double giem_material_skin_depth(const struct giem_material *material, double period);

/* A depth on an interface belongs to the layer beneath it; the air counts as the first. */
size_t giem_layer_at(const struct giem_layers *layers, double depth);

struct giem_layers giem_layers_copy(const struct giem_layers *layers);
void giem_layers_free(struct giem_layers *layers);

#endif
