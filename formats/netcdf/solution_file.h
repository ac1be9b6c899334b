/* The solution file, and the checkpoint, which has the same form for one block of sources. */
#ifndef GIEM_FORMATS_NETCDF_SOLUTION_FILE_H
#define GIEM_FORMATS_NETCDF_SOLUTION_FILE_H

#include "formats/netcdf/file.h"
#include "model/anomaly.h"
#include "solve/block.h"

/* The kind is "solution" or "checkpoint". */
struct giem_file giem_solution_create(const char *path, const char *kind, const struct giem_lineage *lineage,
                                      const struct giem_anomaly *anomaly, const struct giem_source *sources,
                                      size_t count);

/* `field` is this rank's [source][cell][function] of the given sources. */
void giem_solution_put(const struct giem_file *file, const struct giem_anomaly *anomaly, struct giem_range sources,
                       const giem_complex *field);
void giem_solution_get(const struct giem_file *file, const struct giem_anomaly *anomaly, struct giem_range sources,
                       giem_complex *field);

/* Takes the history of each block of sources. */
void giem_solution_commit(struct giem_file *file, const struct giem_history *histories, size_t sources);
struct giem_history giem_read_history(const struct giem_file *file, size_t block);

/* Gives the sources the shares in the cells that they were solved with. False where the file has none. */
bool giem_read_shares_in_cells(const struct giem_file *file, const struct giem_sources *sources);

#endif
