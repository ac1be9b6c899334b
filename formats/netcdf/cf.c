#include "formats/netcdf/cf.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "formats/netcdf/access.h"
#include "formats/netcdf/classic.h"
#include "formats/text/output.h"
#include "formats/text/text.h"
#include "support/memory.h"

void giem_cf_check(const struct giem_cf_file *file, int status)
{
    if (status)
        giem_refuse(file->place, "cannot be read as netCDF, and may be damaged or cut short: %s", nc_strerror(status));
}

static double count_of(const struct giem_cf_file *file, int variable)
{
    int rank = 0, dimension[NC_MAX_VAR_DIMS];
    double count = 1;
    giem_cf_check(file, nc_inq_var(file->id, variable, NULL, NULL, &rank, dimension, NULL));
    for (int d = 0; d < rank; d++) {
        size_t length = 0;
        giem_cf_check(file, nc_inq_dimlen(file->id, dimension[d], &length));
        count *= (double)length;
    }
    return count;
}

static double bytes_of_type(const struct giem_cf_file *file, nc_type type)
{
    size_t bytes = 0;
    giem_cf_check(file, nc_inq_type(file->id, type, NULL, &bytes));
    return (double)bytes;
}

struct giem_cf_file giem_cf_open(const char *path, struct giem_place from)
{
    struct giem_cf_file file = {.place = GIEM_IN(path)};
    if (access(path, R_OK)) giem_refuse(from, "cannot read %s: %s", path, strerror(errno));
    giem_note_input(path);
    giem_check_classic(path);
    char *name = giem_netcdf_path(path);
    giem_cf_check(&file, nc_open(name, NC_NOWRITE, &file.id));
    free(name);
    return file;
}

const char *giem_cf_text(const struct giem_cf_file *file, int variable, const char *name, char text[GIEM_CF_TEXT])
{
    nc_type type = NC_NAT;
    size_t length = 0;
    char *string = NULL;
    memset(text, 0, GIEM_CF_TEXT);
    if (nc_inq_att(file->id, variable, name, &type, &length)) return text;
    if (type == NC_CHAR && length < GIEM_CF_TEXT) nc_get_att_text(file->id, variable, name, text);
    if (type == NC_STRING && length == 1 && !nc_get_att_string(file->id, variable, name, &string)) {
        snprintf(text, GIEM_CF_TEXT, "%s", string ? string : "");
        nc_free_string(1, &string);
    }
    return text;
}

/* Returns how many it has read, which is none where there are more than the room. Some programs write one as text. */
static size_t numbers_of(const struct giem_cf_file *file, int variable, const char *name, double *values, size_t room)
{
    char text[GIEM_CF_TEXT], *end = NULL;
    size_t length = 0;
    if (*giem_cf_text(file, variable, name, text)) {
        const double value = strtod(text, &end);
        if (end == text) return 0;
        values[0] = value;
        return 1;
    }
    if (nc_inq_attlen(file->id, variable, name, &length) || length > room ||
        nc_get_att_double(file->id, variable, name, values))
        return 0;
    return length;
}

double giem_cf_number(const struct giem_cf_file *file, int variable, const char *name, double otherwise)
{
    double value = 0;
    return numbers_of(file, variable, name, &value, 1) ? value : otherwise;
}

double giem_cf_metres(const char *units)
{
    if (giem_is_among(units, "||m|metre|metres|meter|meters|")) return 1;
    if (giem_is_among(units, "|km|kilometre|kilometres|kilometer|kilometers|")) return 1000;
    if (giem_is_among(units, "|US_survey_foot|US survey foot|")) return 1200 / 3937.0;
    return giem_is_among(units, "|ft|foot|feet|") ? 0.3048 : 0;
}

/* What the library leaves where nothing was written. A byte has none. */
static double default_fill(nc_type type)
{
    switch (type) {
    case NC_SHORT: return NC_FILL_SHORT;
    case NC_USHORT: return NC_FILL_USHORT;
    case NC_INT: return NC_FILL_INT;
    case NC_UINT: return NC_FILL_UINT;
    case NC_INT64: return (double)NC_FILL_INT64;
    case NC_UINT64: return (double)NC_FILL_UINT64;
    case NC_FLOAT: return NC_FILL_FLOAT;
    default: return NC_FILL_DOUBLE;
    }
}

static double as_meant(const struct giem_cf_packing *packing, double stored)
{
    return stored < 0 ? stored + packing->wrap : stored;
}

struct giem_cf_packing giem_cf_packing_of(const struct giem_cf_file *file, int variable)
{
    char text[GIEM_CF_TEXT];
    nc_type type = NC_NAT;
    giem_cf_check(file, nc_inq_vartype(file->id, variable, &type));
    struct giem_cf_packing packing = {.scale = giem_cf_number(file, variable, "scale_factor", 1),
                                      .offset = giem_cf_number(file, variable, "add_offset", 0)};
    if (giem_is_among(giem_cf_text(file, variable, "_Unsigned", text), "|true|") &&
        (type == NC_BYTE || type == NC_SHORT || type == NC_INT))
        packing.wrap = exp2(8 * bytes_of_type(file, type));
    double range[2] = {giem_cf_number(file, variable, "valid_min", NAN),
                       giem_cf_number(file, variable, "valid_max", NAN)};
    numbers_of(file, variable, "valid_range", range, 2);
    packing.low = as_meant(&packing, range[0]);
    packing.high = as_meant(&packing, range[1]);
    packing.mark[0] = giem_cf_number(file, variable, "_FillValue", packing.wrap > 0 ? NAN : default_fill(type));
    packing.marks = 1 + numbers_of(file, variable, "missing_value", packing.mark + 1, GIEM_CF_MOST_MARKS - 1);
    /* A mark may have been written in double precision for values in single. */
    for (size_t m = 0; m < packing.marks; m++)
        packing.mark[m] = as_meant(&packing, type == NC_FLOAT ? (double)(float)packing.mark[m] : packing.mark[m]);
    return packing;
}

double giem_cf_unpack(const struct giem_cf_packing *packing, double stored)
{
    const double value = as_meant(packing, stored);
    for (size_t m = 0; m < packing->marks; m++)
        if (value == packing->mark[m]) return NAN;
    if (value < packing->low || value > packing->high) return NAN;
    return packing->scale * value + packing->offset;
}

double *giem_cf_values(const struct giem_cf_file *file, int variable, size_t count)
{
    const struct giem_cf_packing packing = giem_cf_packing_of(file, variable);
    giem_cf_check(file, count_of(file, variable) == (double)count ? NC_NOERR : NC_EEDGE);
    double *values = GIEM_NEW(double, count);
    giem_cf_check(file, nc_get_var_double(file->id, variable, values));
    for (size_t n = 0; n < count; n++) values[n] = giem_cf_unpack(&packing, values[n]);
    return values;
}

int giem_cf_coordinate(const struct giem_cf_file *file, int dimension)
{
    char name[GIEM_CF_TEXT];
    int variables = 0, named = -1, only = -1, candidates = 0;
    giem_cf_check(file, nc_inq_dimname(file->id, dimension, name));
    giem_cf_check(file, nc_inq_nvars(file->id, &variables));
    if (nc_inq_varid(file->id, name, &named)) named = -1;
    for (int v = 0; v < variables; v++) {
        int rank = 0, own = -1;
        if (nc_inq_varndims(file->id, v, &rank) || rank != 1 || nc_inq_vardimid(file->id, v, &own) || own != dimension)
            continue;
        if (v == named) return v;
        only = v;
        candidates++;
    }
    return candidates == 1 ? only : -1;
}
