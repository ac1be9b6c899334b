#include "formats/netcdf/rows.h"

#include "support/memory.h"

static bool has_pairs(const struct giem_file *file) { return giem_has_dimension(file, "pair"); }

static struct giem_part part_of(const struct giem_file *file, size_t source)
{
    if (!has_pairs(file)) return (struct giem_part){.first = {source, 1}};
    uint64_t bound[2];
    giem_get_part(file, "first_pair", (struct giem_part){.first = {source, 2}}, bound);
    return (struct giem_part){.first = {bound[0], bound[1] - bound[0]}};
}

void giem_define_rows(const struct giem_file *file, struct giem_variable variable)
{
    char *dimensions = giem_format("%s %s", has_pairs(file) ? "pair" : "source site", variable.dimensions);
    variable.dimensions = dimensions;
    giem_define(file, variable);
    free(dimensions);
}

size_t giem_rows_in_file(const struct giem_file *file, size_t source)
{
    return has_pairs(file) ? part_of(file, source).first.count : giem_dimension(file, "site");
}

void giem_put_rows(const struct giem_file *file, const char *name, size_t source, const void *rows)
{
    if (giem_rank() == 0) giem_put_part(file, name, part_of(file, source), rows);
}

void *giem_get_rows(const struct giem_file *file, const char *name, size_t source, size_t doubles)
{
    if (!giem_has_variable(file, name)) return NULL;
    double *rows = GIEM_NEW(double, giem_rows_in_file(file, source) * doubles);
    giem_get_part(file, name, part_of(file, source), rows);
    return rows;
}
