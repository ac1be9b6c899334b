/* The mesh of the quick solves, in which runs of thin layers are one.
 *
 * A layer that is thin beside both the cells' width and the skin depth counts only by its conductance. So a merged cell
 * has the mean conductivity of its parts. */
#ifndef GIEM_INVERSE_MERGING_H
#define GIEM_INVERSE_MERGING_H

#include "sensitivity/mesh.h"

struct giem_merging {
    const struct giem_cube *fine;
    struct giem_parameter_mesh mesh; /* its conductivities are those of the last giem_merge */
    size_t *layer;                   /* the merged one, for each fine layer */
    double *parameters;              /* the logarithms of those conductivities */
};

/* No merged layer is thicker than the limit, unless it is a single one. Borrows the mesh. */
struct giem_merging giem_merging_of(const struct giem_parameter_mesh *mesh, double limit);
void giem_merging_free(struct giem_merging *merging);

void giem_merge(struct giem_merging *merging, const double *parameters);

/* From a gradient by the merged parameters to that by the fine ones, which were merged last. */
void giem_unmerge_gradient(const struct giem_merging *merging, const double *parameters, const double *merged,
                           double *gradient);

#endif
