#include "formats/netcdf/access.h"

#include <fcntl.h>
#include <string.h>

#include "support/memory.h"

enum { LARGEST_CALL = 1 << 29 };

nc_type giem_netcdf_type(enum giem_type type)
{
    static const nc_type types[] = {[GIEM_DOUBLE] = NC_DOUBLE, [GIEM_UINT64] = NC_UINT64, [GIEM_CHAR] = NC_CHAR,
                                    [GIEM_FLOAT] = NC_FLOAT,   [GIEM_UINT32] = NC_UINT,   [GIEM_BOOL] = NC_UBYTE};
    return types[type];
}

int giem_inquire(const struct giem_file *file, const char *name, struct giem_shape_of *shape)
{
    int dimensions[GIEM_MOST_DIMENSIONS], status = nc_inq_varid(file->id, name, &shape->id);
    if (!status) status = nc_inq_varndims(file->id, shape->id, &shape->rank);
    if (!status && shape->rank > GIEM_MOST_DIMENSIONS) status = NC_EMAXDIMS;
    if (!status) status = nc_inq_var(file->id, shape->id, NULL, &shape->type, NULL, dimensions, NULL);
    if (!status) status = nc_inq_type(file->id, shape->type, NULL, &shape->bytes);
    for (int d = 0; !status && d < shape->rank; d++) status = nc_inq_dimlen(file->id, dimensions[d], &shape->length[d]);
    return status;
}

struct transfer {
    int file;
    struct giem_shape_of shape;
    size_t start[GIEM_MOST_DIMENSIONS], count[GIEM_MOST_DIMENSIONS];
    const char *from;
    char *into;
};

/* Halves the outermost dimension that can be halved until the piece is small enough. */
static int transfer_piece(struct transfer t, size_t offset)
{
    size_t bytes = t.shape.bytes, d = 0;
    for (int i = 0; i < t.shape.rank; i++) bytes *= t.count[i];
    if (bytes == 0) return NC_NOERR;
    if (bytes <= LARGEST_CALL)
        return t.into ? nc_get_vara(t.file, t.shape.id, t.start, t.count, t.into + offset)
                      : nc_put_vara(t.file, t.shape.id, t.start, t.count, t.from + offset);
    while (t.count[d] == 1) d++;
    const size_t all = t.count[d], half = all / 2;
    t.count[d] = half;
    const int status = transfer_piece(t, offset);
    t.start[d] += half;
    t.count[d] = all - half;
    return status ? status : transfer_piece(t, offset + bytes / all * half);
}

int giem_transfer(const struct giem_file *file, const char *name, const struct giem_part *part, const void *from,
                  void *into)
{
    struct transfer t = {.file = file->id, .from = from, .into = into};
    const int status = giem_inquire(file, name, &t.shape);
    memcpy(t.count, t.shape.length, sizeof t.count);
    if (part) {
        t.start[0] = part->first.first;
        t.count[0] = part->first.count;
        t.start[1] = part->second.first;
        if (part->second.count) t.count[1] = part->second.count;
    }
    return status ? status : transfer_piece(t, 0);
}

char *giem_netcdf_path(const char *path)
{
    /* netCDF would take a backslash for a slash. The descriptor stays open while the process lives. */
    const int descriptor = strchr(path, '\\') ? open(path, O_RDONLY) : -1;
    if (descriptor >= 0) return giem_format("/proc/self/fd/%d", descriptor);
    char *safe = giem_format("%s%s", path[0] == '/' ? "" : "./", path), *to = safe;
    for (const char *from = safe; *from; from++)
        if (from[0] != '/' || from[1] != '/') *to++ = *from;
    *to = '\0';
    return safe;
}
