#include "formats/foreign/data_tables.h"

#include "formats/foreign/csv.h"
#include "formats/foreign/modem_data.h"
#include "formats/text/names.h"
#include "support/memory.h"

static double unit_of(size_t measure, const struct giem_convention *convention)
{
    return measure < GIEM_TIPPER ? giem_per_ohm(convention->units) : 1;
}

/* As in ModEM, the phase tensor keeps its sign. */
static double factor_of(size_t measure, const struct giem_convention *convention)
{
    return (convention->minus && measure % 2 && measure < GIEM_TENSOR_OF_PHASE ? -1 : 1) * unit_of(measure, convention);
}

void giem_write_data_csv(FILE *stream, const struct giem_measured *measured, const struct giem_convention *convention)
{
    fprintf(stream, "site,x,y,z,period,component,rotation,observed,error,latitude,longitude,elevation%s\n",
            measured->predicted ? ",predicted,residual" : "");
    for (size_t d = 0; d < measured->data.count; d++) {
        const struct giem_observation *datum = &measured->data.datum[d];
        const double factor = factor_of(datum->measure, convention);
        giem_write_site(stream, &measured->sites, datum->site);
        fprintf(stream, ",%.12g,%s,%.9g,%.9g,%.9g", measured->period[datum->period], giem_measure_names[datum->measure],
                datum->rotation, factor * datum->value, fabs(factor) * datum->error);
        giem_write_place(stream, &measured->sites.frame, measured->sites.point[datum->site]);
        fprintf(stream, ",%.9g", measured->elevation[datum->site]);
        if (measured->predicted)
            fprintf(stream, ",%.9g,%.9g", factor * measured->predicted[d], copysign(1, factor) * measured->residual[d]);
        fputc('\n', stream);
    }
}

/* The data of one of ModEM's blocks. */
struct block {
    struct giem_modem_heading heading;
    size_t first, end; /* the measures */
    bool one_rotation;
};

static struct block block_of(const struct giem_measured *measured, enum giem_modem_type type)
{
    const size_t first = giem_first_measure(type);
    struct block block = {{.type = type}, first, first + (type == GIEM_FULL_IMPEDANCE ? GIEM_TIPPER : 4), true};
    bool *has_site = GIEM_NEW(bool, measured->sites.count), *has_period = GIEM_NEW(bool, measured->periods);
    bool has_diagonal = false;
    for (const struct giem_observation *d = measured->data.datum; d < measured->data.datum + measured->data.count;
         d++) {
        if (d->measure < block.first || d->measure >= block.end) continue;
        if (block.heading.sites == 0) block.heading.orientation = round(100 * d->rotation) / 100;
        block.one_rotation = block.one_rotation && fabs(d->rotation - block.heading.orientation) < GIEM_ROUNDING;
        block.heading.sites += !has_site[d->site];
        block.heading.periods += !has_period[d->period];
        has_site[d->site] = has_period[d->period] = true;
        has_diagonal = has_diagonal || d->measure / 2 == 0 || d->measure / 2 == 3;
    }
    if (type == GIEM_FULL_IMPEDANCE && !has_diagonal) block.heading.type = GIEM_OFF_DIAGONAL;
    if (!block.one_rotation) block.heading.orientation = 0;
    free(has_site);
    free(has_period);
    return block;
}

/* The imaginary part is the datum after the real one. ModEM has the phase of Zyx in the third quadrant. */
static void write_row(FILE *stream, const struct block *block, const struct giem_observation *datum,
                      const struct giem_convention *convention)
{
    const struct giem_modem_kind *kind = &giem_modem_kinds[block->heading.type];
    const size_t measure = datum->measure;
    const double usual_phase = measure == GIEM_RHO_AND_PHASE + 1 ? 45 : -135;
    const double value =
        giem_is_phase(measure) ? usual_phase + remainder(datum->value - usual_phase, 180) : datum->value;
    fprintf(stream, " %s %16.8E", kind->component[(measure - block->first) / (kind->is_complex ? 2 : 1)],
            factor_of(measure, convention) * value);
    if (kind->is_complex) fprintf(stream, " %16.8E", factor_of(measure + 1, convention) * datum[1].value);
    fprintf(stream, " %14.6E", unit_of(measure, convention) * datum->error);
    const double x = datum->rotation, y = x + 90;
    if (!block->one_rotation)
        fprintf(stream, " %.3f %.3f %.3f %.3f", x, kind->is_complex ? y : x, kind->is_complex ? x : y, y);
    fputc('\n', stream);
}

static void write_block(FILE *stream, const struct giem_measured *measured, const struct block *block,
                        const struct giem_convention *convention)
{
    const struct giem_data *data = &measured->data;
    const size_t parts = giem_modem_kinds[block->heading.type].is_complex ? 2 : 1;
    char **codes = giem_modem_codes(&measured->sites);
    giem_write_modem_heading(stream, block->heading, &measured->sites.frame, convention);
    for (const struct giem_observation *d = data->datum; d + parts <= data->datum + data->count; d++) {
        if (d->measure < block->first || d->measure >= block->end || d->measure % parts) continue;
        giem_write_modem_site(stream, measured->period[d->period], codes[d->site], &measured->sites, d->site);
        write_row(stream, block, d, convention);
    }
    giem_free_strings(codes, measured->sites.count);
}

void giem_write_data_for_modem(FILE *stream, const struct giem_measured *measured,
                               const struct giem_convention *convention)
{
    for (enum giem_modem_type type = GIEM_FULL_IMPEDANCE; type < GIEM_MODEM_TYPES; type++) {
        if (type == GIEM_OFF_DIAGONAL) continue;
        const struct block block = block_of(measured, type);
        if (block.heading.sites) write_block(stream, measured, &block, convention);
    }
}
