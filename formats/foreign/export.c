#include "formats/foreign/export.h"

#include <string.h>

#include "formats/foreign/csv.h"
#include "formats/foreign/edi.h"
#include "formats/foreign/field_tables.h"
#include "formats/foreign/giem2g.h"
#include "formats/foreign/modem_data.h"
#include "formats/foreign/modem_model.h"
#include "formats/foreign/vtk.h"
#include "formats/netcdf/earth_files.h"
#include "formats/netcdf/inputs.h"
#include "formats/netcdf/survey_files.h"
#include "formats/text/output.h"
#include "formats/text/text.h"
#include "model/evened.h"
#include "support/memory.h"

#define KINDS "mt fields time model solution checkpoint survey sources vint data inverted"

enum giem_export_format giem_format_of_ending(const char *path)
{
    static const char *const endings[] = {[GIEM_EDI] = "|.edi|",
                                          [GIEM_MODEM] = "|.dat|.ws|.rho|",
                                          [GIEM_VTK] = "|.vtk|",
                                          [GIEM_CF] = "|.nc|",
                                          [GIEM_GEOTIFF] = "|.tif|.tiff|"};
    const char *ending = path ? strrchr(path, '.') : NULL;
    if (ending)
        for (enum giem_export_format format = GIEM_EDI; format <= GIEM_GEOTIFF; format++)
            if (endings[format] && giem_is_among(ending, endings[format])) return format;
    return GIEM_CSV;
}

static enum giem_export_format format_by_ending(const struct giem_export *request)
{
    if (request->template || request->blocks) return GIEM_MODEM;
    if (request->depths) return GIEM_GEOTIFF;
    if (giem_format_of_ending(request->output) == GIEM_EDI)
        giem_refuse(GIEM_IN(request->output), "EDI has a file for each site; give --format=edi and a folder");
    return giem_format_of_ending(request->output);
}

_Noreturn void giem_refuse_format(const struct giem_file *file, const char *formats)
{
    giem_refuse(GIEM_IN(file->path), "a %s file can be exported as %s only", file->kind, formats);
}

static const char *folder_of(const struct giem_export *request)
{
    if (giem_is_standard(request->output))
        giem_refuse(GIEM_NOWHERE, "this format has several files; name a folder with -o");
    return request->output;
}

/* An option that the output cannot honour must not pass in silence. */
static void check_options(const struct giem_export *r, const struct giem_file *file)
{
    const bool mt = giem_file_is(file, "mt"), fields = giem_file_is(file, "fields"), data = giem_file_is(file, "data");
    const bool time = giem_file_is(file, "time");
    const struct giem_convention *c = &r->convention;
    const struct {
        const char *name;
        bool given, applies;
    } options[] = {
        {"units", r->units_given, data || (mt && (r->format != GIEM_EDI || c->units == GIEM_FIELD_UNITS))},
        {"time-sign", c->minus, (mt && r->format != GIEM_EDI) || fields || data},
        {"rotate", c->rotation != 0, mt || data || time || (fields && r->format == GIEM_CSV)},
        {"units=ppm", c->ppm, fields && r->format == GIEM_CSV},
        {"part=secondary", r->part == GIEM_SECONDARY, (fields || time) && r->format == GIEM_CSV},
        {"noise", c->noise != 0, mt},
        {"error-floor", c->error_floor != 0 || c->tipper_floor != 0, mt && r->format != GIEM_CSV},
        {"part", r->part != GIEM_TOTAL, time || (fields && r->format != GIEM_GIEM2G)},
        {"depths", r->depths, r->format == GIEM_GEOTIFF},
        {"blocks or --template", r->blocks || r->template, mt && r->format == GIEM_MODEM},
    };
    for (size_t i = 0; i < GIEM_COUNT(options); i++)
        if (options[i].given && !options[i].applies)
            giem_refuse(GIEM_NOWHERE, "--%s does not apply to this kind of file in this format", options[i].name);
    if (r->template && (r->blocks || r->units_given || c->minus || c->rotation != 0))
        giem_refuse(GIEM_NOWHERE, "a template sets its own blocks, units, time sign and rotation");
    if (r->format >= GIEM_CF && !giem_file_is(file, "inverted"))
        giem_refuse(GIEM_IN(file->path), "only an inverted model can be exported as netcdf or geotiff");
    if (c->noise < 0 || c->error_floor < 0 || c->tipper_floor < 0)
        giem_refuse(GIEM_NOWHERE, "noise and error floors cannot be negative");
}

static void export_mt(const struct giem_export *request, const struct giem_file *file)
{
    struct giem_mt mt = giem_read_mt(file);
    if (request->format > GIEM_MODEM) giem_refuse_format(file, "csv, edi or modem");
    if (request->format == GIEM_EDI) {
        giem_write_edi(folder_of(request), &mt, &request->convention);
    } else {
        if (request->template) giem_note_input(request->template);
        struct giem_output output = giem_output_open(request->output);
        if (request->format == GIEM_CSV) giem_write_mt_csv(output.stream, &mt, &request->convention);
        else if (request->template)
            giem_fill_modem_template(output.stream, request->template, &mt, &request->convention);
        else
            giem_write_modem_data(output.stream, &mt, request->blocks ? request->blocks : "impedance,tipper",
                                  &request->convention);
        giem_output_close(&output);
    }
    giem_mt_free(&mt);
}

