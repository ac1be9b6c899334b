/* The exports of measured data, and of an inverted model. */
#include <string.h>
#include <strings.h>

#include "formats/foreign/data_tables.h"
#include "formats/foreign/export.h"
#include "formats/foreign/gis.h"
#include "formats/foreign/vtk.h"
#include "formats/netcdf/data_tensors.h"
#include "formats/text/output.h"
#include "formats/text/text.h"
#include "support/memory.h"

/* A prediction is of the data's own axes, and is dropped. */
static void turn_data(struct giem_measured *measured, double degrees, const char *path)
{
    const struct giem_data turned = giem_data_in_axes(measured, degrees);
    if (turned.count < measured->data.count)
        giem_warn(GIEM_IN(path), "%zu of its %zu data are left out, because only a whole tensor can be turned",
                  measured->data.count - turned.count, measured->data.count);
    free(measured->data.datum);
    free(measured->predicted);
    measured->data = turned;
    measured->predicted = NULL;
}

void giem_export_data(const struct giem_export *request, const struct giem_file *file)
{
    if (request->format != GIEM_CSV && request->format != GIEM_MODEM) giem_refuse_format(file, "csv or modem");
    struct giem_measured measured = giem_read_measured(file);
    if (request->rotation_given) turn_data(&measured, request->convention.rotation, file->path);
    struct giem_output output = giem_output_open(request->output);
    if (request->format == GIEM_CSV) giem_write_data_csv(output.stream, &measured, &request->convention);
    else giem_write_data_for_modem(output.stream, &measured, &request->convention);
    giem_output_close(&output);
    giem_measured_free(&measured);
}

/* Those that hold the depths of a list, or else all. */
static size_t *layers_at(const struct giem_cube *mesh, const char *depths, size_t *count)
{
    size_t *layer = GIEM_NEW(size_t, depths ? strlen(depths) + 1 : mesh->cells[2]);
    char *list = depths ? giem_format("%s", depths) : NULL;
    for (*count = 0; !depths && *count < mesh->cells[2]; ++*count) layer[*count] = *count;
    for (char *rest = list; rest;) {
        const double z = giem_number(giem_trim(strsep(&rest, ",")), "each of --depths", GIEM_NOWHERE);
        if (z < mesh->edge[2][0] || z > mesh->edge[2][mesh->cells[2]])
            giem_refuse(GIEM_NOWHERE, "z = %g m lies outside the mesh, which spans %.9g to %.9g m", z, mesh->edge[2][0],
                        mesh->edge[2][mesh->cells[2]]);
        layer[(*count)++] = giem_cube_cell_at(mesh, 2, z);
    }
    free(list);
    return layer;
}

/* Into one file, or into a folder with a file for each layer. */
static void export_slices(const struct giem_export *request, const struct giem_pixels *pixels)
{
    const struct giem_cube *mesh = &pixels->model->resistivity;
    size_t count = 0, *layer = layers_at(mesh, request->depths, &count);
    if (giem_is_standard(request->output) || giem_format_of_ending(request->output) == GIEM_GEOTIFF) {
        giem_write_geotiff(request->output, pixels, layer, count);
    } else {
        giem_make_folder(request->output);
        for (size_t i = 0; i < count; i++) {
            char *path = giem_format("%s/layer-%03zu_%.9g_to_%.9gm.tif", request->output, layer[i] + 1,
                                     mesh->edge[2][layer[i]], mesh->edge[2][layer[i] + 1]);
            giem_write_geotiff(path, pixels, layer + i, 1);
            free(path);
        }
    }
    free(layer);
}

void giem_export_inverted(const struct giem_export *request, const struct giem_file *file)
{
    if (request->format == GIEM_EDI || request->format == GIEM_MODEM || request->format == GIEM_GIEM2G)
        giem_refuse_format(file, "csv, vtk, netcdf or geotiff");
    struct giem_stored_model model = giem_read_inverted(file);
    const struct giem_window window = giem_window_of(&model, request->padding);
    if (request->format == GIEM_CSV || request->format == GIEM_VTK) {
        struct giem_output output = giem_output_open(request->output);
        if (request->format == GIEM_CSV) giem_write_model_csv(output.stream, &model, window);
        else giem_write_vtk_inverted(output.stream, &model, window.cells);
        giem_output_close(&output);
    } else {
        struct giem_pixels pixels = giem_pixels_of(&model, window, request->format == GIEM_GEOTIFF);
        if (request->format == GIEM_CF) giem_write_cf_model(request->output, &pixels);
        else export_slices(request, &pixels);
        giem_pixels_free(&pixels);
    }
    giem_stored_model_free(&model);
}
