/* Fits a vector's spectrum by decays: h(s) = steady + the sum of a s / (s + p), over the rates of gating.h.
 *
 * Diffusion has only real rates, so a few frequencies in a decade are enough. The amplitudes are real, and come from
 * least squares with a small penalty on their second differences. */
#ifndef GIEM_TRANSIENT_DECAYS_H
#define GIEM_TRANSIENT_DECAYS_H

#include "transient/gating.h"

/* Several vectors may be fitted alike. The first sets the weights. */
struct giem_sampled_field {
    size_t count, vectors;
    const double *omega;      /* they rise, and the first stands for direct current */
    giem_complex (*value)[3]; /* [vector][frequency] */
    double precision;         /* of the values, relative to their change from the steady one */
    double noise;             /* of their real parts, which hold the steady one */
};

struct giem_decays {
    double amplitude[3][GIEM_RATES + 1]; /* with the steady part last */
};

/* Writes decays[vector]. One frequency may be left out; 0 stands for none. */
void giem_fit_decays(const struct giem_sampled_field *spectrum, size_t left_out, struct giem_decays *decays);

/* What one gate reads of the vector (0), or of its derivative in time (1). */
void giem_read_decays(const struct giem_decays *decays, const struct giem_gate_weights *weights, size_t derivative,
                      double reading[3]);

#endif
