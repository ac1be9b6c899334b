/* Elevations in a GeoTIFF, by libgeotiff. Only the strips or the tiles that are wanted are read. */
#include <string.h>

#include "formats/foreign/tiff.h"
#include "formats/netcdf/cf.h"
#include "formats/terrain/readers.h"
#include "formats/text/text.h"
#include "support/memory.h"

#include <geo_normalize.h>

enum { LARGEST_BLOCK = 1 << 30 };

#define LARGEST_OF_PROJECTION 1e9

struct image {
    struct giem_tiff file;
    uint32_t count[2], block[2]; /* rows and columns: of the whole, and of a strip or a tile */
    uint16_t format, bits;
    double missing, scale, offset;
};

static void describe_samples(struct image *image)
{
    TIFF *tiff = image->file.tiff;
    uint16_t bands = 1;
    TIFFGetField(tiff, TIFFTAG_IMAGELENGTH, &image->count[0]);
    TIFFGetField(tiff, TIFFTAG_IMAGEWIDTH, &image->count[1]);
    TIFFGetFieldDefaulted(tiff, TIFFTAG_SAMPLESPERPIXEL, &bands);
    TIFFGetFieldDefaulted(tiff, TIFFTAG_SAMPLEFORMAT, &image->format);
    TIFFGetFieldDefaulted(tiff, TIFFTAG_BITSPERSAMPLE, &image->bits);
    for (size_t axis = 0; axis < 2; axis++)
        giem_whole_number(image->count[axis], GIEM_MOST_TERRAIN_POINTS, "the number of points along an axis",
                          image->file.place);
    if (bands != 1)
        giem_refuse(image->file.place, "has %u bands, as a picture has; a file of elevations has one", (unsigned)bands);
    const bool is_real = image->format == SAMPLEFORMAT_IEEEFP && (image->bits == 32 || image->bits == 64);
    const bool is_whole = (image->format == SAMPLEFORMAT_INT || image->format == SAMPLEFORMAT_UINT) &&
                          (image->bits == 8 || image->bits == 16 || image->bits == 32);
    if (!is_real && !is_whole)
        giem_refuse(image->file.place,
                    "its values are neither whole numbers of 8 to 32 bits, nor real ones of 32 or 64");
    image->block[1] = image->count[1];
    if (TIFFIsTiled(tiff)) {
        TIFFGetField(tiff, TIFFTAG_TILELENGTH, &image->block[0]);
        TIFFGetField(tiff, TIFFTAG_TILEWIDTH, &image->block[1]);
    } else {
        TIFFGetFieldDefaulted(tiff, TIFFTAG_ROWSPERSTRIP, &image->block[0]);
        image->block[0] = (uint32_t)giem_min(image->block[0], image->count[0]);
    }
    giem_whole_number((double)image->block[0] * image->block[1] * (image->bits >> 3U), LARGEST_BLOCK,
                      "the number of bytes in a strip or a tile", image->file.place);
}

/* GDAL keeps a band's scale, offset and unit as <Item ... role="scale">0.1</Item>. Empty where there is none. */
static const char *gdal_item(const char *metadata, const char *role, char text[GIEM_CF_TEXT])
{
    char *mark = giem_format("role=\"%s\">", role);
    const char *found = strstr(metadata, mark), *value = found ? found + strlen(mark) : "";
    snprintf(text, GIEM_CF_TEXT, "%.*s", (int)giem_min(strcspn(value, "<"), GIEM_CF_TEXT), value);
    free(mark);
    return text;
}

static double metres_of_height(const struct image *image, const char *unit)
{
    uint16_t code = 0;
    double metres = giem_cf_metres(unit);
    if (!*unit && GTIFKeyGetSHORT(image->file.keys, VerticalUnitsGeoKey, &code, 0, 1) &&
        !GTIFGetUOMLengthInfo(code, NULL, &metres))
        metres = 0;
    if (metres == 0) giem_refuse(image->file.place, "its heights are not in m, km or ft");
    return metres;
}

