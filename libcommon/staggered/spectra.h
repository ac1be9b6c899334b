/* The staggered grid's own Green's function of a layered host, in three stages.
 *
 * Along x and along y, the singular vectors of the difference from nodes to cells play the sine and the cosine. At each
 * pair of these modes, with lambda^2 = kx^2 + ky^2, the field parts into TE and TM. Each is one tridiagonal system for
 * the horizontal E on the planes between the layers. With s = i omega mu and h a layer's thickness:
 *
 *             link between two planes                     a plane's own term
 *     TE      1 / h                                       (lambda^2 + s sigma_h) h, half from each layer
 *     TM      s sigma_v / (lambda^2 + s sigma_v) / h      s sigma_h h, likewise
 */
#ifndef GIEM_STAGGERED_SPECTRA_H
#define GIEM_STAGGERED_SPECTRA_H

#include "staggered/yee.h"

/* There are as many modes as cells. Each matrix is [mode][cell]; it takes currents to modes, and its transpose takes
 * modes to voltages. */
struct giem_axis_modes {
    size_t count;
    /* Where the axis is its own mirror image (modal/mirror.h), so many of the first modes are even along it and odd
     * across, and the others the reverse. Otherwise 0. */
    size_t even;
    double *wavenumber; /* 1/m */
    double *along;      /* for the edges along this axis */
    double *across;     /* for the others, which lie on its nodes */
};

/* The layers, those of the air included. Plane k is the top of layer k. */
struct giem_host_column {
    size_t layers;
    double *thickness;      /* m */
    giem_complex *of_plane; /* s sigma_h h: 1/m */
    giem_complex *of_layer; /* s sigma_v: 1/m^2 */
};

/* The inverses of the two systems' pivots, and of lambda^2 + s sigma_v. */
struct giem_pivots {
    giem_complex te, tm, vertical;
};

struct giem_staggered_spectra {
    struct giem_axis_modes modes[2];
    struct giem_host_column column;
    struct giem_range kx;       /* this rank's share */
    struct giem_pivots *pivots; /* [kx][ky][layer] */
};

void giem_find_modes(const struct giem_grid *grid, struct giem_staggered_spectra *spectra);
void giem_find_host_column(const struct giem_grid *grid, const struct giem_layers *host, double period,
                           struct giem_staggered_spectra *spectra);
/* From the two above. */
void giem_find_pivots(struct giem_staggered_spectra *spectra);
void giem_staggered_spectra_free(struct giem_staggered_spectra *spectra);

#endif
