#include "formats/foreign/modem_data.h"

#include <string.h>
#include <strings.h>

#include "formats/text/names.h"
#include "support/memory.h"

struct value {
    giem_complex value;
    double error;
};

static struct value value_of(const struct giem_datum *datum, enum giem_modem_type type, size_t component,
                             enum giem_units units, double period)
{
    const giem_complex(*z)[2] = datum->transfer.impedance;
    double tensor[2][2];
    if (type == GIEM_VERTICAL) return (struct value){datum->transfer.tipper[component], datum->tipper_error};
    if (type == GIEM_PHASE_TENSOR) {
        giem_phase_tensor(&datum->transfer, tensor);
        return (struct value){tensor[component / 2][component % 2], 2 * datum->relative_error};
    }
    if (type != GIEM_RHO_PHASE)
        return (struct value){giem_per_ohm(units) * z[component / 2][component % 2],
                              giem_per_ohm(units) * datum->impedance_error};
    const giem_complex off_diagonal = component < 2 ? z[0][1] : z[1][0];
    const double resistivity = giem_apparent_resistivity(off_diagonal, period);
    if (component % 2) return (struct value){giem_phase(off_diagonal), datum->relative_error / GIEM_DEGREE};
    return (struct value){resistivity, 2 * datum->relative_error * resistivity};
}

static void write_value(FILE *stream, enum giem_modem_type type, struct value value)
{
    if (isnan(cabs(value.value))) value = (struct value){0, GIEM_MODEM_NO_ERROR};
    fprintf(stream, " %16.8E", creal(value.value));
    if (giem_modem_kinds[type].is_complex) fprintf(stream, " %16.8E", cimag(value.value));
    fprintf(stream, " %14.6E", value.error > 0 ? value.error : GIEM_MODEM_NO_ERROR);
}

void giem_write_modem_heading(FILE *stream, struct giem_modem_heading heading, const struct giem_frame *frame,
                              const struct giem_convention *convention)
{
    static const char *const units[] = {
        [GIEM_OHM] = "Ohm", [GIEM_FIELD_UNITS] = "[mV/km]/[nT]", [GIEM_VOLT_PER_TESLA] = "[V/m]/[T]"};
    const struct giem_modem_kind *kind = &giem_modem_kinds[heading.type];
    double origin[2] = {frame->origin[0], frame->origin[1]};
    if (*frame->crs) giem_unproject(frame, (const double[2]){0, 0}, origin);
    fprintf(stream, "# Written by giem\n# Period(s) Code GG_Lat GG_Lon X(m) Y(m) Z(m) Component %s Error\n",
            kind->is_complex ? "Real Imag" : "Value");
    fprintf(stream, "> %s\n> exp(%ci\\omega t)\n> %s\n> %.2f\n", kind->name, convention->minus ? '-' : '+',
            heading.type <= GIEM_OFF_DIAGONAL ? units[convention->units] : "[]", heading.orientation);
    fprintf(stream, "> %.6f %.6f\n> %zu %zu\n", origin[0], origin[1], heading.periods, heading.sites);
}

void giem_write_modem_site(FILE *stream, double period, const char *code, const struct giem_sites *sites, size_t site)
{
    const double *point = sites->point[site];
    double geographic[2];
    giem_unproject(&sites->frame, point, geographic);
    fprintf(stream, "%.8E %s %.6f %.6f %.3f %.3f %.3f", period, code, geographic[0], geographic[1], point[0], point[1],
            point[2]);
}

static int by_period_site_and_measure(const void *left, const void *right)
{
    const struct giem_observation *a = left, *b = right;
    if (a->period != b->period) return a->period < b->period ? -1 : 1;
    if (a->site != b->site) return a->site < b->site ? -1 : 1;
    return (a->measure > b->measure) - (a->measure < b->measure);
}

/* In the row's units; 0 where there is no such datum. `wanted` has the period and the site. */
static double error_used(const struct giem_convention *convention, struct giem_observation wanted,
                         enum giem_modem_type type, size_t component)
{
    wanted.measure = giem_first_measure(type) + (giem_modem_kinds[type].is_complex ? 2 : 1) * component;
    const struct giem_observation *found = bsearch(&wanted, convention->errors->datum, convention->errors->count,
                                                   sizeof wanted, by_period_site_and_measure);
    return found ? found->error * (type <= GIEM_OFF_DIAGONAL ? giem_per_ohm(convention->units) : 1) : 0;
}

static void write_block(FILE *stream, const struct giem_mt *mt, char *const *codes, enum giem_modem_type type,
                        const struct giem_convention *convention)
{
    const struct giem_modem_kind *kind = &giem_modem_kinds[type];
    const struct giem_sites *sites = &mt->sites;
    struct giem_convention own = *convention;
    own.minus = own.minus && type != GIEM_PHASE_TENSOR;
    giem_write_modem_heading(stream, (struct giem_modem_heading){type, convention->rotation, mt->periods, sites->count},
                             &sites->frame, convention);
    for (size_t n = 0; n < sites->count; n++)
        for (size_t p = 0; p < mt->periods; p++) {
            const size_t response = p * sites->count + n;
            const struct giem_datum datum = giem_express(&mt->transfer[response], &own, response);
            for (size_t c = 0; c < 4; c++) {
                if (!kind->component[c]) continue;
                struct value value = value_of(&datum, type, c, convention->units, mt->period[p]);
                if (convention->errors)
                    value.error = error_used(convention, (struct giem_observation){.period = p, .site = n}, type, c);
                giem_write_modem_site(stream, mt->period[p], codes[n], sites, n);
                fprintf(stream, " %s", kind->component[c]);
                write_value(stream, type, value);
                fputc('\n', stream);
            }
        }
}