static void describe_values(struct image *image)
{
    const char *metadata = giem_tiff_text(&image->file, TIFFTAG_GDAL_METADATA);
    char text[GIEM_CF_TEXT];
    if (!giem_parse_number(giem_tiff_text(&image->file, TIFFTAG_GDAL_NODATA), &image->missing)) image->missing = NAN;
    if (image->format == SAMPLEFORMAT_IEEEFP && image->bits == 32) image->missing = (float)image->missing;
    if (!giem_parse_number(gdal_item(metadata, "scale", text), &image->scale)) image->scale = 1;
    if (!giem_parse_number(gdal_item(metadata, "offset", text), &image->offset)) image->offset = 0;
    const double metres = metres_of_height(image, gdal_item(metadata, "unittype", text));
    image->scale *= metres;
    image->offset *= metres;
}

static double sample_at(const struct image *image, const void *block, size_t n)
{
    if (image->format == SAMPLEFORMAT_IEEEFP)
        return image->bits == 32 ? ((const float *)block)[n] : ((const double *)block)[n];
    const bool has_sign = image->format == SAMPLEFORMAT_INT;
    if (image->bits == 8) return has_sign ? (double)((const int8_t *)block)[n] : ((const uint8_t *)block)[n];
    if (image->bits == 16) return has_sign ? ((const int16_t *)block)[n] : ((const uint16_t *)block)[n];
    return has_sign ? (double)((const int32_t *)block)[n] : ((const uint32_t *)block)[n];
}

static bool is_code(int code) { return code > 0 && code != KvUserDefined; }

/* libgeotiff prints these in full into a short buffer, which huge numbers would overrun. */
static char *parameters_of(const struct image *image, GTIFDefn *stated)
{
    double sum = fabs(stated->SemiMajor) + fabs(stated->SemiMinor) + fabs(stated->UOMLengthInMeters) +
                 fabs(stated->PMLongToGreenwich);
    for (size_t n = 0; n < GIEM_COUNT(stated->ProjParm); n++) sum += fabs(stated->ProjParm[n]);
    for (size_t n = 0; n < GIEM_COUNT(stated->TOWGS84); n++) sum += fabs(stated->TOWGS84[n]);
    if (!(sum < LARGEST_OF_PROJECTION))
        giem_refuse(image->file.place, "its projection has numbers that are too large for the earth; is it damaged?");
    return GTIFGetProj4Defn(stated);
}

/* Returns whether the file says that it is in degrees. */
static bool take_system(const struct image *image, struct giem_terrain_request *request, double *metres)
{
    GTIFDefn stated = {0};
    if (!GTIFGetDefn(image->file.keys, &stated)) return false;
    const bool in_degrees = stated.Model == ModelTypeGeographic;
    if (!in_degrees && stated.UOMLengthInMeters > 0) *metres = stated.UOMLengthInMeters;
    const int code = in_degrees ? stated.GCS : stated.PCS;
    char *parameters = is_code(code) || in_degrees ? NULL : parameters_of(image, &stated);
    char *definition = is_code(code) ? giem_format("EPSG:%d", code) : giem_format("%s", parameters ? parameters : "");
    char *datum = parameters && is_code(stated.GCS) ? giem_format("EPSG:%d", stated.GCS) : NULL;
    if (is_code(code) || stated.Model == ModelTypeProjected) giem_take_system(request, definition, datum);
    GTIFFreeMemory(parameters);
    free(definition);
    free(datum);
    return in_degrees;
}

/* Of a pixel's middle, as north and east. */
static void find_position(const struct image *image, double row, double column, double position[2])
{
    uint16_t kind = RasterPixelIsArea;
    GTIFKeyGetSHORT(image->file.keys, GTRasterTypeGeoKey, &kind, 0, 1);
    position[0] = row + (kind == RasterPixelIsPoint ? 0 : 0.5);
    position[1] = column + (kind == RasterPixelIsPoint ? 0 : 0.5);
    if (!GTIFImageToPCS(image->file.keys, &position[1], &position[0]))
        giem_refuse(image->file.place, "is a TIFF that does not say where it lies; giem needs a GeoTIFF");
}

