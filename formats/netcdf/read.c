#include <errno.h>
#include <mpi.h>
#include <string.h>
#include <unistd.h>

#include "config.h"
#include "formats/netcdf/access.h"
#include "formats/netcdf/seal.h"
#include "formats/text/output.h"
#include "support/memory.h"

#include <netcdf_par.h>

static void check(const struct giem_file *file, const char *name, int status)
{
    if (status)
        giem_refuse(GIEM_IN(file->path), "cannot read '%s': %s; remove the file and make it again", name,
                    nc_strerror(status));
}

static bool text_attribute(const struct giem_file *file, const char *name, char *text, size_t room)
{
    size_t length = 0;
    memset(text, 0, room);
    return !nc_inq_attlen(file->id, NC_GLOBAL, name, &length) && length < room &&
           !nc_get_att_text(file->id, NC_GLOBAL, name, text);
}

static bool number_attribute(const struct giem_file *file, const char *name, double *values, size_t count)
{
    size_t length = 0;
    return !nc_inq_attlen(file->id, NC_GLOBAL, name, &length) && length == count &&
           !nc_get_att_double(file->id, NC_GLOBAL, name, values);
}

/* Opens the file and reads what it says of itself; false where netCDF cannot open it. */
static bool open_header(struct giem_file *file, const char *path)
{
    char *name = giem_netcdf_path(path), text[32];
    const int status = giem_ranks() > 1 ? nc_open_par(name, NC_NOWRITE, MPI_COMM_WORLD, MPI_INFO_NULL, &file->id)
                                        : nc_open(name, NC_NOWRITE, &file->id);
    double version = 0;
    free(name);
    if (status) return false;
    if (!text_attribute(file, "giem_kind", file->kind, sizeof file->kind) ||
        !number_attribute(file, "giem_format_version", &version, 1))
        giem_refuse(
            GIEM_IN(file->path),
            "is a netCDF file that giem did not write; a conductivity cube goes in the case, as model: {netcdf: FILE}");
    if (version > GIEM_FORMAT_VERSION)
        giem_refuse(GIEM_IN(file->path),
                    "has format version %g of the kind '%s', but this giem knows only up to %d; upgrade giem", version,
                    file->kind, GIEM_FORMAT_VERSION);
    for (size_t i = 0; i < GIEM_ORIGINS; i++) {
        name = giem_format("hash_of_%s", giem_origin_names[i]);
        if (text_attribute(file, name, text, sizeof text)) file->lineage.hash[i] = strtoull(text, NULL, 16);
        free(name);
    }
    number_attribute(file, "period_in_seconds", &file->lineage.period, 1);
    return true;
}

bool giem_file_is(const struct giem_file *file, const char *kind) { return strcmp(file->kind, kind) == 0; }

struct giem_file giem_file_open(const char *path, const char *kinds)
{
    giem_note_input(path);
    return giem_file_open_cached(path, kinds);
}

struct giem_file giem_file_open_cached(const char *path, const char *kinds)
{
    struct giem_file file = {.path = path};
    if (giem_is_standard(path)) {
        file.path = "standard input";
        path = file.temporary = giem_spool_input();
    }
    if (access(path, R_OK)) giem_refuse(GIEM_IN(path), "cannot be read: %s", strerror(errno));
    const enum giem_seal seal = giem_check_seal(path);
    if (seal == GIEM_BROKEN)
        giem_refuse(GIEM_IN(file.path), "is damaged: its checksum is wrong; remove it and make it again");
    if (!open_header(&file, path))
        giem_refuse(GIEM_IN(file.path),
                    "is not a netCDF file, or is damaged by truncation; expected one of the kinds: %s", kinds);
    if (seal == GIEM_UNSEALED)
        giem_refuse(GIEM_IN(file.path),
                    "is damaged: it was truncated or rewritten and has no checksum; remove it and make it again");
    char *list = giem_format(" %s ", kinds), *word = giem_format(" %s ", file.kind);
    if (!strstr(list, word))
        giem_refuse(GIEM_IN(file.path), "is a %s file; expected one of the kinds: %s", file.kind, kinds);
    free(list);
    free(word);
    return file;
}

