/* The fields file of one period, and the mt file of all. */
#ifndef GIEM_FORMATS_NETCDF_RESULT_FILES_H
#define GIEM_FORMATS_NETCDF_RESULT_FILES_H

#include "fields/fields.h"
#include "fields/transfer.h"
#include "formats/netcdf/file.h"

enum giem_field_part { GIEM_TOTAL, GIEM_NORMAL_PART, GIEM_ANOMALOUS, GIEM_SECONDARY };

/* Of the total field or of the normal one, which are those that files have. */
static inline double giem_weight_in_part(enum giem_field_part part, bool normal)
{
    if (!normal) return part == GIEM_NORMAL_PART ? 0 : 1;
    return part == GIEM_ANOMALOUS ? -1 : part == GIEM_NORMAL_PART;
}

struct giem_file giem_fields_create(const char *path, const struct giem_lineage *lineage,
                                    const struct giem_sources *sources, const struct giem_sites *sites);
/* One source's rows, as [row][GIEM_FIELDS]. */
void giem_fields_put(const struct giem_file *file, size_t source, const struct giem_site_fields *fields);
/* For the secondary part it gives the total; the primary field is not stored. */
giem_complex *giem_read_fields(const struct giem_file *file, size_t source, enum giem_field_part part);

/* Refuses a file that has only some pairs, for something that needs every source at every site. */
void giem_require_all_pairs(const struct giem_file *file, const char *purpose);

/* Fields files of several periods, opened in turn. Starts zeroed. */
struct giem_series {
    struct giem_lineage lineage; /* without the grid and the period, which may differ */
    const char *first;
    size_t count;
    double *period;
};

/* Refuses a file that is no fields file, is of another case or repeats a period. */
void giem_series_admit(struct giem_series *series, const struct giem_file *file);

struct giem_mt {
    struct giem_sites sites;
    size_t periods;
    double *period;
    struct giem_transfer *transfer; /* [period][site] */
    double *error;                  /* likewise, estimated: nan where none was made, or NULL */
};

void giem_write_mt(const char *path, const struct giem_lineage *lineage, const struct giem_mt *mt);
struct giem_mt giem_read_mt(const struct giem_file *file);
void giem_mt_free(struct giem_mt *mt);

#endif
