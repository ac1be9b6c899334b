/* Induction, as far as a local operator can stand for it. A current J induces the field -i omega mu A, where
 *
 *     (-Laplacian + i omega mu sigma) A = J
 *
 * for each component. Cells are mostly far thinner than they are wide, so this is solved exactly down each column, and
 * by a few red-black passes between the columns. */
#ifndef GIEM_PRECONDITION_SCREEN_H
#define GIEM_PRECONDITION_SCREEN_H

#include "precondition/cholesky.h"
#include "precondition/mesh.h"

struct giem_screen;

/* Keeps nothing of the mesh. NULL where induction is too weak to repay a second solve of the network. */
struct giem_screen *giem_screen_plan(const struct giem_mesh *mesh);
void giem_screen_free(struct giem_screen *screen);
double giem_screen_bytes(double elements);

/* The first is where J goes, and the second gives the induced field. Both are [element][GIEM_MOST_FUNCTIONS]. */
giem_single_lanes *giem_screen_currents(const struct giem_screen *screen);
const giem_single_lanes *giem_screen_solve(const struct giem_screen *screen);

#endif
