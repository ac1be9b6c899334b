/* What depths.c and its transpose share. */
#ifndef GIEM_FIELDS_DEPTHS_PASS_H
#define GIEM_FIELDS_DEPTHS_PASS_H

#include "fields/depths.h"
#include "modal/lateral.h"

/* Modes of x that are transformed at once. */
enum { BATCH = 16 };

/* The currents of one pair of modes, and the same as the two potentials see them. */
enum { JX, JY, JZ_MEAN, JZ_SLOPE, CURRENTS };
enum { ACROSS, ALONG, VERTICAL_MEAN, VERTICAL_SLOPE };

/* What one slab and the edge on top of it give at one lambda. See layered/mode.h. */
struct factors {
    giem_complex upper[CURRENTS], lower[CURRENTS];
    giem_complex theta[GIEM_MODES], up[GIEM_MODES], down[GIEM_MODES], green[GIEM_MODES];
};

/* The fields in the order in which they are summed: first those that go with w along y, then those with u. */
static const enum giem_field summed[GIEM_FIELDS] = {GIEM_EX, GIEM_EZ, GIEM_HY, GIEM_EY, GIEM_HX, GIEM_HZ};
static const bool goes_with_u_along_x[GIEM_FIELDS] = {[GIEM_EX] = true, [GIEM_HY] = true, [GIEM_HZ] = true};

struct giem_depths {
    const struct giem_anomaly *anomaly;
    size_t sources;
    struct giem_grid grid; /* borrowed, with at least that degree */
    struct giem_stack stack;
    size_t top; /* the first slab that is a layer of cells */
    struct giem_sampling sampling;
    struct factors *table; /* [lambda][edge] */
    giem_complex *current; /* [function][x][row][z][source], times the root of the column's area */
    size_t points;
    size_t *order, *first_on_edge; /* the points by depth, and where each edge's begin */
    struct giem_lateral lateral[2];
    struct giem_mode_values values[2];
};

/* One thread's arrays. */
struct work {
    giem_complex *along_x;  /* [function][kx of the batch][row][z][source] */
    giem_complex *current;  /* [current][ky][z][source] */
    giem_complex *spectrum; /* [edge][ky][field as summed][source] */
    giem_complex *sum;      /* [point][field as summed][source] */
    giem_complex *fields;   /* likewise, summed over kx too */
    struct factors *factors;
    giem_complex (*from_above)[GIEM_MODES];
};

/* For each function of the basis: which current it is part of, and which part of a mode it meets along x and y. */
static const struct {
    size_t current;
    enum giem_shape_part part[2];
} functions[GIEM_MOST_FUNCTIONS] = {
    {JX, {GIEM_U_MEAN, GIEM_W_MEAN}},  {JY, {GIEM_W_MEAN, GIEM_U_MEAN}},  {JZ_MEAN, {GIEM_W_MEAN, GIEM_W_MEAN}},
    {JX, {GIEM_U_SLOPE, GIEM_W_MEAN}}, {JY, {GIEM_W_MEAN, GIEM_U_SLOPE}}, {JZ_SLOPE, {GIEM_W_MEAN, GIEM_W_MEAN}},
};

static inline size_t column_size(const struct giem_depths *pass) { return pass->grid.cells[2] * pass->sources; }

/* One pair of modes and one source. */
struct pair {
    double kx, ky;
    giem_complex *current;  /* of the first layer */
    giem_complex *spectrum; /* on the first edge */
};

/* One pass takes at most so many points, which bounds the tables of the modes' values. */
enum { GIEM_MOST_POINTS_IN_PASS = 1 << 15 };

/* It borrows the anomaly. */
struct giem_depths *giem_depths_plan(const struct giem_anomaly *anomaly, const double *points, size_t count,
                                     size_t sources);
void giem_depths_free(struct giem_depths *pass);

struct work giem_depths_work(const struct giem_depths *pass);
void giem_depths_work_free(const struct work *work);

/* Gives the pair's wavenumbers and the factors of its ports, and interpolates the work's factors to it. */
struct pair giem_depths_pair(const struct giem_depths *pass, size_t mode_x, size_t mode_y, const struct work *work,
                             giem_complex port[GIEM_PORTS]);

#endif
