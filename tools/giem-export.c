#include "formats/foreign/export.h"
#include "formats/foreign/modem_data.h"
#include "support/options.h"

int main(int argc, char **argv)
{
    struct giem_export request = {.convention = {.units = GIEM_OHM, .rotation = NAN}};
    size_t format = GIEM_BY_ENDING, units = SIZE_MAX, sign = 0, part = SIZE_MAX, seed = 1;
    const struct giem_option options[] = {
        {"format", 'f', GIEM_EXPORT_FORMATS, "auto goes by the output's ending, else csv", .count = &format},
        {"units", 0, "ohm|mV/km/nT|V/m/T|ppm", "of Z (default: ohm in csv, else mV/km/nT); ppm for fields",
         .count = &units},
        {"time-sign", 0, "plus|minus", "of the time factor exp(i omega t) (default: plus)", .count = &sign},
        {"rotate", 0, "DEGREES", "turn the x axis of responses and fields east of north",
         .number = &request.convention.rotation},
        {"part", 0, "total|normal|anomalous|secondary", "of the fields (default: total; in ppm, secondary)",
         .count = &part},
        {"blocks", 0, "LIST", "ModEM's, of " GIEM_MODEM_BLOCKS, .text = &request.blocks},
        {"template", 0, "FILE", "fill the rows of this ModEM data file", .text = &request.template},
        {"error-floor", 0, "FRACTION", "the impedance's error, of sqrt|Zxy Zyx|",
         .number = &request.convention.error_floor},
        {"tipper-floor", 0, "NUMBER", "the tipper's error", .number = &request.convention.tipper_floor},
        {"noise", 0, "FRACTION", "add Gaussian noise of this size", .number = &request.convention.noise},
        {"seed", 0, "N", "of the noise (default: 1)", .count = &seed},
        {"padding", 0, "METRES", "around a ModEM model, or the fine cells of an inverted one",
         .number = &request.padding},
        {"depths", 0, "LIST", "the z of a GeoTIFF's slices, in metres (default: every layer)", .text = &request.depths},
        {0},
    };
    const struct giem_usage usage = {
        .name = "giem-export",
        .operands = "FILE...",
        .summary = "Write results, data and models as CSV, EDI, ModEM, VTK, GIEM2G, CF netCDF or GeoTIFF files.",
        .output = "the file (default: standard output), or folder for edi, giem2g and geotiff",
        .options = options,
        .fewest = 1,
    };
    const struct giem_command command = giem_tool_start(&usage, argc, argv);
    request.format = (enum giem_export_format)format;
    request.path = command.operand;
    request.paths = command.operands;
    request.output = command.output;
    request.convention.ppm = units == GIEM_VOLT_PER_TESLA + 1;
    if (part == SIZE_MAX) part = request.convention.ppm ? GIEM_SECONDARY : GIEM_TOTAL;
    request.part = (enum giem_field_part)part;
    request.units_given = units != SIZE_MAX && !request.convention.ppm;
    if (request.units_given) request.convention.units = (enum giem_units)units;
    request.rotation_given = !isnan(request.convention.rotation);
    if (!request.rotation_given) request.convention.rotation = 0;
    request.convention.minus = sign;
    request.convention.seed = seed;
    giem_export(request);
    return giem_tool_finish();
}
