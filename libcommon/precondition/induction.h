/* Induction for the constant basis, as far as a local operator can stand for it. A field e in a conductor drives a
 * current whose own field screens it, and leaves
 *
 *     f = inverse(L + i omega mu sigma) L e,
 *
 * with L the negative Laplacian of each component. At a body's faces, L lets the field fade over a few cells. */
#ifndef GIEM_PRECONDITION_INDUCTION_H
#define GIEM_PRECONDITION_INDUCTION_H

#include "precondition/cholesky.h"
#include "precondition/mesh.h"

struct giem_induction;

/* For the mesh's active cells; keeps nothing of it. NULL where induction is too weak to matter. */
struct giem_induction *giem_induction_plan(const struct giem_patch_mesh *mesh, size_t cells);
void giem_induction_free(struct giem_induction *induction);
double giem_induction_bytes(double cells);

/* Replaces e, as [cell][axis], by what is screened away, e - f. */
void giem_induction_screen(const struct giem_induction *induction, giem_lanes *e);

#endif
