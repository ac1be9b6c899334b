/* A site's name, place, periods and responses from an EDI file. */
#include <string.h>
#include <strings.h>

#include "formats/foreign/convention.h"
#include "formats/netcdf/cf.h"
#include "formats/survey/edi_blocks.h"
#include "formats/survey/readers.h"
#include "formats/text/heading.h"
#include "support/memory.h"

/* The keys of a site stand in either of two blocks. */
static struct giem_edi_value key_of(struct giem_edi_blocks file, const char *key)
{
    const struct giem_edi_value value = giem_edi_text(giem_edi_find(file, "HEAD"), key);
    return *value.text ? value : giem_edi_text(giem_edi_find(file, "=DEFINEMEAS"), key);
}

/* Sets the place where it finds the latitude. Returns whether it finds both angles. */
static bool read_angles(struct giem_edi_blocks file, const char *const keys[3], struct giem_sounding_site *site)
{
    struct giem_edi_value text[2] = {key_of(file, keys[0]), key_of(file, keys[1])};
    if (!*text[1].text) text[1] = key_of(file, keys[2]);
    if (!*text[0].text || !*text[1].text) return false;
    for (size_t i = 0; i < 2; i++)
        if (!giem_parse_angle(text[i].text, &site->geographic[i]))
            giem_refuse(text[i].place,
                        "a latitude or longitude must be in degrees, or degrees:minutes:seconds, not '%.40s'",
                        text[i].text);
    site->place = text[0].place;
    return true;
}

/* An elevation is only compared with the ground, so one that cannot be read is passed over. */
static double elevation_of(struct giem_edi_blocks file)
{
    const struct giem_edi_block *blocks[2] = {giem_edi_find(file, "HEAD"), giem_edi_find(file, "=DEFINEMEAS")};
    double elevation = 0, unit = 1;
    for (size_t b = 0; b < 2; b++) {
        const double stated[2] = {giem_edi_option(blocks[b], "ELEV"), giem_edi_option(blocks[b], "REFELEV")};
        for (size_t i = 0; i < 2; i++)
            if (elevation == 0 && !isnan(stated[i])) elevation = stated[i];
        if (strcasecmp(giem_edi_word(blocks[b], "UNITS").text, "FT") == 0) unit = giem_unit_of(GIEM_LENGTH, "ft");
    }
    return unit * elevation;
}

static size_t list_site(struct giem_listing *listing, struct giem_edi_blocks file, const char *path)
{
    static const char *const own[] = {"LAT", "LONG", "LON"}, *const reference[] = {"REFLAT", "REFLONG", "REFLON"};
    const struct giem_edi_value name = key_of(file, "DATAID"), datum = key_of(file, "DATUM");
    struct giem_sounding_site site = {name.text,          {NAN, NAN},    datum.text,
                                      elevation_of(file), GIEM_IN(path), "LAT and LONG"};
    /* Some programs leave zeros in the head, and give only the reference point. */
    if (!read_angles(file, own, &site) || (site.geographic[0] == 0 && site.geographic[1] == 0))
        read_angles(file, reference, &site);
    return giem_list_sounding(listing, &site);
}

/* In >HEAD, UNITS is as a rule that of lengths. */
static double ohms_of(struct giem_edi_blocks file)
{
    const struct giem_edi_value stated[] = {giem_edi_text(giem_edi_find(file, "INFO"), "transfer_function.units"),
                                            giem_edi_word(giem_edi_find(file, "ZXYR"), "UNITS"),
                                            giem_edi_text(giem_edi_find(file, "HEAD"), "UNITS")};
    enum giem_units units = GIEM_FIELD_UNITS;
    bool found = false;
    for (const struct giem_edi_value *value = stated; value < stated + GIEM_COUNT(stated); value++) {
        enum giem_units own = GIEM_FIELD_UNITS;
        if (giem_cf_metres(value->text) > 0 || giem_is_among(value->text, "|none|unknown|")) continue;
        if (!giem_units_named(value->text, &own))
            giem_refuse(value->place,
                        "the units '%.40s' are no length, and none of the impedance's " GIEM_IMPEDANCE_UNITS,
                        value->text);
        if (found && own != units)
            giem_warn(value->place, "states two different units of the impedance; '%.40s' is passed over", value->text);
        if (!found) units = own;
        found = true;
    }
    return 1 / giem_per_ohm(units);
}

static bool states_minus(struct giem_edi_blocks file)
{
    static const char *const titles[] = {"HEAD", "INFO", "=DEFINEMEAS", "=MTSECT"};
    for (size_t t = 0; t < GIEM_COUNT(titles); t++) {
        const struct giem_edi_block *block = giem_edi_find(file, titles[t]);
        if (!block) continue;
        for (size_t l = 0; l < block->lines; l++) {
            const char *sign = strcasestr(block->line[l].text, "SIGNCONVENTION");
            if (!sign) sign = strcasestr(block->line[l].text, "sign_convention");
            if (sign && strchr(sign, '-')) return true;
        }
    }
    return false;
}

