/* A tool's input files: one of each kind, in any order, which must belong together. */
#ifndef GIEM_FORMATS_NETCDF_INPUTS_H
#define GIEM_FORMATS_NETCDF_INPUTS_H

#include "formats/netcdf/file.h"

enum { GIEM_MOST_INPUTS = 8 };

struct giem_inputs {
    size_t count;
    struct giem_file file[GIEM_MOST_INPUTS];
    struct giem_lineage lineage; /* of them all */
};

struct giem_inputs giem_inputs_open(char *const *paths, size_t count, const char *kinds);
void giem_inputs_add(struct giem_inputs *inputs, struct giem_file file);
void giem_inputs_close(struct giem_inputs *inputs);

/* The first gives NULL where the second refuses. */
const struct giem_file *giem_input_if_any(const struct giem_inputs *inputs, const char *kind);
const struct giem_file *giem_input(const struct giem_inputs *inputs, const char *kind);

/* Refuses a file that was made from something else than `other` was. */
void giem_require_kin(const struct giem_file *file, const struct giem_lineage *lineage, const char *other);

#endif
