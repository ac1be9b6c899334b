/* The two scalar Green's functions of a layered earth at one radial wavenumber lambda:
 *
 *     -(w g')' + w eta^2 g = delta(z - z')     TE: w = 1,            eta^2 = lambda^2 - zeta sigma_h
 *                                              TM: w = 1 / sigma_h,  eta^2 = lambda^2 sigma_h / sigma_v - zeta sigma_h
 *
 * in admittance form, where no exponential grows. The flux of g is w dg/dz. */
#ifndef GIEM_LAYERED_MODE_H
#define GIEM_LAYERED_MODE_H

#include "model/material.h"

enum giem_mode_name { GIEM_TE, GIEM_TM, GIEM_MODES };

/* The earth cut into slabs at its interfaces and at chosen depths; slab `count` is the half-space. */
struct giem_stack {
    size_t count;
    double surface; /* the depth at which the air ends */
    double *z;      /* count + 1 edges */
    giem_complex *horizontal, *vertical;
    giem_complex zeta;
};

/* A depth above the surface adds a slab of air, whose only conductivity is i omega epsilon0. */
struct giem_stack giem_stack_cut(const struct giem_layers *layers, double period, const double *depths, size_t count);
size_t giem_stack_edge(const struct giem_stack *stack, double depth);
void giem_stack_free(struct giem_stack *stack);

struct giem_slab {
    double thickness;
    giem_complex w, eta, admittance;
    giem_complex decay, decay2_less_1; /* e = exp(-eta thickness), and e^2 - 1 */
    giem_complex up, down;             /* the admittances above and beneath the slab's top */
    giem_complex a, b;                 /* the reflections at its top and bottom */
    giem_complex theta;                /* g at its top over g at its bottom, for a source beneath */
    giem_complex one_plus_a, one_plus_ae2, denominator;
    giem_complex moment[4]; /* integrals of u^k exp(-eta thickness u) over 0..1 */
};

/* Fills stack->count + 1 slabs; the moments only on request. */
void giem_mode_solve(const struct giem_stack *stack, enum giem_mode_name mode, double lambda, struct giem_slab *slab);
void giem_slab_moments(struct giem_slab *slab);

/* What a slab's integral takes of g: its value or its flux, against a Legendre polynomial. */
struct giem_weighting {
    size_t degree;
    bool flux;
};

/* For z in slab n above z' in slab m, the double integral of g is upper(n) * (theta of the slabs between) * lower(m).
 */
giem_complex giem_slab_upper(const struct giem_slab *slab, struct giem_weighting weighting);
giem_complex giem_slab_lower(const struct giem_slab *slab, struct giem_weighting weighting);

/* The double integral within one slab, less the delta that two fluxes have. */
giem_complex giem_slab_self(const struct giem_slab *slab, struct giem_weighting test, struct giem_weighting source);

#endif