/* Takes over the first file, which is open. */
static void export_fields(const struct giem_export *request, struct giem_file file)
{
    struct giem_series series = {0};
    struct giem_output output = {0};
    if (request->format == GIEM_EDI || request->format == GIEM_MODEM) giem_refuse_format(&file, "csv, vtk or giem2g");
    if (request->format == GIEM_VTK && request->paths > 1)
        giem_refuse(GIEM_NOWHERE, "a VTK file holds one period; give one fields file");
    if (request->format != GIEM_GIEM2G) output = giem_output_open(request->output);
    for (size_t i = 0; i < request->paths; i++) {
        if (i) file = giem_file_open(request->path[i], "fields");
        giem_series_admit(&series, &file);
        if (request->format == GIEM_CSV)
            giem_write_fields_csv(output.stream, &file, request->part, &request->convention, i == 0);
        else if (request->format == GIEM_VTK)
            giem_write_vtk_fields(output.stream, &file, request->part, request->convention.minus);
        else giem_write_giem2g_tables(folder_of(request), &file);
        giem_file_close(&file);
    }
    if (output.stream) giem_output_close(&output);
    free(series.period);
}

static void export_time(const struct giem_export *request, const struct giem_file *file)
{
    if (request->format != GIEM_CSV) giem_refuse_format(file, "csv");
    struct giem_output output = giem_output_open(request->output);
    giem_write_time_csv(output.stream, file, request->part, &request->convention);
    giem_output_close(&output);
}

static void put_on_even_cells(struct giem_anomaly *anomaly, const struct giem_file *model)
{
    enum { MOST_CELLS_ACROSS = 64 };
    if (giem_reaches_padding(anomaly))
        giem_refuse(GIEM_IN(model->path), "has structure without end, which GIEM2G cannot hold; end the bodies");
    const struct giem_anomaly even = giem_evened(anomaly, MOST_CELLS_ACROSS);
    giem_warn(
        GIEM_IN(model->path),
        "was not made for the FFT, and GIEM2G needs even cells; it is sampled on %zu x %zu of them. To choose them "
        "yourself, run the case with 'operator: fft' under grid",
        even.grid.cells[0], even.grid.cells[1]);
    giem_anomaly_free(anomaly);
    *anomaly = even;
}

static void export_model(const struct giem_export *request, const struct giem_inputs *inputs)
{
    const struct giem_file *model = giem_input(inputs, "model");
    struct giem_anomaly anomaly = giem_read_described_anomaly(model, inputs->lineage.period);
    const struct giem_box box = giem_core_box(&anomaly.grid);
    if (request->format == GIEM_EDI) giem_refuse_format(model, "csv, modem, vtk or giem2g");
    if (request->format == GIEM_GIEM2G) {
        if (giem_has_ground(&anomaly.ground))
            giem_refuse(GIEM_IN(model->path), "has topography or a sea, which GIEM2G cannot hold");
        if (anomaly.grid.method != GIEM_BY_FFT) put_on_even_cells(&anomaly, model);
        giem_input(inputs, "vint");
        giem_write_giem2g_deck(folder_of(request), &anomaly,
                               giem_read_settings(giem_input(inputs, "sources")).tolerance);
    } else {
        struct giem_output output = giem_output_open(request->output);
        if (request->format == GIEM_CSV) giem_write_cells_csv(output.stream, &anomaly);
        else if (request->format == GIEM_VTK)
            giem_write_vtk_model(output.stream, &anomaly, model, giem_input_if_any(inputs, "solution"));
        else
            giem_write_modem_model(output.stream, &anomaly,
                                   request->padding > 0 ? request->padding : 10 * giem_distance(box.low, box.high));
        giem_output_close(&output);
    }
    giem_anomaly_free(&anomaly);
}

static void export_table(const struct giem_export *request, const struct giem_file *file)
{
    if (giem_file_is(file, "sources") || giem_file_is(file, "vint"))
        giem_refuse(GIEM_IN(file->path), "goes only with a model, into a GIEM2G deck; ncdump shows its content");
    if (request->format != GIEM_CSV) giem_refuse_format(file, "csv, or with its model as vtk,");
    struct giem_output output = giem_output_open(request->output);
    if (giem_file_is(file, "survey")) {
        struct giem_sites sites = giem_read_sites(file);
        giem_write_sites_csv(output.stream, &sites);
        giem_sites_free(&sites);
    } else {
        giem_write_history_csv(output.stream, file);
    }
    giem_output_close(&output);
}

void giem_export(struct giem_export request)
{
    if (request.format == GIEM_BY_ENDING) request.format = format_by_ending(&request);
    for (size_t i = 0; i < request.paths; i++) giem_note_input(request.path[i]);
    const struct giem_file first = giem_file_open(request.path[0], KINDS);
    check_options(&request, &first);
    if (request.format == GIEM_MODEM && !request.units_given) request.convention.units = GIEM_FIELD_UNITS;
    if (giem_file_is(&first, "fields")) {
        export_fields(&request, first);
        return;
    }
    struct giem_inputs inputs = giem_inputs_open(request.path + 1, request.paths - 1, KINDS);
    giem_inputs_add(&inputs, first);
    if (request.paths > 1 && (giem_is_among(first.kind, "|mt|time|data|inverted|") || request.format < GIEM_VTK))
        giem_refuse(GIEM_NOWHERE, "this format takes one file, or several fields files");
    if (giem_file_is(&first, "mt")) export_mt(&request, &first);
    else if (giem_file_is(&first, "time")) export_time(&request, &first);
    else if (giem_file_is(&first, "data")) giem_export_data(&request, &first);
    else if (giem_file_is(&first, "inverted")) giem_export_inverted(&request, &first);
    else if (request.paths > 1 || giem_file_is(&first, "model")) export_model(&request, &inputs);
    else export_table(&request, &first);
    giem_inputs_close(&inputs);
}
