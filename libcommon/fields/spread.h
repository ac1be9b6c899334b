/* Sums planes of cell values against one Gaussian's horizontal integrals, at points of one depth.
 *
 * There are three ways, and each batch of Gaussians takes the cheapest: point by point over the few cells that a
 * narrow Gaussian reaches; by two matrix products onto the lattice of the points' distinct x and y; or likewise onto
 * an even lattice that a wide Gaussian lets us interpolate from. */
#ifndef GIEM_FIELDS_SPREAD_H
#define GIEM_FIELDS_SPREAD_H

#include "filter/gaussian.h"
#include "layered/coupling.h"

struct giem_spread_term {
    size_t plane, field;
    size_t moment[2];
    double sign;
};

/* The points, and the cells of this rank. */
struct giem_targets {
    const struct giem_grid *grid;
    struct giem_range cells[2];
    size_t sources, count, terms;
    const struct giem_spread_term *term;
    const double *position[2];
    double *distinct[2];
    size_t distinct_count[2];
    size_t *distinct_index[2];
};

void giem_targets_index(struct giem_targets *targets);
void giem_targets_free(struct giem_targets *targets);

/* The rows that a Gaussian of this width reaches from the points. */
struct giem_range giem_targets_rows(const struct giem_targets *targets, double t);

struct giem_planes {
    const double *t; /* descending */
    size_t gaussians;
    struct giem_range rows;
    const double *value; /* [plane][gaussian][re, im][row][source][x] */
};

/* Adds to fields[point][source][GIEM_FIELDS]. */
void giem_spread(const struct giem_targets *targets, const struct giem_planes *planes, giem_complex *fields);

/* The cells of the planes that giem_spread reads, as row times Nx plus x. Narrow Gaussians leave most of them out. */
struct giem_read_cells {
    size_t count;
    size_t *cell; /* NULL where it may read any; the caller frees it */
};

struct giem_read_cells giem_cells_read(const struct giem_targets *targets, const struct giem_planes *planes);

#endif
