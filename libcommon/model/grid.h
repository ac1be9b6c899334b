/* The cells, between edges along each axis. No layer interface lies inside a cell. */
#ifndef GIEM_MODEL_GRID_H
#define GIEM_MODEL_GRID_H

#include "model/basis.h"
#include "model/material.h"
#include "support/team.h"

/* How the equation is discretised and applied: see scheme/scheme.h and operator/operator.h. */
enum giem_method { GIEM_BY_FFT, GIEM_BY_MODES, GIEM_STAGGERED, GIEM_DRAPED, GIEM_METHODS };

extern const char *const giem_method_names[GIEM_METHODS];

enum { GIEM_HIGHEST_DEGREE = 8 };

/* How much narrower the cells are at each level of a grid of giem's choosing. */
#define GIEM_LEVEL_RATIO M_SQRT2

/* How the layers of a draped grid follow the ground: see drape.h. The first four are levels, ascending, in m. */
struct giem_drape {
    double top;         /* the ground, or the sea's surface; air lies above it */
    double floor;       /* the seafloor, or again the top */
    double rigid;       /* down to here, layers keep their thickness */
    double flat;        /* from here down they are flat */
    double least_water; /* m: the floor lies at least this far under the top; 0 where the two are one */
};

struct giem_grid {
    size_t cells[3];
    double *edge[3]; /* m: cells + 1 on each axis, ascending */
    const struct giem_basis *basis;
    enum giem_method method;

    /* For the FFT. */
    double step[2]; /* m: the one width of all cells along x and y; 0 on an uneven axis */

    /* For the modes. */
    size_t degree;
    double wall[2][2]; /* m: [axis][low, high]; on the outermost edge where structure has no end */
    bool uniform[2];   /* nothing varies along the axis, and it has one cell */
    bool *all_active;  /* for each layer of cells: they are all unknowns, also where they equal the host; or NULL */

    /* For all but the FFT. */
    size_t padding[3][2];    /* how many of the first and of the last cells only carry structure outward */
    struct giem_layers host; /* the background to solve in; no layers where that is the case's own */

    /* For the staggered grid. */
    size_t air_layers;
    double *air_top; /* m: of each, ascending; the lowest ends on the cells */

    /* For the draped grid. Its z edges are levels, and its air is the padding on their low side. */
    struct giem_drape drape;
};

/* S/m. The staggered grid's air is ModEM's, and nothing on that grid conducts less. */
#define GIEM_STAGGERED_AIR 1e-10

static inline giem_complex giem_staggered_conductivity(giem_complex sigma)
{
    return creal(sigma) < GIEM_STAGGERED_AIR ? GIEM_STAGGERED_AIR + GIEM_I * cimag(sigma) : sigma;
}

struct giem_box {
    double low[3], high[3];
};

static inline double giem_edge(const struct giem_grid *grid, size_t axis, size_t index)
{
    return grid->edge[axis][index];
}

static inline double giem_centre(const struct giem_grid *grid, size_t axis, size_t index)
{
    return (grid->edge[axis][index] + grid->edge[axis][index + 1]) / 2;
}

static inline double giem_width(const struct giem_grid *grid, size_t axis, size_t index)
{
    return grid->edge[axis][index + 1] - grid->edge[axis][index];
}

static inline double giem_thickness(const struct giem_grid *grid, size_t layer) { return giem_width(grid, 2, layer); }

static inline double giem_cell_volume(const struct giem_grid *grid, const uint32_t index[3])
{
    return giem_width(grid, 0, index[0]) * giem_width(grid, 1, index[1]) * giem_width(grid, 2, index[2]);
}

static inline size_t giem_cell_count(const struct giem_grid *grid)
{
    return grid->cells[0] * grid->cells[1] * grid->cells[2];
}

/* The shorter of the two sides that a column of cells has in plan. */
static inline double giem_column_side(const struct giem_grid *grid, size_t i, size_t j)
{
    return fmin(giem_width(grid, 0, i), giem_width(grid, 1, j));
}

/* The cells of an axis that are not padding. */
static inline struct giem_range giem_core(const struct giem_grid *grid, size_t axis)
{
    const size_t *padding = grid->padding[axis];
    return (struct giem_range){padding[0], grid->cells[axis] - padding[0] - padding[1]};
}

/* Whether the cells along x or y run right up to the low (0) or the high (1) wall. */
static inline bool giem_reaches_wall(const struct giem_grid *grid, size_t axis, size_t side)
{
    return grid->method == GIEM_BY_MODES && grid->wall[axis][side] == grid->edge[axis][side ? grid->cells[axis] : 0];
}

static inline bool giem_is_all_active(const struct giem_grid *grid, size_t layer)
{
    return grid->all_active && grid->all_active[layer];
}

/* The background that the equation is solved in, where the case describes the given one. */
static inline const struct giem_layers *giem_solved_layers(const struct giem_grid *grid,
                                                           const struct giem_layers *described)
{
    return grid->host.count ? &grid->host : described;
}

/* Gives x or y cells of one width. */
void giem_set_even_axis(struct giem_grid *grid, size_t axis, size_t cells, double from, double step);

/* The width of the narrowest and of the widest cell along an axis. */
double giem_narrowest(const struct giem_grid *grid, size_t axis);
double giem_widest(const struct giem_grid *grid, size_t axis);

/* The cell that holds the position, or else the nearest. */
size_t giem_cell_at(const struct giem_grid *grid, size_t axis, double position);

struct giem_box giem_cell_box(const struct giem_grid *grid, size_t i, size_t j, size_t k);
struct giem_box giem_grid_box(const struct giem_grid *grid);

/* Around the cells that are not padding. Along a uniform axis it is as wide as along the other. */
struct giem_box giem_core_box(const struct giem_grid *grid);

/* The edges of the cells that are not padding, within giem_core_box: one more than giem_core counts. */
double *giem_core_edges(const struct giem_grid *grid, size_t axis);

double giem_shortest_side(const struct giem_grid *grid);

/* The background's conductivity in each layer of cells, as [z][axis]. */
giem_complex *giem_background(const struct giem_grid *grid, const struct giem_layers *layers, double period);

/* Whether a cell's conductivities differ from the background's by more than rounding. */
bool giem_is_anomalous(const giem_complex sigma[3], const giem_complex background[3]);

/* The square of how much better the cell conducts than the background; 1 for a resistor. */
double giem_squared_contrast(const giem_complex sigma[3], const giem_complex background[3]);

/* Adds an edge at each interface inside the grid, or moves onto it one that is off by rounding. */
void giem_split_at_interfaces(struct giem_grid *grid, const struct giem_layers *layers);

/* A copy with at most so many cells along x and along y, on some of the same edges. */
struct giem_grid giem_thinned(const struct giem_grid *grid, size_t most);

struct giem_grid giem_grid_copy(const struct giem_grid *grid);
void giem_grid_free(struct giem_grid *grid);

struct giem_box giem_empty_box(void);
void giem_box_include(struct giem_box *box, const double point[3]);
void giem_box_include_finite(struct giem_box *box, size_t axis, double position);
double giem_box_distance(const struct giem_box *box, const double point[3]);

#endif
