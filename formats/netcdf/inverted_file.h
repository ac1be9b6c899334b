/* The file of an inverted model. */
#ifndef GIEM_FORMATS_NETCDF_INVERTED_FILE_H
#define GIEM_FORMATS_NETCDF_INVERTED_FILE_H

#include "formats/netcdf/file.h"
#include "model/cube.h"
#include "model/ground.h"
#include "model/survey.h"

/* It holds the record of the grid. */
#define GIEM_RECORD_ATTRIBUTE "giem_grid"

/* An inverted model, and what is known of it. */
struct giem_inverted {
    const struct giem_cube *model; /* a conductivity of 0 is air */
    const struct giem_sites *sites;
    const struct giem_ground *ground; /* a smooth one, which has rock in the cells above it too; or NULL */
    double surface;                   /* the model's z of the sites' z = 0 */
    const char *record;               /* of its grid */
    const char *needs;                /* what a case must add to the file, to get the rms */
    double rms;                       /* as giem-run gives it */
    double inversion_rms;             /* with any distortion, and without any outliers */
    double finer_rms;                 /* the same on finer cells; nan before the end */
    const double *sensitivity;        /* NULL before the end */
};

void giem_write_inverted(const char *path, const struct giem_inverted *inverted);

/* The model as it is shown and exported, in the sites' z. A cell whose centre lies above the ground is sea, or is nan.
 */
struct giem_stored_model {
    struct giem_cube resistivity;
    double *sensitivity; /* or NULL */
    double *ground;      /* z at the middle of each column, as [y][x]; NULL unless it is smooth */
    struct giem_sites sites;
    double surface;
};

struct giem_stored_model giem_read_inverted(const struct giem_file *file);
void giem_stored_model_free(struct giem_stored_model *model);

#endif
