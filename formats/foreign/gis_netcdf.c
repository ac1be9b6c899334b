/* An inverted model as CF netCDF, in which x is east and y is north. */
#include <netcdf.h>
#include <string.h>

#include "config.h"
#include "formats/foreign/gis.h"
#include "formats/netcdf/access.h"
#include "formats/text/output.h"
#include "support/memory.h"
#include "support/options.h"

enum { DEPTH, NORTH, EAST, SIDE, DIMENSIONS };

struct writer {
    int id, dimension[DIMENSIONS];
    const char *path;
};

static void check(const struct writer *writer, int status)
{
    if (status) giem_fail("cannot write %s: %s", writer->path ? writer->path : "standard output", nc_strerror(status));
}

/* Names and texts in turn, up to a NULL. */
static void put_texts(const struct writer *writer, int variable, const char *const *pairs)
{
    for (; *pairs; pairs += 2)
        check(writer, nc_put_att_text(writer->id, variable, pairs[0], strlen(pairs[1]), pairs[1]));
}

static void put_axis(struct writer *writer, size_t axis, const double *edge, size_t count)
{
    static const char *const names[3][2] = {{"depth", "depth_bounds"}, {"y", "y_bounds"}, {"x", "x_bounds"}};
    static const char *const texts[3][7] = {
        {"long_name", "depth", "axis", "Z", "positive", "down", NULL},
        {"long_name", "northing", "axis", "Y", "standard_name", "projection_y_coordinate", NULL},
        {"long_name", "easting", "axis", "X", "standard_name", "projection_x_coordinate", NULL}};
    double *centre = GIEM_NEW(double, count), (*bounds)[2] = giem_allocate(count, sizeof *bounds);
    int variable = 0;
    for (size_t i = 0; i < count; i++) {
        centre[i] = (edge[i] + edge[i + 1]) / 2;
        memcpy(bounds[i], edge + i, sizeof *bounds);
    }
    check(writer, nc_def_dim(writer->id, names[axis][0], count, &writer->dimension[axis]));
    check(writer, nc_def_var(writer->id, names[axis][0], NC_DOUBLE, 1, &writer->dimension[axis], &variable));
    put_texts(writer, variable, texts[axis]);
    put_texts(writer, variable, (const char *const[]){"units", "m", "bounds", names[axis][1], NULL});
    check(writer, nc_put_var_double(writer->id, variable, centre));
    check(writer, nc_def_var(writer->id, names[axis][1], NC_DOUBLE, 2,
                             (const int[2]){writer->dimension[axis], writer->dimension[SIDE]}, &variable));
    check(writer, nc_put_var_double(writer->id, variable, bounds[0]));
    free(centre);
    free(bounds);
}

static void put_axes(struct writer *writer, const struct giem_pixels *pixels)
{
    const struct giem_cube *mesh = &pixels->model->resistivity;
    check(writer, nc_def_dim(writer->id, "side", 2, &writer->dimension[SIDE]));
    put_axis(writer, DEPTH, mesh->edge[2], mesh->cells[2]);
    for (size_t axis = 0; axis < 2; axis++) {
        double *edge = GIEM_NEW(double, pixels->count[axis] + 1);
        for (size_t i = 0; i <= pixels->count[axis]; i++)
            edge[i] = pixels->corner[axis] + (axis ? 1 : -1) * (double)i * pixels->size[axis];
        put_axis(writer, NORTH + axis, edge, pixels->count[axis]);
        free(edge);
    }
}

/* GDAL and pyproj go by the WKT. An origin gets CF's own attributes too. */
static void put_projection(const struct writer *writer, const struct giem_pixels *pixels)
{
    char *wkt = giem_wkt_of(pixels->system);
    int variable = 0;
    check(writer, nc_def_var(writer->id, "crs", NC_INT, 0, NULL, &variable));
    put_texts(writer, variable, (const char *const[]){"crs_wkt", wkt, "spatial_ref", wkt, NULL});
    free(wkt);
    if (*pixels->frame.crs) return;
    const struct {
        const char *name;
        double value;
    } numbers[] = {{"latitude_of_projection_origin", pixels->frame.origin[0]},
                   {"longitude_of_central_meridian", pixels->frame.origin[1]},
                   {"scale_factor_at_central_meridian", 1},
                   {"false_easting", 0},
                   {"false_northing", 0},
                   {"semi_major_axis", GIEM_EQUATOR_RADIUS},
                   {"inverse_flattening", GIEM_INVERSE_FLATTENING}};
    put_texts(writer, variable, (const char *const[]){"grid_mapping_name", "transverse_mercator", NULL});
    for (size_t i = 0; i < GIEM_COUNT(numbers); i++)
        check(writer, nc_put_att_double(writer->id, variable, numbers[i].name, NC_DOUBLE, 1, &numbers[i].value));
}

static void put_values(const struct writer *writer, const struct giem_pixels *pixels)
{
    const struct giem_cube *mesh = &pixels->model->resistivity;
    const size_t count[3] = {1, pixels->count[0], pixels->count[1]};
    float *image = GIEM_NEW(float, count[1] * count[2]);
    int variable = 0;
    check(writer, nc_def_var(writer->id, "resistivity", NC_FLOAT, 3, writer->dimension, &variable));
    check(writer, nc_def_var_chunking(writer->id, variable, NC_CHUNKED, count));
    check(writer, nc_def_var_deflate(writer->id, variable, true, true, 1));
    check(writer, nc_def_var_fill(writer->id, variable, NC_FILL, &(const float){NAN}));
    put_texts(writer, variable, (const char *const[]){"long_name", "resistivity", "units", "ohm m", NULL});
    if (pixels->system) put_texts(writer, variable, (const char *const[]){"grid_mapping", "crs", NULL});
    for (size_t k = 0; k < mesh->cells[2]; k++) {
        giem_fill_layer(pixels, mesh->conductivity, k, image);
        check(writer, nc_put_vara_float(writer->id, variable, (const size_t[3]){k, 0, 0}, count, image));
    }
    free(image);
}

void giem_write_cf_model(const char *path, const struct giem_pixels *pixels)
{
    struct writer writer = {.path = path};
    char *temporary = giem_begin_file(path), *name = giem_netcdf_path(temporary);
    check(&writer, nc_create(name, NC_NETCDF4, &writer.id));
    free(name);
    put_texts(&writer, NC_GLOBAL,
              (const char *const[]){"Conventions", "CF-1.8", "title", "An inverted model", "source", PACKAGE_STRING,
                                    "history", giem_command_line(), NULL});
    put_axes(&writer, pixels);
    if (pixels->system) put_projection(&writer, pixels);
    put_values(&writer, pixels);
    check(&writer, nc_close(writer.id));
    giem_finish_file(temporary, path);
}
