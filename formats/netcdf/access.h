/* Shared by the halves of file.h's implementation. */
#ifndef GIEM_FORMATS_NETCDF_ACCESS_H
#define GIEM_FORMATS_NETCDF_ACCESS_H

#include <netcdf.h>

#include "formats/netcdf/file.h"

enum { GIEM_MOST_DIMENSIONS = 8 };

struct giem_shape_of {
    int id, rank;
    nc_type type;
    size_t length[GIEM_MOST_DIMENSIONS], bytes; /* of one number */
};

nc_type giem_netcdf_type(enum giem_type type);
int giem_inquire(const struct giem_file *file, const char *name, struct giem_shape_of *shape);

/* Reads into `into`, or else writes `from`, in calls that MPI-IO's 32-bit counts can take. Returns netCDF's status. */
int giem_transfer(const struct giem_file *file, const char *name, const struct giem_part *part, const void *from,
                  void *into);

/* netCDF takes a relative path with a colon for a URL. */
char *giem_netcdf_path(const char *path);

#endif
