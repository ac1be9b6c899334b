/* Induction, for the resistor network: the field u = -i omega A that currents J induce, where
 *
 *     (-Laplacian + i omega mu sigma) A = mu J
 *
 * for each component. It is solved exactly down each column, and across the columns by a few red-black passes.
 * Multigrid across them saves a fifth of the iterations on some models, but beside very good conductors it takes five
 * times as many. */
#ifndef GIEM_PRECONDITION_SCREEN_H
#define GIEM_PRECONDITION_SCREEN_H

#include "precondition/mesh.h"
#include "support/lanes.h"

struct giem_screen;

/* Each is [element][axis] of lanes, in the screen's precision. */
struct giem_screen_values {
    void *means, *slopes;
};

/* NULL where induction is too weak to matter. */
struct giem_screen *giem_screen_plan(const struct giem_patch_mesh *mesh, bool single);
void giem_screen_free(struct giem_screen *screen);
double giem_screen_bytes(double elements, bool single);

/* Where -i J must be written. */
struct giem_screen_values giem_screen_currents(const struct giem_screen *screen);

/* Returns the induced field. */
struct giem_screen_values giem_screen_solve(const struct giem_screen *screen);

#endif
