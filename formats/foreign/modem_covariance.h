/* ModEM's covariance file: the smoothing of each layer, and masks that part the model into regions. */
#ifndef GIEM_FORMATS_FOREIGN_MODEM_COVARIANCE_H
#define GIEM_FORMATS_FOREIGN_MODEM_COVARIANCE_H

#include "inverse/covariance.h"
#include "support/report.h"

/* Sets the links, the passes and the fixed cells. The file may also count `air_layers` on top, which the mesh has
 * dropped. `from` is where it was named. */
void giem_read_modem_covariance(struct giem_covariance *covariance, size_t air_layers, const char *path,
                                struct giem_place from);

#endif
