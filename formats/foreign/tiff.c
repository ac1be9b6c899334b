#include "formats/foreign/tiff.h"

#include <proj.h>
#include <stdarg.h>

#include "support/numbers.h"

static char last_message[200];
static TIFFExtendProc other_tags;

GIEM_PRINTF(2, 0) static void keep_message(const char *module, const char *format, va_list arguments)
{
    (void)module;
    vsnprintf(last_message, sizeof last_message, format, arguments);
}

static void pass_over_message(GTIF *keys, int level, const char *format, ...)
{
    (void)keys;
    (void)level;
    (void)format;
}

static void add_tags(TIFF *tiff)
{
    static char metadata[] = "GDALMetadata", missing[] = "GDALNoDataValue";
    static const TIFFFieldInfo tags[] = {
        {TIFFTAG_GDAL_METADATA, TIFF_VARIABLE, TIFF_VARIABLE, TIFF_ASCII, FIELD_CUSTOM, true, false, metadata},
        {TIFFTAG_GDAL_NODATA, TIFF_VARIABLE, TIFF_VARIABLE, TIFF_ASCII, FIELD_CUSTOM, true, false, missing}};
    TIFFMergeFieldInfo(tiff, tags, GIEM_COUNT(tags));
    if (other_tags) other_tags(tiff);
}

static void set_up_libraries(void)
{
    static bool done;
    if (done) return;
    done = true;
    other_tags = TIFFSetTagExtender(add_tags);
    TIFFSetErrorHandler(keep_message);
    TIFFSetWarningHandler(NULL);
    proj_log_level(PJ_DEFAULT_CTX, PJ_LOG_NONE);
}

void giem_tiff_check(const struct giem_tiff *file, bool went_well)
{
    if (went_well) return;
    if (file->writes) giem_fail("cannot write %s: %s", file->place.file, last_message);
    giem_refuse(file->place, "cannot be read as a GeoTIFF, and may be damaged or cut short: %s",
                *last_message ? last_message : "its keys or its values are not whole");
}

struct giem_tiff giem_tiff_open(const char *path, const char *temporary)
{
    set_up_libraries();
    struct giem_tiff file = {XTIFFOpen(temporary ? temporary : path, temporary ? "w" : "r"), NULL, GIEM_IN(path),
                             temporary};
    giem_tiff_check(&file, file.tiff);
    file.keys = GTIFNewEx(file.tiff, pass_over_message, NULL);
    giem_tiff_check(&file, file.keys);
    return file;
}

void giem_tiff_close(struct giem_tiff *file)
{
    if (file->writes) giem_tiff_check(file, GTIFWriteKeys(file->keys) && TIFFFlush(file->tiff));
    GTIFFree(file->keys);
    XTIFFClose(file->tiff);
}

const char *giem_tiff_text(const struct giem_tiff *file, uint32_t tag)
{
    const char *text = NULL;
    return TIFFGetField(file->tiff, tag, &text) && text ? text : "";
}