static struct giem_edi_site conventions_of(struct giem_edi_blocks file)
{
    const struct giem_edi_block *head = giem_edi_find(file, "HEAD");
    const double declination = giem_edi_option(head, "DECLINATION");
    const bool from_magnetic = strcasestr(giem_edi_text(head, "COORDINATE_SYSTEM").text, "magnetic");
    return (struct giem_edi_site){.file = file,
                                  .empty = giem_edi_option(head, "EMPTY"),
                                  .ohms = ohms_of(file),
                                  .minus = states_minus(file),
                                  .declination = from_magnetic && !isnan(declination) ? declination : 0};
}

static size_t list_frequencies(struct giem_listing *listing, const struct giem_edi_block *block, double *stated,
                               struct giem_place *place)
{
    const struct giem_edi_numbers numbers = giem_edi_numbers_of(block, NAN);
    for (size_t f = 0; f < numbers.count; f++)
        giem_list_period(listing, numbers.entry[f].value, true,
                         (struct giem_place){place->file, numbers.entry[f].line});
    if (numbers.stated > 0) {
        *stated = numbers.stated;
        place->line = numbers.stated_line;
    }
    free(numbers.entry);
    return numbers.count;
}

/* Returns their number. */
static size_t list_periods(struct giem_listing *listing, struct giem_edi_blocks section)
{
    const struct giem_edi_block *frequencies = giem_edi_find(section, "FREQ");
    struct giem_place place = {section.block->place.file, giem_edi_word(section.block, "NFREQ").place.line};
    double stated = giem_edi_option(section.block, "NFREQ");
    size_t found = frequencies ? list_frequencies(listing, frequencies, &stated, &place) : 0;
    if (!frequencies || !listing->records)
        for (const struct giem_edi_block *block = section.block; block < section.block + section.count; block++) {
            if (!giem_edi_is(block, "SPECTRA")) continue;
            if (isnan(giem_edi_option(block, "FREQ"))) giem_refuse(block->place, "these spectra need a number as FREQ");
            giem_list_period(listing, giem_edi_option(block, "FREQ"), true, block->place);
            found += !frequencies;
        }
    if (found && stated > (double)found)
        giem_refuse(place, "is cut short: it states a count of %g frequencies, but has %zu", stated, found);
    if (stated > 0 && stated < (double)found)
        giem_warn(place, "states a count of %g frequencies, but has %zu; all are used", stated, found);
    return found;
}

/* From one title that begins with '=' to the next. */
static struct giem_edi_blocks section_at(struct giem_edi_blocks file, size_t first)
{
    size_t end = first + 1;
    while (end < file.count && *file.block[end].title != '=') end++;
    return (struct giem_edi_blocks){end - first, file.block + first};
}

/* Why a section is not read; NULL if it is. The first is the first section that was read, or NULL. */
static const char *fault_of_section(struct giem_edi_blocks section, bool has_responses,
                                    const struct giem_edi_block *first)
{
    if (strcasestr(section.block->title, "SECT") && !giem_is_among(section.block->title, "|=MTSECT|=SPECTRASECT|"))
        return "giem reads only >=MTSECT and >=SPECTRASECT";
    if (!giem_edi_find(section, "FREQ") && !giem_edi_find(section, "SPECTRA")) return "it has no frequencies";
    if (has_responses && !giem_edi_find(section, "FREQ")) return "the file also has responses";
    const struct giem_edi_value names[2] = {giem_edi_text(first, "SECTID"), giem_edi_text(section.block, "SECTID")};
    if (*names[0].text && *names[1].text && strcasecmp(names[0].text, names[1].text) != 0)
        return "its SECTID differs from the first one's, so it may be of another site";
    return NULL;
}

void giem_list_edi(struct giem_listing *listing, struct giem_text *text)
{
    const char *path = text->place.file;
    struct giem_edi_blocks file = giem_edi_blocks_of(text);
    struct giem_edi_site site = listing->records ? conventions_of(file) : (struct giem_edi_site){0};
    const struct giem_edi_block *first = NULL;
    size_t periods = 0;
    site.records = listing->records;
    site.site = listing->wants_sites ? list_site(listing, file, path) : 0;
    for (size_t b = 0; b < file.count && site.site != GIEM_EXCLUDED; b += section_at(file, b).count) {
        const struct giem_edi_blocks section = section_at(file, b);
        const char *fault = fault_of_section(section, listing->records && giem_edi_find(file, "FREQ"), first);
        if (fault && listing->records && strcasestr(section.block->title, "SECT"))
            giem_warn(section.block->place, "this section is left out: %s", fault);
        if (fault) continue;
        if (!first) first = section.block;
        if (listing->wants_periods || listing->records) periods += list_periods(listing, section);
        if (listing->records && giem_edi_find(section, "FREQ")) giem_edi_record_section(&site, section);
        else if (listing->records) giem_edi_record_spectra(&site, section);
    }
    if ((listing->wants_periods || listing->records) && periods == 0 && site.site != GIEM_EXCLUDED)
        giem_refuse(GIEM_IN(path), "has no >FREQ block to take the periods from");
    giem_edi_blocks_free(&file);
}
