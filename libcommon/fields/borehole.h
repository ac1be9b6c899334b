/* The anomalous field at many depths under one place. A level of scattered.c sums the currents over depth first, and
 * must do so again for each depth. Here they are summed across first, once. What is left is a layered problem at each
 * lambda, and one sweep down and one up give every depth. */
#ifndef GIEM_FIELDS_BOREHOLE_H
#define GIEM_FIELDS_BOREHOLE_H

#include "fields/currents.h"

/* The points share x and y. Adds to fields[point's index][source][GIEM_FIELDS]. */
void giem_borehole_fields(const struct giem_currents *currents, const struct giem_placed *placed, size_t count,
                          giem_complex *fields);

#endif
