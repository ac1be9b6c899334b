/* What all of giem's netCDF files share: kind, version, lineage, seal, and checked access to variables.
 * All is collective but the reading and writing of parts, which each rank does for itself. */
#ifndef GIEM_FORMATS_NETCDF_FILE_H
#define GIEM_FORMATS_NETCDF_FILE_H

#include "formats/netcdf/lineage.h"
#include "support/team.h"

/* A file carries the lowest version that describes it. The second added the operator by modes, and estimated errors.
 * The third added the staggered grid, pairs of sources and sites, transients, and flags for layers, cells and sources.
 */
enum {
    GIEM_FIRST_FORMAT = 1,
    GIEM_FORMAT_OF_MODES = 2,
    GIEM_FORMAT_OF_STAGGERED = 3,
    GIEM_FORMAT_OF_PAIRS = 3,
    GIEM_FORMAT_OF_FLAGS = 3,
    GIEM_FORMAT_VERSION = 3
};

enum giem_type { GIEM_DOUBLE, GIEM_UINT64, GIEM_CHAR, GIEM_FLOAT, GIEM_UINT32, GIEM_BOOL };

struct giem_file {
    int id;
    const char *path;
    char *temporary;
    char kind[32];
    struct giem_lineage lineage;
};

struct giem_variable {
    const char *name;
    const char *dimensions; /* parted by spaces */
    const char *units, *long_name;
    enum giem_type type;
};

/* Indices along the first two dimensions; a second range with no count takes all. */
struct giem_part {
    struct giem_range first, second;
};

/* A path of NULL or "-" is standard output. */
struct giem_file giem_file_create(const char *path, const char *kind, const char *title,
                                  const struct giem_lineage *lineage);
void giem_file_commit(struct giem_file *file);

/* Raises the file's version to at least this. */
void giem_put_version(const struct giem_file *file, int version);
void giem_add_dimension(const struct giem_file *file, const char *name, size_t length);
void giem_define(const struct giem_file *file, struct giem_variable variable);
void giem_put(const struct giem_file *file, struct giem_variable variable, const void *data);
void giem_put_part(const struct giem_file *file, const char *name, struct giem_part part, const void *data);

/* One string for each index of a dimension that this adds. */
void giem_put_strings(const struct giem_file *file, const char *dimension, const char *long_name,
                      const char *const *strings, size_t count);

/* A variable of NULL is the file itself. */
void giem_put_text(const struct giem_file *file, const char *variable, const char *name, const char *text);
void giem_put_numbers(const struct giem_file *file, const char *name, const double *values, size_t count);

/* Refuses what is missing, damaged, too new or not of one of the kinds, which are parted by spaces. */
struct giem_file giem_file_open(const char *path, const char *kinds);
/* Likewise, for a file that the run made itself and may replace. */
struct giem_file giem_file_open_cached(const char *path, const char *kinds);
void giem_file_close(struct giem_file *file);
bool giem_file_is(const struct giem_file *file, const char *kind);

bool giem_has_dimension(const struct giem_file *file, const char *name);
bool giem_has_variable(const struct giem_file *file, const char *name);
bool giem_has_attribute(const struct giem_file *file, const char *name);
size_t giem_dimension(const struct giem_file *file, const char *name);

/* Reads a variable that must hold so many numbers. */
void *giem_get(const struct giem_file *file, const char *name, enum giem_type type, size_t count);
void giem_get_part(const struct giem_file *file, const char *name, struct giem_part part, void *data);

char **giem_get_strings(const struct giem_file *file, const char *dimension);
void giem_get_text(const struct giem_file *file, const char *name, char *text, size_t room);
void giem_get_numbers(const struct giem_file *file, const char *name, double *values, size_t count);

/* What lies at a path where a cached file should be. Refuses only a foreign file or a newer format. */
enum giem_state { GIEM_MISSING, GIEM_DAMAGED, GIEM_STALE, GIEM_CURRENT };

enum giem_state giem_file_state(const char *path, const char *kind, const struct giem_lineage *wanted);

#endif
