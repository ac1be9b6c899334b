#include "formats/foreign/edi.h"

#include "config.h"
#include "formats/text/names.h"
#include "formats/text/output.h"
#include "support/memory.h"

/* The mark of a missing value, as the header names it. */
#define EMPTY 1e32

static void write_angle(FILE *stream, const char *key, double degrees)
{
    /* In decimal degrees: readers lose the sign of -0:30:00. */
    fprintf(stream, "  %s=%.8f\n", key, degrees);
}

static void write_head(FILE *stream, const struct giem_mt *mt, size_t n, const char *name)
{
    static const char *const channels[] = {"HX", "HY", "HZ", "EX", "EY"};
    const double *point = mt->sites.point[n];
    double geographic[2];
    giem_unproject(&mt->sites.frame, point, geographic);
    fprintf(stream,
            ">HEAD\n  DATAID=\"%s\"\n  ACQBY=\"giem\"\n  FILEBY=\"giem\"\n  PROGVERS=\"%s\"\n  STDVERS=\"SEG 1.0\"\n",
            name, PACKAGE_STRING);
    write_angle(stream, "LAT", geographic[0]);
    write_angle(stream, "LONG", geographic[1]);
    fprintf(stream, "  ELEV=%.3f\n  EMPTY=1.0E+32\n\n>INFO\n  MAXINFO=999\n  Modelled at %.3f m north, %.3f m east\n\n",
            0 - point[2], point[0], point[1]);
    fprintf(stream, ">=DEFINEMEAS\n  MAXCHAN=5\n  MAXRUN=999\n  MAXMEAS=9999\n  UNITS=M\n  REFTYPE=CART\n");
    write_angle(stream, "REFLAT", geographic[0]);
    write_angle(stream, "REFLONG", geographic[1]);
    fprintf(stream, "  REFELEV=%.3f\n\n", 0 - point[2]);
    for (int c = 0; c < 5; c++) {
        if (c < 3)
            fprintf(stream, ">HMEAS ID=100%d.001 CHTYPE=%s X=0 Y=0 Z=0 AZM=%d\n", c + 1, channels[c], c == 1 ? 90 : 0);
        else
            fprintf(stream, ">EMEAS ID=100%d.001 CHTYPE=%s X=0 Y=0 Z=0 X2=%d Y2=%d Z2=0\n", c + 1, channels[c], c == 3,
                    c == 4);
    }
    fprintf(stream, "\n>=MTSECT\n  SECTID=\"%s\"\n  NFREQ=%zu\n", name, mt->periods);
    for (int c = 0; c < 5; c++) fprintf(stream, "  %s=100%d.001\n", channels[c], c + 1);
}

static void write_block(FILE *stream, const char *heading, const double *values, size_t count)
{
    fprintf(stream, "\n>%s // %zu\n", heading, count);
    for (size_t i = 0; i < count; i++)
        fprintf(stream, " %16.8E%s", values[i], i % 4 == 3 || i + 1 == count ? "\n" : "");
}

static void write_site(FILE *stream, const struct giem_mt *mt, size_t n, const size_t *order,
                       const struct giem_convention *convention)
{
    enum { ELEMENTS = 6, PARTS = 3 };
    static const char *const elements[ELEMENTS] = {"ZXX", "ZXY", "ZYX", "ZYY", "TX", "TY"};
    static const char *const parts[2][PARTS] = {{"R ROT=ZROT", "I ROT=ZROT", ".VAR ROT=ZROT"},
                                                {"R.EXP ROT=TROT", "I.EXP ROT=TROT", "VAR.EXP ROT=TROT"}};
    const size_t count = mt->periods;
    /* The file's angles count from true north. */
    struct giem_convention turned = *convention;
    turned.rotation += giem_true_north(&mt->sites.frame, mt->sites.point[n]);
    double *frequency = GIEM_NEW(double, count), *rotation = GIEM_NEW(double, count),
           *values = GIEM_NEW(double, count *ELEMENTS *PARTS);
    for (size_t i = 0; i < count; i++) {
        const size_t response = order[i] * mt->sites.count + n;
        /* A scalar impedance cannot be turned, so the file states its axes. */
        const bool is_scalar = isnan(cabs(mt->transfer[response].impedance[0][0])) && convention->rotation == 0;
        const struct giem_datum datum =
            giem_express(&mt->transfer[response], is_scalar ? convention : &turned, response);
        frequency[i] = 1 / mt->period[order[i]];
        rotation[i] = is_scalar ? 0 - turned.rotation : convention->rotation;
        for (size_t e = 0; e < ELEMENTS; e++) {
            const giem_complex value = e < 4 ? giem_per_ohm(GIEM_FIELD_UNITS) * datum.transfer.impedance[e / 2][e % 2]
                                             : datum.transfer.tipper[e - 4];
            const double error = e < 4 ? giem_per_ohm(GIEM_FIELD_UNITS) * datum.impedance_error : datum.tipper_error;
            for (size_t part = 0; part < PARTS; part++)
                values[(e * PARTS + part) * count + i] =
                    isnan(cabs(value)) ? EMPTY : (const double[]){creal(value), cimag(value), error * error}[part];
        }
    }
    write_block(stream, "FREQ", frequency, count);
    for (size_t block = 0; block < (size_t)ELEMENTS * PARTS; block++) {
        const size_t e = block / PARTS;
        char heading[32];
        snprintf(heading, sizeof heading, "%s%s", elements[e], parts[e >= 4][block % PARTS]);
        if (block % PARTS == 0 && e % 4 == 0) write_block(stream, e ? "TROT" : "ZROT", rotation, count);
        write_block(stream, heading, values + block * count, count);
    }
    fprintf(stream, "\n>END\n");
    free(frequency);
    free(rotation);
    free(values);
}

void giem_write_edi(const char *folder, const struct giem_mt *mt, const struct giem_convention *convention)
{
    const struct giem_sites *sites = &mt->sites;
    char **files = giem_safe_names(sites->name, sites->count, "/\\:*?\"<>|"),
         **names = giem_safe_names(sites->name, sites->count, "\"=>");
    size_t *order = GIEM_NEW(size_t, mt->periods);
    for (size_t p = 0; p < mt->periods; p++) {
        size_t shorter = 0;
        for (size_t q = 0; q < mt->periods; q++) shorter += mt->period[q] < mt->period[p];
        order[shorter] = p;
    }
    giem_make_folder(folder);
    for (size_t n = 0; n < sites->count; n++) {
        char *path = giem_format("%s/%s.edi", folder, files[n]);
        struct giem_output output = giem_output_open(path);
        write_head(output.stream, mt, n, names[n]);
        write_site(output.stream, mt, n, order, convention);
        giem_output_close(&output);
        free(path);
    }
    giem_free_strings(files, sites->count);
    giem_free_strings(names, sites->count);
    free(order);
}
