/* The smoothing S that makes a model change out of the inversion's unknowns. The model's covariance is S S'.
 *
 * Along each axis a first-order recursion runs forward and back, as in Egbert and Kelbert (2012, Geophys. J. Int. 189,
 * 251-267). S is scaled so that it keeps a constant. */
#ifndef GIEM_INVERSE_COVARIANCE_H
#define GIEM_INVERSE_COVARIANCE_H

#include "sensitivity/mesh.h"

struct giem_covariance {
    size_t cells[3];
    size_t passes;
    double (*link)[3]; /* for each cell and axis: how much it takes from the cell before it, from 0 to 1 */
    bool *fixed;
    double *scale; /* giem_covariance_settle makes it */
};

/* With one pass, no links and no fixed cell. */
struct giem_covariance giem_covariance_of_size(const size_t cells[3]);
void giem_covariance_free(struct giem_covariance *covariance);

/* Fixes the air and the sea among the cells of an imported model. Under a smooth ground, any cell may hold some rock.
 */
void giem_fix_air(struct giem_covariance *covariance, const struct giem_cube *mesh, const struct giem_ground *ground);
/* For a model with a level top: the cells of sea water that its columns begin with. Returns their number. */
size_t giem_fix_sea(struct giem_covariance *covariance, const struct giem_cube *mesh);

/* Call it once the links and the fixed cells are set. Returns how many cells are free. */
size_t giem_covariance_settle(struct giem_covariance *covariance);

/* All three work in place. */
void giem_smooth(const struct giem_covariance *covariance, double *values);
void giem_smooth_transposed(const struct giem_covariance *covariance, double *values);
/* The inverse of giem_smooth, for the cells that are free. */
void giem_unsmooth(const struct giem_covariance *covariance, double *values);

#endif
