/* The bodies that a moving system hardly sees.
 *
 * No body acts more strongly than a perfect conductor that holds it: a sphere of radius a, or all that lies beyond it.
 * With a loop or a magnetic dipole of unit moment at the distance d, and a receiver at r, those give about
 * a^3 / (4 pi d^3 r^3) and 2 / (4 pi (d + r)^3). The lesser is compared with the secondary field of the layers. */
#ifndef GIEM_DESIGN_FAINT_H
#define GIEM_DESIGN_FAINT_H

#include "design/method.h"

/* Of the accuracy: a body whose share is under this may be left out. */
#define GIEM_NEGLIGIBLE 0.1

/* For each body: the most that it adds to what is measured, as a part of that, up to 1. All are 1 for a survey with no
 * pairs, or with a grounded source. */
double *giem_shares_of_bodies(const struct giem_design *design);

#endif
