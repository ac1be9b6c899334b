#include "formats/foreign/field_tables.h"

#include "formats/netcdf/estimates.h"
#include "formats/netcdf/survey_files.h"
#include "formats/netcdf/time_files.h"
#include "formats/text/table.h"
#include "layered/primary.h"
#include "model/pairs.h"
#include "support/memory.h"

struct table {
    FILE *stream;
    struct giem_sources sources;
    struct giem_sites sites;
    bool needs_primary;
    double rotation;
};

static struct table table_of(FILE *stream, const struct giem_file *file, enum giem_field_part part,
                             const struct giem_convention *convention)
{
    const struct table table = {stream, giem_read_sources(file), giem_read_sites(file),
                                part == GIEM_SECONDARY || convention->ppm, convention->rotation};
    for (size_t s = 0; s < table.sources.count && table.needs_primary; s++)
        if (!giem_has_primary(&table.sources.source[s]))
            giem_refuse(
                GIEM_IN(file->path),
                "source %s is no loop or magnetic dipole, so it has no primary field for ppm or for the secondary part",
                table.sources.source[s].name);
    return table;
}

static void free_table(struct table *table)
{
    giem_sources_free(&table->sources);
    giem_sites_free(&table->sites);
}

static void begin_row(const struct table *table, size_t source, size_t n, double period_or_time)
{
    giem_write_field(table->stream, table->sources.source[source].name);
    fputc(',', table->stream);
    giem_write_site(table->stream, &table->sites, giem_site_of(&table->sites, source, n));
    fprintf(table->stream, ",%.12g", period_or_time);
}

/* It stays 0 where the table needs none. */
static void add_primary(const struct table *table, size_t source, size_t n, double period,
                        giem_complex primary[GIEM_FIELDS])
{
    if (table->needs_primary)
        giem_add_free_fields(&table->sources.source[source], period,
                             table->sites.point[giem_site_of(&table->sites, source, n)], primary);
}

static void rotate(const struct table *table, giem_complex vector[3])
{
    const double c = cos(table->rotation * GIEM_DEGREE), s = sin(table->rotation * GIEM_DEGREE);
    const giem_complex x = vector[0], y = vector[1];
    vector[0] = c * x + s * y;
    vector[1] = c * y - s * x;
}

void giem_write_fields_csv(FILE *stream, const struct giem_file *file, enum giem_field_part part,
                           const struct giem_convention *convention, bool header)
{
    struct table table = table_of(stream, file, part, convention);
    if (header)
        fputs(
            "source,site,x,y,z,period,ex_re,ex_im,ey_re,ey_im,ez_re,ez_im,hx_re,hx_im,hy_re,hy_im,hz_re,hz_im,error\n",
            stream);
    for (size_t s = 0; s < table.sources.count; s++) {
        giem_complex *fields = giem_read_fields(file, s, part);
        double *error = giem_read_field_errors(file, s, part);
        for (size_t n = 0; n < giem_row_count(&table.sites, s); n++) {
            giem_complex primary[GIEM_FIELDS] = {0}, *own = fields + n * GIEM_FIELDS;
            add_primary(&table, s, n, file->lineage.period, primary);
            begin_row(&table, s, n, file->lineage.period);
            for (size_t first = 0; first < GIEM_FIELDS; first += 3) {
                for (size_t f = first; f < first + 3 && part == GIEM_SECONDARY; f++) own[f] -= primary[f];
                rotate(&table, own + first);
                rotate(&table, primary + first);
                const giem_complex unit = convention->ppm ? giem_millionth_of(primary + first) : 1;
                for (size_t f = first; f < first + 3; f++)
                    giem_write_complex(stream, convention->minus ? conj(own[f] / unit) : own[f] / unit);
            }
            giem_end_with_error(stream, error, n);
        }
        free(error);
        free(fields);
    }
    free_table(&table);
}

/* The primary E and dB/dt follow the current's rate of change, and B the current. */
static void write_gate(const struct table *table, const struct giem_gate_values *values,
                       const giem_complex primary[GIEM_FIELDS], const struct giem_gate_weights *weights)
{
    for (enum giem_vector vector = GIEM_ELECTRIC; vector < GIEM_VECTORS; vector++) {
        const double current = weights->of[vector != GIEM_MAGNETIC][GIEM_STEADY];
        giem_complex own[3];
        for (size_t axis = 0; axis < 3; axis++)
            own[axis] = values->of[vector][axis] - current * (vector == GIEM_ELECTRIC
                                                                  ? cimag(primary[GIEM_EX + axis])
                                                                  : GIEM_MU0 * creal(primary[GIEM_HX + axis]));
        rotate(table, own);
        for (size_t axis = 0; axis < 3; axis++)
            fprintf(table->stream, ",%.10g", isnan(creal(own[axis])) ? NAN : creal(own[axis]) + 0.0);
    }
}

void giem_write_time_csv(FILE *stream, const struct giem_file *file, enum giem_field_part part,
                         const struct giem_convention *convention)
{
    struct table table = table_of(stream, file, part, convention);
    struct giem_instrument instrument = giem_read_instrument(file);
    struct giem_gate_weights *weights = giem_weigh_gates(&instrument);
    fputs("source,site,x,y,z,time,ex,ey,ez,bx,by,bz,dbx_dt,dby_dt,dbz_dt,error\n", stream);
    for (size_t s = 0; s < table.sources.count; s++) {
        struct giem_gate_values *values = giem_read_gates(file, s, part);
        double *error = part == GIEM_TOTAL ? giem_read_gate_errors(file, s, GIEM_WHOLE_ERROR) : NULL;
        for (size_t n = 0; n < giem_row_count(&table.sites, s); n++) {
            giem_complex primary[GIEM_FIELDS] = {0};
            add_primary(&table, s, n, 2 * GIEM_PI, primary); /* at an omega of 1 */
            for (size_t f = 0; f < GIEM_FIELDS; f++) primary[f] *= giem_gain_of(&instrument, &table.sources.source[s]);
            for (size_t g = 0; g < instrument.gates; g++) {
                begin_row(&table, s, n, giem_gate_time(&instrument.gate[g]));
                write_gate(&table, &values[n * instrument.gates + g], primary, &weights[g]);
                giem_end_with_error(stream, error, n * instrument.gates + g);
            }
        }
        free(error);
        free(values);
    }
    free(weights);
    giem_instrument_free(&instrument);
    free_table(&table);
}
