/* The materials in one cell of a draped grid, and a conductivity for each of its edges.
 *
 * Each edge stands for the quarter of the cell around it. Thick materials are averaged over that quarter: in parallel
 * across the edge, and in series along it. That would break a thin oblique conductor into beads, and let the current
 * slip past a thin resistor. So a thin conductor adds its mean over the cross-section at the edge's middle, and a thin
 * resistor its mean along the edge itself. Each keeps a sheet's conductance, or its resistance, at any angle. */
#ifndef GIEM_MODEL_MIXTURE_H
#define GIEM_MODEL_MIXTURE_H

#include "model/drape.h"
#include "model/earth.h"

/* A body that reaches into the cell. One that follows the ground has its depths under the ground for bounds. */
struct giem_ingredient {
    const struct giem_body *body;
    const giem_complex *sigma;
    bool fills, thin;
};

struct giem_mixture {
    const struct giem_earth *earth;
    const giem_complex (*of_layer)[3], *of_sea;
    double x[2], y[2], depth[GIEM_CORNERS], ground[GIEM_CORNERS / 2]; /* m */
    size_t count;
    const struct giem_ingredient *ingredient; /* the latest first */
    double thinnest_layer;                    /* m: any thinner layer of the background counts as thin */
};

void giem_sample_centre_of(const struct giem_mixture *cell, giem_complex sigma[3]);
void giem_average_on_edges(const struct giem_mixture *cell, giem_complex sigma[3][GIEM_EDGES_ALONG]);

/* The mean conductivity along the upright line through its centre. It is linear in the materials. */
void giem_average_down_middle(const struct giem_mixture *cell, giem_complex sigma[3]);

#endif
