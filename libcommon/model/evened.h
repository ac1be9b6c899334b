/* A model on even cells, for programs that take no others. */
#ifndef GIEM_MODEL_EVENED_H
#define GIEM_MODEL_EVENED_H

#include "model/anomaly.h"

/* The active cells must not run into the padding. Takes at most so many cells along x and y, with edges on the model's
 * contacts where that is possible; each has the conductivity that lies at its centre. The layers of cells stay. */
struct giem_anomaly giem_evened(const struct giem_anomaly *anomaly, size_t most);

bool giem_reaches_padding(const struct giem_anomaly *anomaly);

#endif
