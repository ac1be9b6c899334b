/* Edges along one axis, from what each part of it needs. */
#ifndef GIEM_DESIGN_SPACING_H
#define GIEM_DESIGN_SPACING_H

#include "support/numbers.h"

/* Between low and high, cells are to be no wider than this. Away from there they may grow. */
struct giem_need {
    double low, high, width;
    bool yields; /* to the floor, where the cells would be too many */
};

struct giem_spacing {
    double growth; /* of the width, for each metre away from a need */
    double floor;  /* m */
    /* m, or 0. If it is set, cells grow ever faster beyond this distance, and coarsening widens them all alike. */
    double horizon;
    size_t marks, needs;
    double *mark; /* where an edge must lie */
    struct giem_need *need;
};

/* A position or a width that is not finite is left out. */
void giem_add_mark(struct giem_spacing *spacing, double position);
void giem_add_need(struct giem_spacing *spacing, double low, double high, double width);
void giem_add_wish(struct giem_spacing *spacing, double low, double high, double width); /* a need that yields */
void giem_spacing_free(struct giem_spacing *spacing);

/* What the needs allow at a position. */
double giem_allowed_width(const struct giem_spacing *spacing, double coarsening, double position);

/* Sorts the marks, and merges those that are far closer than the cells there will be. At least two must be left. */
void giem_settle_marks(struct giem_spacing *spacing, size_t most);

/* Runs from the first mark to the last, with every need `coarsening` times wider. Mirrored needs give mirrored edges.
 * Returns the number of cells, and their edges unless that is NULL. */
size_t giem_spaced_edges(const struct giem_spacing *spacing, double coarsening, double **edges);

/* Where an axis has too many faces, the least gap between them grows by this factor until few enough are left. */
#define GIEM_THINNING_STEP 1.2
/* Even cells that reach past the bodies by less than this part of a cell are not shifted for it. */
#define GIEM_LEAST_SPARE 1e-5

/* The least that shows the shape of a body whose faces do not follow the axes. */
#define GIEM_CELLS_ACROSS_OBLIQUE_BODY 12.0

#endif
