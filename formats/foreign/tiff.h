/* What reading and writing a GeoTIFF share: the file, GDAL's two tags, and the libraries' errors. */
#ifndef GIEM_FORMATS_FOREIGN_TIFF_H
#define GIEM_FORMATS_FOREIGN_TIFF_H

#include <geotiffio.h>
#include <xtiffio.h>

#include "support/report.h"

struct giem_tiff {
    TIFF *tiff;
    GTIF *keys;
    struct giem_place place;
    bool writes;
};

/* To read the path; or to write `temporary`, which will become the path. */
struct giem_tiff giem_tiff_open(const char *path, const char *temporary);
void giem_tiff_close(struct giem_tiff *file);

/* Ends the run with the library's last message, unless all went well. */
void giem_tiff_check(const struct giem_tiff *file, bool went_well);

/* Of TIFFTAG_GDAL_METADATA or TIFFTAG_GDAL_NODATA; empty where there is none. */
const char *giem_tiff_text(const struct giem_tiff *file, uint32_t tag);

#endif
