/* Other programs' netCDF files, by the CF conventions: attributes, packed and missing values, and units. */
#ifndef GIEM_FORMATS_NETCDF_CF_H
#define GIEM_FORMATS_NETCDF_CF_H

#include <netcdf.h>

#include "support/numbers.h"
#include "support/report.h"

enum { GIEM_CF_TEXT = NC_MAX_NAME + 1, GIEM_CF_MOST_MARKS = 16 };

struct giem_cf_file {
    int id;
    struct giem_place place;
};

/* `from` is where the file was named. Refuses one that has lost its end. */
struct giem_cf_file giem_cf_open(const char *path, struct giem_place from);
void giem_cf_check(const struct giem_cf_file *file, int status);

/* Empty where there is none. */
const char *giem_cf_text(const struct giem_cf_file *file, int variable, const char *name, char text[GIEM_CF_TEXT]);
double giem_cf_number(const struct giem_cf_file *file, int variable, const char *name, double otherwise);

/* 0 where the units are no length. No units are metres. */
double giem_cf_metres(const char *units);

/* How stored numbers become values. */
struct giem_cf_packing {
    double scale, offset;
    double wrap;      /* added to a negative number that is meant as unsigned */
    double low, high; /* the valid range, as stored */
    size_t marks;
    double mark[GIEM_CF_MOST_MARKS]; /* of missing values, as stored */
};

struct giem_cf_packing giem_cf_packing_of(const struct giem_cf_file *file, int variable);
/* nan where it is missing. */
double giem_cf_unpack(const struct giem_cf_packing *packing, double stored);
/* The whole variable, unpacked. It must have so many values. */
double *giem_cf_values(const struct giem_cf_file *file, int variable, size_t count);

/* The variable that holds a dimension's coordinates; -1 where there is none. */
int giem_cf_coordinate(const struct giem_cf_file *file, int dimension);

#endif
