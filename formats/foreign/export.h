/* Sends giem's files to the writer of a foreign format. */
#ifndef GIEM_FORMATS_FOREIGN_EXPORT_H
#define GIEM_FORMATS_FOREIGN_EXPORT_H

#include "formats/foreign/convention.h"
#include "formats/netcdf/result_files.h"

#define GIEM_EXPORT_FORMATS "auto|csv|edi|modem|vtk|giem2g|netcdf|geotiff"

enum giem_export_format {
    GIEM_BY_ENDING,
    GIEM_CSV,
    GIEM_EDI,
    GIEM_MODEM,
    GIEM_VTK,
    GIEM_GIEM2G,
    GIEM_CF,
    GIEM_GEOTIFF
};

struct giem_export {
    enum giem_export_format format;
    char *const *path;
    size_t paths;
    const char *output;
    struct giem_convention convention;
    bool units_given, rotation_given;
    enum giem_field_part part;
    const char *blocks, *template, *depths;
    double padding; /* m */
};

void giem_export(struct giem_export request);

/* Its parts. */
enum giem_export_format giem_format_of_ending(const char *path);
_Noreturn void giem_refuse_format(const struct giem_file *file, const char *formats);
void giem_export_data(const struct giem_export *request, const struct giem_file *file);
void giem_export_inverted(const struct giem_export *request, const struct giem_file *file);

#endif
