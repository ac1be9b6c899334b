/* The contracting equation's inverse at direct current, for one set of active cells.
 *
 * A potential lives on the centre and the faces of those cells and of a shell of background around them. Its gradient
 * has the mean (high - low) / h and the slope sqrt(3) (high + low - 2 centre) / h along each axis. With
 * K = Grad' V sigma Grad:
 *
 *     e <- e - Grad inverse(K) Grad' V (sigma_a - sigma_b) e.
 *
 * Where induction matters, what it would screen of that result is first taken from e.
 * Centres and the shell's outer faces are eliminated cell by cell. Complex conductivities count by their size. */
#ifndef GIEM_PRECONDITION_POTENTIAL_H
#define GIEM_PRECONDITION_POTENTIAL_H

#include "model/anomaly.h"

struct giem_potential;

/* Keeps nothing of the cells. */
struct giem_potential *giem_potential_factor(const struct giem_anomaly *anomaly, const struct giem_cell *cells,
                                             size_t count, bool single);
void giem_potential_free(struct giem_potential *potential);
size_t giem_potential_bytes(const struct giem_potential *potential);

/* In place, for two sources: cell n has [function][source] at values + offset[n] * stride. */
void giem_potential_apply(const struct giem_potential *potential, giem_complex *values, const size_t *offset,
                          size_t stride);

#endif
