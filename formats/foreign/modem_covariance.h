/* ModEM's covariance file: the smoothing of each layer, and masks that part the model into regions. */
#ifndef GIEM_FORMATS_FOREIGN_MODEM_COVARIANCE_H
#define GIEM_FORMATS_FOREIGN_MODEM_COVARIANCE_H

#include "inverse/covariance.h"
#include "support/report.h"

enum { GIEM_MASK_OF_AIR = 0, GIEM_MASK_OF_SEA = 9, GIEM_MASKS = 256 };

struct giem_modem_covariance {
    size_t cells[3], passes;
    double *across[2], down;         /* the smoothing: along x and y for each layer, and along z */
    double (*exception)[GIEM_MASKS]; /* between two masks; nan where there is none */
    uint8_t *mask;                   /* [y][x][z] */
};

/* One pass over plain rock. */
struct giem_modem_covariance giem_even_covariance(const size_t cells[3], const double smoothing[3]);
/* For another mesh, with the masks and the smoothing across still to be set. */
struct giem_modem_covariance giem_modem_covariance_like(const struct giem_modem_covariance *other,
                                                        const size_t cells[3]);
void giem_modem_covariance_free(struct giem_modem_covariance *contents);

/* The file may also count `air_layers` on top, which the mesh has dropped. `from` is where it was named. */
struct giem_modem_covariance giem_read_modem_covariance(const size_t mesh[3], size_t air_layers, const char *path,
                                                        struct giem_place from);
void giem_write_modem_covariance(FILE *stream, const struct giem_modem_covariance *contents);

/* Sets the links, the passes and the fixed cells. */
void giem_take_modem_covariance(struct giem_covariance *covariance, const struct giem_modem_covariance *contents);

#endif
