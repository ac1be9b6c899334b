/* The files on a mesh of parameters: sensitivities, an inverted model, and the state of an inversion. */
#ifndef GIEM_FORMATS_NETCDF_MESH_FILES_H
#define GIEM_FORMATS_NETCDF_MESH_FILES_H

#include "formats/netcdf/file.h"
#include "inverse/inversion.h"

/* Adds the dimensions x, y and z, with the cells' centres and bounds. */
void giem_put_mesh(const struct giem_file *file, const struct giem_cube *mesh);
/* That mesh, with the values of a variable on it. */
struct giem_cube giem_read_mesh(const struct giem_file *file, const char *variable);

/* What was not asked for is NULL. */
struct giem_sensitivities {
    const struct giem_sensing *setup;
    const struct giem_data *data;
    bool observed; /* the data's values are measured ones */
    double *parameters, *response;
    double *change, *gradient, *rows, *map;
};

void giem_write_sensitivities(const char *path, const struct giem_sensitivities *result);

/* From a file of the user's own: a variable with one value for each cell of the mesh, or else for each datum. */
double *giem_read_on_mesh(const char *path, const char *variable, const struct giem_cube *mesh);
double *giem_read_on_data(const char *path, const char *variable, const struct giem_data *data);

/* A conductivity of 0 is air. */
void giem_write_inverted(const char *path, const struct giem_cube *model, const struct giem_sites *sites, double rms);

/* The hash stands for all that the unknowns depend on. */
void giem_write_state(const char *path, uint64_t hash, const struct giem_course *course, size_t unknowns);
/* False where the file is of another inversion. */
bool giem_read_state(const char *path, uint64_t hash, struct giem_course *course, size_t unknowns);

#endif