static bool pick_points(const struct image *image, struct giem_terrain_request *request, struct giem_picks picks[2])
{
    double first[2], step[2], metres = 1;
    struct giem_box range = giem_empty_box();
    find_position(image, 0, 0, first);
    for (size_t axis = 0; axis < 2; axis++) {
        double end[2];
        find_position(image, axis ? 0 : image->count[0], axis ? image->count[1] : 0, end);
        step[axis] = (end[axis] - first[axis]) / image->count[axis];
        if (!(fabs(end[1 - axis] - first[1 - axis]) < GIEM_PRINTED_ROUNDING * fabs(step[axis])))
            giem_refuse(image->file.place, "its rows do not run east; make them so with gdalwarp");
        giem_box_include_finite(&range, axis, first[axis]);
        giem_box_include_finite(&range, axis, end[axis]);
    }
    const bool says_degrees = take_system(image, request, &metres);
    const bool in_degrees = (says_degrees && request->coordinates == GIEM_AS_FILE_SAYS) ||
                            giem_looks_like_degrees(request, &range, fabs(step[0]));
    for (size_t axis = 0; axis < 2; axis++) {
        double *position = GIEM_NEW(double, image->count[axis]);
        for (size_t n = 0; n < image->count[axis]; n++)
            position[n] = (in_degrees ? 1 : metres) * (first[axis] + (double)n * step[axis]);
        picks[axis] = giem_pick_points(request, axis, position, image->count[axis], in_degrees);
        free(position);
    }
    return in_degrees;
}

/* Returns false for a block that was never written, which has no values. */
static bool read_block(const struct image *image, const size_t corner[2], void *block)
{
    TIFF *tiff = image->file.tiff;
    const size_t rows = TIFFIsTiled(tiff) ? image->block[0] : giem_min(image->block[0], image->count[0] - corner[0]);
    const tmsize_t bytes = (tmsize_t)(rows * image->block[1] * (image->bits >> 3U));
    const uint32_t number = TIFFIsTiled(tiff) ? TIFFComputeTile(tiff, (uint32_t)corner[1], (uint32_t)corner[0], 0, 0)
                                              : TIFFComputeStrip(tiff, (uint32_t)corner[0], 0);
    int damaged = 0;
    if (TIFFGetStrileByteCountWithErr(tiff, number, &damaged) == 0 && !damaged) return false;
    giem_tiff_check(&image->file, (TIFFIsTiled(tiff) ? TIFFReadEncodedTile(tiff, number, block, bytes)
                                                     : TIFFReadEncodedStrip(tiff, number, block, bytes)) == bytes);
    return true;
}

/* The picks from `first` on that lie in the same block as that one. */
static struct giem_range picks_in_block(const struct giem_picks *picks, size_t first, size_t block)
{
    size_t end = first;
    while (end < picks->count && picks->index[end] / block == picks->index[first] / block) end++;
    return (struct giem_range){first, end - first};
}

static void read_part(const struct image *image, const struct giem_picks picks[2], const struct giem_range part[2],
                      void *block, double *depth)
{
    size_t corner[2];
    for (size_t axis = 0; axis < 2; axis++)
        corner[axis] = picks[axis].index[part[axis].first] / image->block[axis] * image->block[axis];
    if (!read_block(image, corner, block)) return;
    for (size_t i = part[0].first; i < part[0].first + part[0].count; i++)
        for (size_t j = part[1].first; j < part[1].first + part[1].count; j++) {
            const double stored = sample_at(
                image, block, (picks[0].index[i] - corner[0]) * image->block[1] + picks[1].index[j] - corner[1]);
            if (stored != image->missing)
                depth[j * picks[0].count + i] =
                    giem_depth_of_elevation(image->scale * stored + image->offset, image->file.place);
        }
}

struct giem_terrain giem_read_geotiff(struct giem_terrain_request *request)
{
    struct image image = {.file = giem_tiff_open(request->path, NULL)};
    struct giem_picks picks[2];
    describe_samples(&image);
    describe_values(&image);
    const bool in_degrees = pick_points(&image, request, picks);
    const struct giem_terrain terrain = giem_terrain_on(picks, in_degrees);
    void *block = giem_allocate((size_t)image.block[0] * image.block[1], image.bits >> 3U);
    struct giem_range part[2] = {{0, 0}, {0, 0}};
    for (size_t i = 0; i < picks[0].count; i += part[0].count) {
        part[0] = picks_in_block(&picks[0], i, image.block[0]);
        for (size_t j = 0; j < picks[1].count; j += part[1].count) {
            part[1] = picks_in_block(&picks[1], j, image.block[1]);
            read_part(&image, picks, part, block, terrain.lattice.depth);
        }
    }
    void *const arrays[] = {block, picks[0].index, picks[1].index};
    for (size_t i = 0; i < GIEM_COUNT(arrays); i++) free(arrays[i]);
    giem_tiff_close(&image.file);
    return terrain;
}
