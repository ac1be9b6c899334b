/* Reads the ground's elevations: a table, an ESRI ASCII grid, netCDF or a GeoTIFF. See giem-case(5). */
#ifndef GIEM_FORMATS_TERRAIN_TERRAIN_H
#define GIEM_FORMATS_TERRAIN_TERRAIN_H

#include "model/frame.h"
#include "model/ground.h"
#include "support/report.h"

#define GIEM_COORDINATE_CHOICES "auto|metres|degrees"
enum giem_coordinates { GIEM_AS_FILE_SAYS, GIEM_IN_METRES, GIEM_IN_DEGREES };

struct giem_terrain_request {
    const char *path;
    struct giem_place from; /* where the file was named */
    enum giem_coordinates coordinates;
    const char *variable;           /* of a netCDF file; NULL to find it */
    const struct giem_frame *frame; /* NULL where the case has neither an origin nor a crs */
    /* The sites and then the sources, as [point][axis]. A large file is read finely only near them. */
    const double *point;
    size_t points, sites;
    /* The readers set these. The system is the file's own, where that is not the case's. */
    struct giem_system *system;
    bool says_metres;
};

/* In the case's own metres, without holes, and not yet measured. */
struct giem_ground giem_read_terrain(struct giem_terrain_request request);

#endif
