/* A checksum of a whole file, appended after its netCDF content, where netCDF's readers do not look.
 * It is checked before the library sees the file, because HDF5 can crash or hang on damaged metadata. */
#ifndef GIEM_FORMATS_NETCDF_SEAL_H
#define GIEM_FORMATS_NETCDF_SEAL_H

enum giem_seal { GIEM_SEALED, GIEM_UNSEALED, GIEM_BROKEN };

/* Both are collective. The first returns 0 or an errno. */
int giem_seal(const char *path);
enum giem_seal giem_check_seal(const char *path);

#endif
