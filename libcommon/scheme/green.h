/* The three stages that come before a solve. They need nothing of the solvers, so their programs do not link those. */
#ifndef GIEM_SCHEME_GREEN_H
#define GIEM_SCHEME_GREEN_H

#include "operator/operator.h"
#include "staggered/spectra.h"

/* The host's Green's function. It starts zeroed, and each of three stages adds its part. */
struct giem_green {
    struct giem_horizontal horizontal;       /* giem-hint */
    struct giem_vint vertical;               /* giem-vint */
    struct giem_spectra spectra;             /* giem-tensor */
    struct giem_staggered_spectra staggered; /* in place of those three */
};

void giem_find_horizontal(const struct giem_grid *grid, struct giem_green *green);
void giem_find_vertical(const struct giem_grid *grid, const struct giem_layers *host, double period,
                        struct giem_green *green);
/* Collective. It may free what the first two stages made. */
void giem_assemble_green(const struct giem_grid *grid, struct giem_green *green);

/* All three stages, in memory. */
struct giem_green giem_green_of(const struct giem_anomaly *anomaly);
void giem_green_free(struct giem_green *green);

#endif
