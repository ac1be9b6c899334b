/* The files on a mesh of parameters: sensitivities, and the state of an inversion. */
#ifndef GIEM_FORMATS_NETCDF_MESH_FILES_H
#define GIEM_FORMATS_NETCDF_MESH_FILES_H

#include "formats/netcdf/file.h"
#include "inverse/inversion.h"
#include "sensitivity/products.h"

#define GIEM_ON_MESH "y x z"

extern const struct giem_variable giem_summed_sensitivity;

/* Adds the dimensions x, y and z, with the cells' centres and bounds. */
void giem_put_mesh(const struct giem_file *file, const struct giem_cube *mesh);
/* That mesh, with the values of a variable on it. */
struct giem_cube giem_read_mesh(const struct giem_file *file, const char *variable);

/* The sweep must have its parameters. */
void giem_write_sensitivities(const char *path, const struct giem_sweep *sweep, const struct giem_products *result);

/* From a file of the user's own: a variable with one value for each cell of the mesh, or else for each datum. */
double *giem_read_on_mesh(const char *path, const char *variable, const struct giem_cube *mesh);
double *giem_read_on_data(const char *path, const char *variable, const struct giem_data *data);

/* The hash stands for all that the unknowns depend on. */
void giem_write_state(const char *path, uint64_t hash, const struct giem_course *course, size_t unknowns);

struct giem_stored_course {
    uint64_t hash;
    size_t unknowns;
    struct giem_course course; /* from version 0.2 it has no best model */
};

struct giem_stored_course giem_read_state(const char *path);

#endif
