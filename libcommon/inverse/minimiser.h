/* Limited-memory BFGS, one step at a time, by the library L-BFGS-B 3.0 (Morales and Nocedal 2011, ACM Trans. Math.
 * Softw. 38, 7). All is collective: rank 0 chooses each point, and every rank evaluates it. */
#ifndef GIEM_INVERSE_MINIMISER_H
#define GIEM_INVERSE_MINIMISER_H

#include "support/numbers.h"

/* The library counts in 32 bits. */
enum { GIEM_MOST_UNKNOWNS = 40000000 };

struct giem_objective {
    size_t unknowns;
    double (*evaluate)(void *context, const double *x, double *gradient);
    void *context;
};

struct giem_minimiser;

/* Takes over the units, one for each unknown. Measured in them, the first trial goes the length 1 down the gradient. */
struct giem_minimiser *giem_minimiser_start(struct giem_objective objective, const double *x, double *unit);
void giem_minimiser_free(struct giem_minimiser *minimiser);

/* Sets x to the next point, which is also the last that was evaluated. Returns false, and leaves x, where it finds no
 * lower one. */
bool giem_minimiser_step(struct giem_minimiser *minimiser, double *x);

#endif