void giem_file_close(struct giem_file *file)
{
    nc_close(file->id);
    if (file->temporary) giem_discard_file(file->temporary);
}

/* Another release may give other numbers from the same inputs. */
static bool is_of_this_release(const struct giem_file *file)
{
    char source[64];
    return text_attribute(file, "source", source, sizeof source) && strcmp(source, PACKAGE_STRING) == 0;
}

enum giem_state giem_file_state(const char *path, const char *kind, const struct giem_lineage *wanted)
{
    struct giem_file file = {.path = path};
    if (access(path, F_OK)) return GIEM_MISSING;
    const enum giem_seal seal = giem_check_seal(path);
    if (seal == GIEM_BROKEN || !open_header(&file, path)) return GIEM_DAMAGED;
    /* A checkpoint is only a first guess, so that of any release serves. */
    const bool trusted = giem_file_is(&file, "checkpoint") || is_of_this_release(&file);
    const bool current = trusted && giem_file_is(&file, kind) && !giem_lineage_conflict(&file.lineage, wanted);
    giem_file_close(&file);
    if (seal != GIEM_SEALED) return GIEM_DAMAGED;
    return current ? GIEM_CURRENT : GIEM_STALE;
}

bool giem_has_dimension(const struct giem_file *file, const char *name)
{
    int id = 0;
    return nc_inq_dimid(file->id, name, &id) == NC_NOERR;
}

bool giem_has_variable(const struct giem_file *file, const char *name)
{
    int id = 0;
    return nc_inq_varid(file->id, name, &id) == NC_NOERR;
}

bool giem_has_attribute(const struct giem_file *file, const char *name)
{
    int id = 0;
    return nc_inq_attid(file->id, NC_GLOBAL, name, &id) == NC_NOERR;
}

size_t giem_dimension(const struct giem_file *file, const char *name)
{
    int id = 0;
    size_t length = 0;
    check(file, name, nc_inq_dimid(file->id, name, &id));
    check(file, name, nc_inq_dimlen(file->id, id, &length));
    return length;
}

void *giem_get(const struct giem_file *file, const char *name, enum giem_type type, size_t count)
{
    struct giem_shape_of shape = {0};
    size_t found = 1;
    check(file, name, giem_inquire(file, name, &shape));
    for (int d = 0; d < shape.rank; d++) found *= shape.length[d];
    check(file, name, shape.type != giem_netcdf_type(type) || found != count ? NC_EEDGE : NC_NOERR);
    void *data = giem_allocate(count, shape.bytes);
    check(file, name, giem_transfer(file, name, NULL, NULL, data));
    return data;
}

void giem_get_part(const struct giem_file *file, const char *name, struct giem_part part, void *data)
{
    check(file, name, giem_transfer(file, name, &part, NULL, data));
}

char **giem_get_strings(const struct giem_file *file, const char *dimension)
{
    char *name = giem_format("%s_name", dimension), *width = giem_format("%s_name_length", dimension);
    const size_t count = giem_dimension(file, dimension), longest = giem_dimension(file, width);
    char *table = giem_get(file, name, GIEM_CHAR, count * longest), **strings = GIEM_NEW(char *, count);
    for (size_t i = 0; i < count; i++) strings[i] = giem_format("%.*s", (int)longest, table + i * longest);
    free(table);
    free(name);
    free(width);
    return strings;
}

void giem_get_text(const struct giem_file *file, const char *name, char *text, size_t room)
{
    check(file, name, text_attribute(file, name, text, room) ? NC_NOERR : NC_ENOTATT);
}

void giem_get_numbers(const struct giem_file *file, const char *name, double *values, size_t count)
{
    check(file, name, number_attribute(file, name, values, count) ? NC_NOERR : NC_ENOTATT);
}
