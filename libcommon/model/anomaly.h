/* The active cells, whose conductivity differs from the background's, in one rank's rows of the grid.
 * On a draped grid all cells are active, and every rank has all rows.
 * A row is the cells of one y. Cells are ordered by y, then x, then z; vectors are [source][cell][function]. */
#ifndef GIEM_MODEL_ANOMALY_H
#define GIEM_MODEL_ANOMALY_H

#include "model/drape.h"
#include "support/team.h"

/* A cut cell (faces.h) has the resistivity (1 - tilt) / sigma on its low face along an axis, and (1 + tilt) / sigma on
 * its high one. */
struct giem_cell {
    uint32_t index[3];
    giem_complex sigma[3], tilt[3];
};

/* A symmetric matrix on the mean and the slope of one component. */
struct giem_moments {
    giem_complex mean, cross, slope;
};

/* J = matrix times E. Where there is a tilt, the resistivity is lumped onto the two faces, and is
 * [[1, sqrt(3) tilt], [sqrt(3) tilt, 3]] / sigma. */
static inline struct giem_moments giem_conductivity_matrix(const struct giem_cell *cell, size_t axis)
{
    const giem_complex sigma = cell->sigma[axis], tilt = cell->tilt[axis];
    if (tilt == 0) return (struct giem_moments){sigma, 0, sigma};
    const giem_complex mean = sigma / ((1 - tilt) * (1 + tilt));
    return (struct giem_moments){mean, -mean * tilt / GIEM_ROOT3, mean / 3};
}

/* Function f of the current density, from all the functions of E in the cell. */
static inline giem_complex giem_current_in(const struct giem_cell *cell, size_t f, const giem_complex *field)
{
    const size_t axis = f % 3;
    if (cell->tilt[axis] == 0) return cell->sigma[axis] * field[f];
    const struct giem_moments matrix = giem_conductivity_matrix(cell, axis);
    return f < 3 ? matrix.mean * field[f] + matrix.cross * field[f + 3]
                 : matrix.cross * field[axis] + matrix.slope * field[f];
}

struct giem_anomaly {
    struct giem_grid grid;
    struct giem_layers layers;    /* the background that the cells differ from: the grid's host, where it has one */
    struct giem_layers described; /* the case's own, which is the one that results speak of */
    struct giem_ground ground;    /* on the corners of the cells */
    double period;
    giem_complex *background; /* [z][axis] */
    struct giem_range rows;
    size_t *row_start; /* rows.count + 1 offsets into cell */
    struct giem_cell *cell;
    size_t count;
    size_t first, total;   /* the cells on lower ranks, and on all */
    struct giem_cuts cuts; /* of a draped grid */
};

/* Fills sigma[x][z][axis] for one row, and likewise the tilts if there are any; they start as 0. */
typedef void giem_row_reader(const void *context, size_t row, giem_complex *sigma, giem_complex *tilt);

struct giem_cell_source {
    giem_row_reader *read;
    const void *context;
    /* Whether a cell is to be active even where it equals the background; may be NULL. */
    bool (*keeps)(const void *context, const uint32_t index[3]);
};

static inline bool giem_is_whole_on_each_rank(const struct giem_grid *grid) { return grid->method == GIEM_DRAPED; }

/* Collective. Takes over the grid and the layers. */
struct giem_anomaly giem_anomaly_gather(struct giem_grid grid, struct giem_layers layers, double period,
                                        struct giem_cell_source source);
void giem_anomaly_free(struct giem_anomaly *anomaly);

static inline size_t giem_unknowns(const struct giem_anomaly *anomaly)
{
    return anomaly->count * anomaly->grid.basis->count;
}

/* The memory of so many active cells. */
static inline double giem_anomaly_bytes(double cells) { return cells * sizeof(struct giem_cell); }

/* A layer of cells is kept active, where the fields in all its cells are wanted, by a host that is this much of it. */
#define GIEM_KEEPS_ACTIVE (1 - 1e-6)

/* Whether the cell is active for more than that reason. */
bool giem_differs_from_host(const struct giem_anomaly *anomaly, const struct giem_cell *cell);

/* NULL where the cell is background, or on another rank. */
const struct giem_cell *giem_find_cell(const struct giem_anomaly *anomaly, size_t i, size_t j, size_t k);

/* Collective: how much better than its background the best conductor conducts; 1 where there is none. */
double giem_contrast(const struct giem_anomaly *anomaly);

#endif
