#include <errno.h>
#include <inttypes.h>
#include <mpi.h>
#include <string.h>
#include <unistd.h>

#include "config.h"
#include "formats/netcdf/access.h"
#include "formats/netcdf/seal.h"
#include "formats/text/output.h"
#include "support/memory.h"
#include "support/options.h"

#include <netcdf_par.h>

static void check(const struct giem_file *file, int status)
{
    if (!status) return;
    const bool no_room = errno == ENOSPC || errno == EDQUOT || errno == EFBIG;
    giem_fail("cannot write %s: %s", file->path ? file->path : "standard output",
              no_room ? strerror(errno) : nc_strerror(status));
}

void giem_put_version(const struct giem_file *file, int version)
{
    int before = 0;
    if (!nc_get_att_int(file->id, NC_GLOBAL, "giem_format_version", &before) && before >= version) return;
    check(file, nc_put_att_int(file->id, NC_GLOBAL, "giem_format_version", NC_INT, 1, &version));
}

struct giem_file giem_file_create(const char *path, const char *kind, const char *title,
                                  const struct giem_lineage *lineage)
{
    if (!path && isatty(STDOUT_FILENO)) giem_refuse(GIEM_NOWHERE, "netCDF is not for a terminal; name a file with -o");
    struct giem_file file = {.path = path, .temporary = giem_begin_file(path), .lineage = *lineage};
    giem_team_wait();
    char *name = giem_netcdf_path(file.temporary), text[64];
    check(&file, giem_ranks() > 1 ? nc_create_par(name, NC_NETCDF4, MPI_COMM_WORLD, MPI_INFO_NULL, &file.id)
                                  : nc_create(name, NC_NETCDF4, &file.id));
    free(name);
    giem_put_text(&file, NULL, "title", title);
    giem_put_text(&file, NULL, "Conventions", "CF-1.8");
    giem_put_text(&file, NULL, "comment",
                  "x north, y east, z down; time factor exp(+i omega t); complex is (real, imaginary)");
    giem_put_text(&file, NULL, "source", PACKAGE_STRING);
    giem_put_text(&file, NULL, "history", giem_command_line());
    giem_put_text(&file, NULL, "giem_kind", kind);
    giem_put_version(&file, GIEM_FIRST_FORMAT);
    for (size_t i = 0; i < GIEM_ORIGINS; i++) {
        name = giem_format("hash_of_%s", giem_origin_names[i]);
        snprintf(text, sizeof text, "%016" PRIx64, lineage->hash[i]);
        if (lineage->hash[i]) giem_put_text(&file, NULL, name, text);
        free(name);
    }
    if (lineage->period > 0) giem_put_numbers(&file, "period_in_seconds", &lineage->period, 1);
    return file;
}

void giem_file_commit(struct giem_file *file)
{
    check(file, nc_close(file->id));
    check(file, giem_seal(file->temporary));
    giem_team_wait();
    if (giem_rank() == 0) {
        giem_finish_file(file->temporary, file->path);
    } else {
        giem_keep(file->temporary);
        free(file->temporary);
    }
    giem_team_wait();
}

void giem_add_dimension(const struct giem_file *file, const char *name, size_t length)
{
    int id = 0;
    if (nc_inq_dimid(file->id, name, &id)) check(file, nc_def_dim(file->id, name, length, &id));
}

void giem_put_text(const struct giem_file *file, const char *variable, const char *name, const char *text)
{
    int id = NC_GLOBAL;
    if (variable) check(file, nc_inq_varid(file->id, variable, &id));
    check(file, nc_put_att_text(file->id, id, name, strlen(text), text));
}

void giem_put_numbers(const struct giem_file *file, const char *name, const double *values, size_t count)
{
    check(file, nc_put_att_double(file->id, NC_GLOBAL, name, NC_DOUBLE, count, values));
}

static void declare(const struct giem_file *file, struct giem_variable variable)
{
    int dimensions[GIEM_MOST_DIMENSIONS], rank = 0, id = 0;
    char *names = giem_format("%s", variable.dimensions), *rest = NULL;
    for (char *name = strtok_r(names, " ", &rest); name; name = strtok_r(NULL, " ", &rest)) {
        if (strcmp(name, "complex") == 0 || strcmp(name, "side") == 0) giem_add_dimension(file, name, 2);
        if (strcmp(name, "axis") == 0) giem_add_dimension(file, name, 3);
        check(file, nc_inq_dimid(file->id, name, &dimensions[rank++]));
    }
    free(names);
    check(file, nc_def_var(file->id, variable.name, giem_netcdf_type(variable.type), rank, dimensions, &id));
    check(file, nc_def_var_fill(file->id, id, NC_NOFILL, NULL));
    giem_put_text(file, variable.name, "long_name", variable.long_name);
    if (variable.units) giem_put_text(file, variable.name, "units", variable.units);
}

void giem_define(const struct giem_file *file, struct giem_variable variable)
{
    declare(file, variable);
    /* Leaving define mode is collective, so it cannot wait for the first rank that writes. */
    const int status = nc_enddef(file->id);
    check(file, status == NC_ENOTINDEFINE ? NC_NOERR : status);
}

void giem_put(const struct giem_file *file, struct giem_variable variable, const void *data)
{
    giem_define(file, variable);
    if (giem_rank() == 0) check(file, giem_transfer(file, variable.name, NULL, data, NULL));
}

void giem_put_part(const struct giem_file *file, const char *name, struct giem_part part, const void *data)
{
    check(file, giem_transfer(file, name, &part, data, NULL));
}

void giem_put_strings(const struct giem_file *file, const char *dimension, const char *long_name,
                      const char *const *strings, size_t count)
{
    size_t longest = 1;
    for (size_t i = 0; i < count; i++) longest = giem_max(longest, strlen(strings[i]));
    char *table = giem_allocate(count, longest), *width = giem_format("%s_name_length", dimension),
         *both = giem_format("%s %s", dimension, width);
    char *name = giem_format("%s_name", dimension);
    for (size_t i = 0; i < count; i++) memcpy(table + i * longest, strings[i], strnlen(strings[i], longest));
    giem_add_dimension(file, dimension, count);
    giem_add_dimension(file, width, longest);
    giem_put(file, (struct giem_variable){name, both, NULL, long_name, GIEM_CHAR}, table);
    giem_put_text(file, name, "_Encoding", "utf-8");
    free(table);
    free(width);
    free(both);
    free(name);
}
