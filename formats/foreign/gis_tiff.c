/* Layers of an inverted model as the bands of a GeoTIFF. */
#include "formats/foreign/gis.h"
#include "formats/foreign/tiff.h"
#include "formats/text/output.h"
#include "support/memory.h"

static void put_transverse_mercator(GTIF *keys, const double origin[2])
{
    GTIFKeySet(keys, GTCitationGeoKey, TYPE_ASCII, 0, "Transverse Mercator about the survey's origin");
    GTIFKeySet(keys, GeographicTypeGeoKey, TYPE_SHORT, 1, GCS_WGS_84);
    GTIFKeySet(keys, GeogAngularUnitsGeoKey, TYPE_SHORT, 1, Angular_Degree);
    GTIFKeySet(keys, ProjectedCSTypeGeoKey, TYPE_SHORT, 1, KvUserDefined);
    GTIFKeySet(keys, ProjectionGeoKey, TYPE_SHORT, 1, KvUserDefined);
    GTIFKeySet(keys, ProjCoordTransGeoKey, TYPE_SHORT, 1, CT_TransverseMercator);
    GTIFKeySet(keys, ProjLinearUnitsGeoKey, TYPE_SHORT, 1, Linear_Meter);
    GTIFKeySet(keys, ProjNatOriginLatGeoKey, TYPE_DOUBLE, 1, origin[0]);
    GTIFKeySet(keys, ProjNatOriginLongGeoKey, TYPE_DOUBLE, 1, remainder(origin[1], 360));
    GTIFKeySet(keys, ProjScaleAtNatOriginGeoKey, TYPE_DOUBLE, 1, 1.0);
    GTIFKeySet(keys, ProjFalseEastingGeoKey, TYPE_DOUBLE, 1, 0.0);
    GTIFKeySet(keys, ProjFalseNorthingGeoKey, TYPE_DOUBLE, 1, 0.0);
}

static void put_place(const struct giem_tiff *file, const struct giem_pixels *pixels)
{
    TIFFSetField(file->tiff, TIFFTAG_GEOPIXELSCALE, 3, (const double[3]){pixels->size[1], pixels->size[0], 0});
    TIFFSetField(file->tiff, TIFFTAG_GEOTIEPOINTS, 6,
                 (const double[6]){0, 0, 0, pixels->corner[1], pixels->corner[0], 0});
    GTIFKeySet(file->keys, GTRasterTypeGeoKey, TYPE_SHORT, 1, RasterPixelIsArea);
    if (!pixels->system) return;
    GTIFKeySet(file->keys, GTModelTypeGeoKey, TYPE_SHORT, 1, ModelTypeProjected);
    if (*pixels->frame.crs)
        GTIFKeySet(file->keys, ProjectedCSTypeGeoKey, TYPE_SHORT, 1, (int)giem_epsg_code(pixels->system));
    else put_transverse_mercator(file->keys, pixels->frame.origin);
}

/* A GIS shows these beside each band's number. */
static void put_descriptions(const struct giem_tiff *file, const double *edge, const size_t *layer, size_t layers)
{
    char *text = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&text, &size);
    if (!stream) giem_fail("out of memory");
    fputs("<GDALMetadata>\n", stream);
    for (size_t band = 0; band < layers; band++)
        fprintf(
            stream,
            "<Item name=\"DESCRIPTION\" sample=\"%zu\" role=\"description\">resistivity, z from %.9g to %.9g m</Item>\n"
            "<Item name=\"UNITTYPE\" sample=\"%zu\" role=\"unittype\">ohm m</Item>\n",
            band, edge[layer[band]], edge[layer[band] + 1], band);
    fputs("</GDALMetadata>", stream);
    fclose(stream);
    TIFFSetField(file->tiff, TIFFTAG_GDAL_METADATA, text);
    free(text);
}

static void put_layout(const struct giem_tiff *file, const size_t count[2], size_t bands)
{
    const struct {
        uint32_t tag, value;
    } fields[] = {{TIFFTAG_IMAGELENGTH, (uint32_t)count[0]},
                  {TIFFTAG_IMAGEWIDTH, (uint32_t)count[1]},
                  {TIFFTAG_ROWSPERSTRIP, (uint32_t)count[0]},
                  {TIFFTAG_SAMPLESPERPIXEL, (uint32_t)bands},
                  {TIFFTAG_BITSPERSAMPLE, 32},
                  {TIFFTAG_SAMPLEFORMAT, SAMPLEFORMAT_IEEEFP},
                  {TIFFTAG_PLANARCONFIG, PLANARCONFIG_SEPARATE},
                  {TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISBLACK},
                  {TIFFTAG_COMPRESSION, COMPRESSION_LZW}};
    uint16_t *unspecified = GIEM_NEW(uint16_t, bands);
    for (size_t i = 0; i < GIEM_COUNT(fields); i++)
        giem_tiff_check(file, TIFFSetField(file->tiff, fields[i].tag, fields[i].value));
    if (bands > 1) TIFFSetField(file->tiff, TIFFTAG_EXTRASAMPLES, (int)bands - 1, unspecified);
    TIFFSetField(file->tiff, TIFFTAG_GDAL_NODATA, "nan");
    free(unspecified);
}

void giem_write_geotiff(const char *path, const struct giem_pixels *pixels, const size_t *layer, size_t layers)
{
    const struct giem_cube *mesh = &pixels->model->resistivity;
    const size_t count = pixels->count[0] * pixels->count[1];
    char *temporary = giem_begin_file(path);
    struct giem_tiff file = giem_tiff_open(path ? path : "standard output", temporary);
    float *image = GIEM_NEW(float, count);
    put_layout(&file, pixels->count, layers);
    put_place(&file, pixels);
    put_descriptions(&file, mesh->edge[2], layer, layers);
    for (size_t band = 0; band < layers; band++) {
        giem_fill_layer(pixels, mesh->conductivity, layer[band], image);
        giem_tiff_check(&file,
                        TIFFWriteEncodedStrip(file.tiff, (uint32_t)band, image, (tmsize_t)(count * sizeof *image)) > 0);
    }
    giem_tiff_close(&file);
    giem_finish_file(temporary, path);
    free(image);
}
