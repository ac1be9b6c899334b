/* Induction, as far as a local operator can stand for it. A field e in a conductor drives a current whose own field
 * screens it, and leaves
 *
 *     f = inverse(L + i omega mu sigma) L e,
 *
 * with L the negative Laplacian of each component. At a body's faces, L lets the field fade over a few cells. */
#ifndef GIEM_PRECONDITION_INDUCTION_H
#define GIEM_PRECONDITION_INDUCTION_H

#include "model/anomaly.h"

#define GIEM_NO_CELL UINT32_MAX

struct giem_induction;

/* `neighbour` has each cell's six among the same cells, and is taken over. NULL where induction is too weak to matter.
 */
struct giem_induction *giem_induction_plan(const struct giem_anomaly *anomaly, const struct giem_cell *cells,
                                           size_t count, uint32_t (*neighbour)[6]);
void giem_induction_free(struct giem_induction *induction);

/* Replaces e, as [cell][function][two sources], by what is screened away, e - f. */
void giem_induction_screen(const struct giem_induction *induction, giem_complex *e);

#endif
