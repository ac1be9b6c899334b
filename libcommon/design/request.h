/* What a grid is asked for: the earth, the survey, and what the case itself says of the cells. */
#ifndef GIEM_DESIGN_REQUEST_H
#define GIEM_DESIGN_REQUEST_H

#include "model/earth.h"
#include "model/survey.h"

/* Of the mesh that giem designs for an inversion. Whatever is 0, giem chooses. */
struct giem_mesh_shape {
    double first_layer, padding, bottom; /* m */
    double growth[2];                    /* from one cell to the next: in the padding, and downward */
};

struct giem_grid_wish {
    struct giem_grid given; /* an axis that is left open has no cells, and an open degree is 0 */
    bool method_given;
    bool draped;      /* whatever the given method; the case decides that */
    double cell[2];   /* the size wanted along x and y, or 0 */
    size_t refine[3]; /* each cell is cut into so many; 0 counts as 1 */
    /* The staggered or the draped grid is that of an inversion: see meshed.h. It goes so many metres past the mesh. */
    bool on_mesh;
    double margin;
    struct giem_mesh_shape shape;
    double accuracy; /* what a grid with levels aims for */
    /* The layers of air on top of an imported mesh, which its cube has dropped. The edges are borrowed. */
    size_t dropped_layers;
    const double *dropped_edge;
};

static inline bool giem_shapes_mesh(const struct giem_grid_wish *wish)
{
    return wish->shape.first_layer > 0 || wish->shape.padding > 0 || wish->shape.bottom > 0 ||
           wish->shape.growth[0] > 0;
}

/* Cells count as even where their widths differ by less than this factor. */
#define GIEM_EVEN_WITHIN 1.0001

/* The modes of one axis take time as the cube of its cells, so they have a lower limit. */
enum { GIEM_MOST_CELLS_ACROSS = 32768, GIEM_MOST_CELLS_ACROSS_BY_MODES = 2048, GIEM_MOST_CELLS_DOWN = 2048 };

/* All that a grid depends on. */
struct giem_design {
    const struct giem_earth *earth;
    const struct giem_grid_wish *wish;
    const struct giem_sources *sources;
    const struct giem_sites *sites;
    double period;
    size_t level;                           /* of a grid that has levels */
    double longest;                         /* 0, unless the grid serves all periods from `period` up to this one */
    const struct giem_recording *recording; /* needed only where the sites have pairs */
};

static inline double giem_longest_period(const struct giem_design *design)
{
    return fmax(design->period, design->longest);
}

/* Whether the case leaves the cells along an axis to giem. */
bool giem_is_open(const struct giem_grid_wish *wish, size_t axis);

/* Whether giem chooses the cells for the bodies and the ground, with nothing to go by along x and y. */
bool giem_grid_is_ours(const struct giem_design *design);

/* Whether the grid has an imported model's own cells. */
bool giem_takes_imported_cells(const struct giem_design *design);

/* Each cell cut into so many along each axis. A uniform axis keeps its one cell. */
struct giem_grid giem_refined(const struct giem_grid *grid, const size_t parts[3]);
void giem_refine_as_wished(struct giem_grid *grid, const struct giem_grid_wish *wish);

#endif