/* Fortran's list input ends a word at any of these, and mtpy a row at the last two. */
char **giem_modem_codes(const struct giem_sites *sites)
{
    return giem_safe_names(sites->name, sites->count, " ,;/*'\"#>");
}

void giem_write_modem_data(FILE *stream, const struct giem_mt *mt, const char *blocks,
                           const struct giem_convention *convention)
{
    bool wanted[GIEM_MODEM_TYPES] = {false};
    for (const char *block = blocks; *block; block += strspn(block, ",")) {
        const size_t length = strcspn(block, ",");
        size_t type = 0;
        while (type < GIEM_MODEM_TYPES && (strlen(giem_modem_kinds[type].option) != length ||
                                           strncasecmp(block, giem_modem_kinds[type].option, length) != 0))
            type++;
        if (type == GIEM_MODEM_TYPES)
            giem_refuse(GIEM_NOWHERE, "--blocks takes some of " GIEM_MODEM_BLOCKS ", not '%.*s'", (int)length, block);
        wanted[type] = true;
        block += length;
    }
    char **codes = giem_modem_codes(&mt->sites);
    for (enum giem_modem_type type = GIEM_FULL_IMPEDANCE; type < GIEM_MODEM_TYPES; type++)
        if (wanted[type]) write_block(stream, mt, codes, type, convention);
    giem_free_strings(codes, mt->sites.count);
}

/* The response that a row asks for, as period * sites + site. */
/* Only its period and its site. */
static struct giem_observation find_response(const struct giem_modem_reader *reader, const struct giem_mt *mt,
                                             const struct giem_names *names)
{
    char *code = giem_clean_name(reader->word[1], reader->text->place);
    const size_t n = giem_names_find(names, code);
    if (n == SIZE_MAX)
        giem_refuse(reader->text->place, "the site %s was not computed; give this file as the case's sites", code);
    if (hypot(mt->sites.point[n][0] - reader->point[0], mt->sites.point[n][1] - reader->point[1]) > 1)
        giem_refuse(reader->text->place, "the site %s was computed at (%g, %g), not here", code, mt->sites.point[n][0],
                    mt->sites.point[n][1]);
    free(code);
    size_t nearest = 0;
    for (size_t p = 1; p < mt->periods; p++)
        if (fabs(mt->period[p] - reader->period) < fabs(mt->period[nearest] - reader->period)) nearest = p;
    if (!(fabs(mt->period[nearest] - reader->period) < 1e-4 * reader->period))
        giem_refuse(reader->text->place, "the period %g s was not computed", reader->period);
    return (struct giem_observation){.period = nearest, .site = n};
}

static void fill_row(FILE *stream, const struct giem_modem_reader *reader, const struct giem_mt *mt,
                     struct giem_observation row, struct giem_convention convention)
{
    const size_t response = row.period * mt->sites.count + row.site;
    const struct giem_modem_kind *kind = &giem_modem_kinds[reader->type];
    const size_t error_column = giem_modem_error_column(reader);
    const size_t c = giem_modem_component(reader);
    convention.minus = reader->minus && reader->type != GIEM_PHASE_TENSOR; /* which ModEM gives one sign */
    convention.rotation = giem_modem_orientation(reader);
    const struct giem_datum datum = giem_express(&mt->transfer[response], &convention, response);
    struct value value = value_of(&datum, reader->type, c, reader->units, reader->period);
    /* Older versions of ModEM turn the phase of Zyx by half a circle, into the quadrant of Zxy's. */
    double old = 0;
    if (strcasecmp(kind->component[c], "PHSYX") == 0 && giem_parse_number(reader->word[GIEM_MODEM_VALUE], &old) &&
        old != 0 && fabs(old) < 90)
        value.value = remainder(creal(value.value) + 180, 360);
    const double given = giem_number(reader->word[error_column], "the error", reader->text->place);
    if (value.error == 0 || given < GIEM_MODEM_NO_ERROR / 10) value.error = fmax(value.error, given);
    convention.units = reader->units;
    if (convention.errors) value.error = error_used(&convention, row, reader->type, c);
    for (size_t w = 0; w < GIEM_MODEM_VALUE; w++) fprintf(stream, w ? " %s" : "%s", reader->word[w]);
    write_value(stream, reader->type, value);
    for (size_t w = error_column + 1; w < reader->words; w++) fprintf(stream, " %s", reader->word[w]);
    fputc('\n', stream);
}

void giem_fill_modem_template(FILE *stream, const char *path, const struct giem_mt *mt,
                              const struct giem_convention *convention)
{
    struct giem_text text = giem_text_read(path, GIEM_LARGEST_TABLE, GIEM_NOWHERE);
    struct giem_modem_reader reader = {.text = &text};
    struct giem_names names = {0};
    char **codes = giem_modem_codes(&mt->sites);
    for (size_t n = 0; n < mt->sites.count; n++) giem_names_add(&names, mt->sites.name[n], n);
    for (size_t n = 0; n < mt->sites.count; n++) giem_names_add(&names, codes[n], n);
    while (giem_modem_next(&reader)) {
        if (reader.words) fill_row(stream, &reader, mt, find_response(&reader, mt, &names), *convention);
        else if (*reader.line) fprintf(stream, "%s\n", reader.line);
    }
    if (reader.header_lines == 0) giem_refuse(GIEM_IN(path), "is no ModEM data file: it has no '>' lines");
    giem_names_free(&names);
    giem_free_strings(codes, mt->sites.count);
    giem_text_free(&text);
}
