#include "model/material.h"

#include "support/memory.h"

struct giem_material giem_isotropic(double conductivity)
{
    return (struct giem_material){.conductivity = {conductivity, conductivity, conductivity}};
}

bool giem_same_material(const struct giem_material *a, const struct giem_material *b)
{
    for (size_t axis = 0; axis < 3; axis++)
        if (a->conductivity[axis] != b->conductivity[axis]) return false;
    return a->permittivity == b->permittivity && a->chargeability == b->chargeability &&
           a->time_constant == b->time_constant && a->exponent == b->exponent;
}

bool giem_is_dispersive(const struct giem_material *material)
{
    return material->permittivity != 0 || material->chargeability > 0;
}

struct giem_material giem_material_between(const struct giem_material *material, double conductivity, double part)
{
    if (part == 1) return giem_isotropic(conductivity);
    struct giem_material between = *material;
    for (size_t axis = 0; axis < 3; axis++)
        between.conductivity[axis] *= pow(conductivity / material->conductivity[axis], part);
    between.permittivity *= 1 - part;
    between.chargeability *= 1 - part;
    return between;
}

void giem_conductivity(const struct giem_material *material, double period, giem_complex sigma[3])
{
    giem_complex polarisation = 1, displacement = 0;
    if (period > 0 && giem_is_dispersive(material)) {
        const double omega = giem_omega(period);
        displacement = GIEM_I * omega * GIEM_EPSILON0 * material->permittivity;
        if (material->chargeability > 0) {
            const giem_complex power = cpow(GIEM_I * omega * material->time_constant, material->exponent);
            polarisation = 1 / (1 - material->chargeability * power / (1 + power));
        }
    }
    for (size_t axis = 0; axis < 3; axis++) sigma[axis] = material->conductivity[axis] * polarisation + displacement;
}

double giem_material_skin_depth(const struct giem_material *material, double period)
{
    giem_complex sigma[3];
    giem_conductivity(material, period, sigma);
    return giem_skin_depth(fmax(cabs(sigma[0]), fmax(cabs(sigma[1]), cabs(sigma[2]))), period);
}

size_t giem_layer_at(const struct giem_layers *layers, double depth)
{
    return giem_max(giem_count_below(layers->top, layers->count, depth), 1) - 1;
}

struct giem_layers giem_layers_copy(const struct giem_layers *layers)
{
    if (layers->count == 0) return (struct giem_layers){0};
    return (struct giem_layers){layers->count, giem_duplicate(layers->top, layers->count, sizeof *layers->top),
                                giem_duplicate(layers->material, layers->count, sizeof *layers->material)};
}

void giem_layers_free(struct giem_layers *layers)
{
    free(layers->top);
    free(layers->material);
}
