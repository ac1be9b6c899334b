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
    bool lumped[3]; /* the ground cuts it along this axis: see giem_lumping */
    giem_complex sigma[3], tilt[3];
};

static inline giem_complex giem_face_conductivity(const struct giem_cell *cell, size_t axis, size_t side)
{
    return cell->sigma[axis] / (side ? 1 + cell->tilt[axis] : 1 - cell->tilt[axis]);
}

static inline void giem_set_faces(struct giem_cell *cell, size_t axis, giem_complex low, giem_complex high)
{
    cell->sigma[axis] = low == high ? low : 2 * low * high / (low + high);
    cell->tilt[axis] = (low - high) / (low + high);
}

static inline bool giem_is_cut_along(const struct giem_cell *cell, size_t axis)
{
    return cell->lumped[axis] || cell->tilt[axis] != 0;
}

static inline bool giem_is_cut(const struct giem_cell *cell)
{
    return giem_is_cut_along(cell, 0) || giem_is_cut_along(cell, 1) || giem_is_cut_along(cell, 2);
}

/* 0 where the resistivity is spread through the cell, and 1 where it is lumped onto the two faces. In a cell that a
 * body cuts it rises with the tilt, so a body that conducts as its surroundings do changes nothing. */
static inline double giem_lumping(const struct giem_cell *cell, size_t axis)
{
    const double full_tilt = 0.05;
    if (cell->lumped[axis]) return 1;
    return cell->tilt[axis] == 0 ? 0 : giem_rise(sqrt(giem_norm2(cell->tilt[axis])), 0, full_tilt);
}

/* The conductivity that the slope of a component meets, over that of its mean. */
static inline double giem_share_of_slope(double lumping) { return 1 - 2 * lumping / 3; }

/* A symmetric matrix on the mean and the slope of one component. */
struct giem_moments {
    giem_complex mean, cross, slope;
};

/* From the conductivities of the low and the high face. It is linear in them. */
static inline struct giem_moments giem_matrix_of_faces(giem_complex low, giem_complex high, double lumping)
{
    const giem_complex mean = (low + high) / 2;
    return (struct giem_moments){mean, (high - low) / (2 * GIEM_ROOT3), mean * giem_share_of_slope(lumping)};
}

/* J = matrix times E. Where it is lumped, the resistivity is [[1, sqrt(3) tilt], [sqrt(3) tilt, 3]] / sigma. */
static inline struct giem_moments giem_conductivity_matrix(const struct giem_cell *cell, size_t axis)
{
    if (!giem_is_cut_along(cell, axis)) return (struct giem_moments){cell->sigma[axis], 0, cell->sigma[axis]};
    return giem_matrix_of_faces(giem_face_conductivity(cell, axis, 0), giem_face_conductivity(cell, axis, 1),
                                giem_lumping(cell, axis));
}

/* Function f of the current density, from all the functions of E in the cell. */
static inline giem_complex giem_current_in(const struct giem_cell *cell, size_t f, const giem_complex *field)
{
    const size_t axis = f % 3;
    if (!giem_is_cut_along(cell, axis)) return cell->sigma[axis] * field[f];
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

/* What cut cells have beside their conductivity, for one row, as [x][z][axis]. */
struct giem_tilts {
    giem_complex *tilt;
    bool *lumped;
};

/* Fills sigma[x][z][axis] for one row, and the tilts if there are any; they start as 0. */
typedef void giem_row_reader(const void *context, size_t row, giem_complex *sigma, const struct giem_tilts *tilts);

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

/* The largest giem_unlikeness between the cell's faces and these conductivities along the axes. */
double giem_unlikeness_of_cell(const struct giem_cell *cell, const giem_complex sigma[3]);

/* Conductivities that differ by a ratio of 1.5 or more are those of different rocks. */
#define GIEM_UNLIKE 0.2

/* 1 for the same rock, and 0 for another. */
static inline double giem_kinship(double unlikeness) { return 1 - giem_rise(unlikeness, GIEM_UNLIKE / 4, GIEM_UNLIKE); }

/* A cell that equals the host has no unknowns. So whatever rests on a cell's unknowns is weighted by this: 0 for the
 * host itself, and 1 for another rock. */
static inline double giem_presence(double unlikeness_to_host)
{
    return giem_rise(unlikeness_to_host, GIEM_PRINTED_ROUNDING, GIEM_UNLIKE);
}

static inline double giem_unlikeness_to_host(const struct giem_anomaly *anomaly, const struct giem_cell *cell)
{
    return cell ? giem_unlikeness_of_cell(cell, &anomaly->background[3 * (size_t)cell->index[2]]) : 0;
}

/* NULL where the cell is background, or on another rank. */
const struct giem_cell *giem_find_cell(const struct giem_anomaly *anomaly, size_t i, size_t j, size_t k);

/* Collective: how much better than its background the best conductor conducts; 1 where there is none. */
double giem_contrast(const struct giem_anomaly *anomaly);

#endif
