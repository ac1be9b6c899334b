/* A site's name, place, periods and responses from an EMTF XML file. No entity is expanded, and nothing else is opened.
 */
#include <libxml/parser.h>
#include <string.h>
#include <strings.h>

#include "formats/foreign/convention.h"
#include "formats/survey/readers.h"
#include "formats/survey/sensors.h"
#include "formats/text/heading.h"
#include "support/memory.h"

/* The first child of that name; NULL where there is none, or no parent. */
static const xmlNode *child_of(const xmlNode *parent, const char *name)
{
    for (const xmlNode *node = parent ? parent->children : NULL; node; node = node->next)
        if (node->type == XML_ELEMENT_NODE && strcasecmp((const char *)node->name, name) == 0) return node;
    return NULL;
}

/* Only plain text counts. It is trimmed in place, and is empty where there is none. */
static const char *text_in(const xmlNode *children)
{
    for (const xmlNode *node = children; node; node = node->next)
        if ((node->type == XML_TEXT_NODE || node->type == XML_CDATA_SECTION_NODE) && node->content)
            return giem_trim((char *)node->content);
    return "";
}

static const char *text_of(const xmlNode *node) { return node ? text_in(node->children) : ""; }

static const char *attribute_of(const xmlNode *node, const char *name)
{
    for (const xmlAttr *attribute = node ? node->properties : NULL; attribute; attribute = attribute->next)
        if (strcasecmp((const char *)attribute->name, name) == 0) return text_in(attribute->children);
    return "";
}

static struct giem_place place_of(const xmlNode *node, const char *path)
{
    const long line = xmlGetLineNo(node);
    return (struct giem_place){path, line > 0 ? (size_t)line : 0};
}

static size_t list_site(struct giem_listing *listing, const xmlNode *site, const char *path)
{
    static const char *const names[2] = {"Latitude", "Longitude"};
    const xmlNode *location = child_of(site, "Location"), *elevation = child_of(location, "Elevation");
    struct giem_sounding_site own = {text_of(child_of(site, "Id")),
                                     {NAN, NAN},
                                     attribute_of(location, "datum"),
                                     0,
                                     location ? place_of(location, path) : GIEM_IN(path),
                                     "Site/Location/Latitude and Longitude"};
    for (size_t i = 0; i < 2; i++) {
        const xmlNode *node = child_of(location, names[i]);
        if (node && !giem_parse_angle(text_of(node), &own.geographic[i]))
            giem_refuse(place_of(node, path), "%s must be an angle in degrees, not '%.40s'", names[i], text_of(node));
    }
    if (!giem_parse_number(text_of(elevation), &own.elevation)) own.elevation = 0;
    if (*attribute_of(elevation, "units")) own.elevation *= giem_unit_of(GIEM_LENGTH, attribute_of(elevation, "units"));
    return giem_list_sounding(listing, &own);
}

static bool is_named(const xmlNode *node, const char *name)
{
    return node->type == XML_ELEMENT_NODE && strcasecmp((const char *)node->name, name) == 0;
}

static double seconds_of(const xmlNode *period, const char *path)
{
    const struct giem_place place = place_of(period, path);
    const char *units = attribute_of(period, "units");
    const double seconds = *units ? giem_unit_of(GIEM_TIME, units) : 1, hertz = giem_unit_of(GIEM_FREQUENCY, units);
    if (seconds + hertz == 0) giem_refuse(place, "a period has the units '%.20s'; giem reads secs and Hz", units);
    return giem_checked_period(
        (seconds + hertz) * giem_number(attribute_of(period, "value"), "a period's value", place), hertz > 0, place);
}

/* An element of the impedance or the tipper goes by its name, or by its two channels. */
struct element {
    const char *name, *output, *input;
};

static const xmlNode *value_in(const xmlNode *matrix, const struct element *element)
{
    for (const xmlNode *node = matrix ? matrix->children : NULL; node; node = node->next)
        if (is_named(node, "value") && (strcasecmp(attribute_of(node, "name"), element->name) == 0 ||
                                        (strcasecmp(attribute_of(node, "output"), element->output) == 0 &&
                                         strcasecmp(attribute_of(node, "input"), element->input) == 0)))
            return node;
    return NULL;
}

/* Reads so many numbers; those that are marked as missing become nan. */
static void read_numbers(const xmlNode *node, const char *path, size_t count, double *numbers)
{
    char *copy = giem_format("%s", text_of(node)), *word[2] = {copy, copy};
    for (char *c = copy; *c; c++)
        if (*c == '\n' || *c == ',') *c = ' ';
    if (giem_split(copy, word, 2) != count)
        giem_refuse(place_of(node, path), "this value must be %s",
                    count == 2 ? "a real and an imaginary part" : "one number");
    for (size_t i = 0; i < count; i++)
        numbers[i] = strcasestr(word[i], "nan") || strcasestr(word[i], "inf")
                         ? NAN
                         : giem_number(word[i], "a value", place_of(node, path));
    free(copy);
}

/* The first child with that attribute "name"; NULL where there is none. */
static const xmlNode *child_called(const xmlNode *parent, const char *name)
{
    for (const xmlNode *node = parent ? parent->children : NULL; node; node = node->next)
        if (node->type == XML_ELEMENT_NODE && strcasecmp(attribute_of(node, "name"), name) == 0) return node;
    return NULL;
}

/* In the units that a node states, or else `otherwise`. */
static double ohms_in(const xmlNode *node, const char *path, double otherwise)
{
    const char *units = attribute_of(node, "units");
    enum giem_units known = GIEM_FIELD_UNITS;
    if (!*units) return otherwise;
    if (!giem_units_named(units, &known))
        giem_refuse(place_of(node, path), "the impedance's units '%.40s' are none of " GIEM_IMPEDANCE_UNITS, units);
    return 1 / giem_per_ohm(known);
}

static double angle_in(const xmlNode *node, const char *attribute, const char *path)
{
    const char *text = attribute_of(node, attribute);
    return *text ? giem_number(text, "the orientation", place_of(node, path)) : NAN;
}

/* Responses that are not rotated to one pair of axes are in those of the sensors. */
static struct giem_sensors sensors_of(const xmlNode *root, const char *path)
{
    const xmlNode *orientation = child_of(child_of(root, "Site"), "Orientation"),
                  *layout = child_of(root, "SiteLayout");
    const xmlNode *inputs = child_of(layout, "InputChannels"), *outputs = child_of(layout, "OutputChannels");
    const double angle = angle_in(orientation, "angle_to_geographic_north", path);
    if (strcasecmp(text_of(orientation), "sitelayout") != 0 && (*text_of(orientation) || !isnan(angle)))
        return giem_sensors_along(isnan(angle) ? 0 : angle);
    const xmlNode *hx = child_called(inputs, "Hx") ? child_called(inputs, "Hx") : child_of(inputs, "Magnetic");
    return giem_settle_sensors((struct giem_sensors){{angle_in(hx, "orientation", path),
                                                      angle_in(child_called(inputs, "Hy"), "orientation", path)},
                                                     {angle_in(child_called(outputs, "Ex"), "orientation", path),
                                                      angle_in(child_called(outputs, "Ey"), "orientation", path)}},
                               layout ? place_of(layout, path) : GIEM_IN(path));
}

/* What holds for all of a file's responses. */
struct conventions {
    const char *path;
    struct giem_sensors sensors;
    double ohms;
    bool minus;
};

/* Of one channel with itself, in a matrix of covariances; nan where there is none. */
static double power_in(const xmlNode *matrix, const char *channel, const char *path)
{
    const xmlNode *value = value_in(matrix, &(struct element){channel, channel, channel});
    double parts[2] = {NAN, NAN};
    if (value) read_numbers(value, path, 2, parts);
    return parts[0];
}

/* A variance that is not given follows from the two covariances, as in a Z-file. */
static struct giem_measured_element element_of(const xmlNode *period, size_t e, const struct conventions *file)
{
    static const struct element elements[] = {{"Zxx", "Ex", "Hx"}, {"Zxy", "Ex", "Hy"}, {"Zyx", "Ey", "Hx"},
                                              {"Zyy", "Ey", "Hy"}, {"Tx", "Hz", "Hx"},  {"Ty", "Hz", "Hy"}};
    static const char *const tags[2][4] = {{"Z", "Z.VAR", "Z.RESIDCOV", "Z.INVSIGCOV"},
                                           {"T", "T.VAR", "T.RESIDCOV", "T.INVSIGCOV"}};
    const bool is_tipper = e >= GIEM_OF_IMPEDANCE;
    const xmlNode *matrix = child_of(period, tags[is_tipper][0]), *value = value_in(matrix, &elements[e]);
    const xmlNode *variance = value_in(child_of(period, tags[is_tipper][1]), &elements[e]);
    double parts[2] = {0, 0}, squared = NAN;
    if (!value) return (struct giem_measured_element){0};
    read_numbers(value, file->path, 2, parts);
    if (variance) read_numbers(variance, file->path, 1, &squared);
    else
        squared = power_in(child_of(period, tags[is_tipper][2]), elements[e].output, file->path) *
                  power_in(child_of(period, tags[is_tipper][3]), elements[e].input, file->path);
    const double unit = is_tipper ? 1 : ohms_in(matrix, file->path, file->ohms);
    return (struct giem_measured_element){true, unit * (parts[0] + GIEM_I * (file->minus ? -parts[1] : parts[1])),
                                          unit * giem_root_of_variance(squared), file->sensors,
                                          place_of(variance ? variance : value, file->path)};
}

static void record_site(struct giem_records *records, const xmlNode *root, size_t site, const char *path)
{
    const struct conventions file = {
        path, sensors_of(root, path),
        ohms_in(child_called(child_of(root, "DataTypes"), "Z"), path, 1 / giem_per_ohm(GIEM_FIELD_UNITS)),
        strchr(text_of(child_of(child_of(root, "ProcessingInfo"), "SignConvention")), '-')};
    const xmlNode *data = child_of(root, "Data");
    for (const xmlNode *node = data ? data->children : NULL; node; node = node->next) {
        struct giem_measured_element element[GIEM_ELEMENTS];
        if (!is_named(node, "Period")) continue;
        for (size_t e = 0; e < GIEM_ELEMENTS; e++) element[e] = element_of(node, e, &file);
        giem_record_elements(records, site, seconds_of(node, path), element);
    }
    for (const xmlNode *node = data ? data->next : NULL; node; node = node->next)
        if (is_named(node, "Data")) giem_warn(place_of(node, path), "this second section of Data is left out");
}

static void list_periods(struct giem_listing *listing, const xmlNode *data, const char *path)
{
    size_t count = 0;
    for (const xmlNode *node = data ? data->children : NULL; node; node = node->next) {
        if (!is_named(node, "Period")) continue;
        giem_list_period(listing, seconds_of(node, path), false, place_of(node, path));
        count++;
    }
    if (count == 0) giem_refuse(GIEM_IN(path), "has no Data/Period to take the periods from");
    double stated = 0;
    if (giem_parse_number(attribute_of(data, "count"), &stated) && stated != (double)count)
        giem_warn(place_of(data, path), "Data has the count %g, but holds %zu periods", stated, count);
}

/* Files of the archives have a bare & in their citations, which no XML parser takes. So every & is made a plain
 * character, unless it starts one of XML's own five entities or a character's number. */
static char *with_plain_ampersands(const char *text)
{
    static const char *const own[] = {"&amp;", "&lt;", "&gt;", "&quot;", "&apos;", "&#"};
    char *plain = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&plain, &size);
    if (!stream) giem_fail("out of memory");
    for (const char *c = text; *c; c++) {
        bool bare = *c == '&';
        for (size_t i = 0; bare && i < GIEM_COUNT(own); i++) bare = strncmp(c, own[i], strlen(own[i])) != 0;
        fputc(*c, stream);
        if (bare) fputs("amp;", stream);
    }
    fclose(stream);
    return plain;
}

void giem_list_emtf(struct giem_listing *listing, struct giem_text *text)
{
    const char *path = text->place.file;
    if (strstr(text->data, "<!ENTITY")) giem_refuse(text->place, "declares XML entities, which giem does not expand");
    char *plain = with_plain_ampersands(text->data);
    xmlParserCtxt *parser = xmlNewParserCtxt();
    if (!parser) giem_fail("out of memory");
    /* The text has been made UTF-8, whatever it declares. */
    xmlDoc *document = xmlCtxtReadMemory(parser, plain, (int)strlen(plain), NULL, "UTF-8",
                                         XML_PARSE_NONET | XML_PARSE_NOERROR | XML_PARSE_NOWARNING | XML_PARSE_NODICT |
                                             XML_PARSE_IGNORE_ENC | XML_PARSE_BIG_LINES);
    free(plain);
    if (!document) {
        const xmlError *error = xmlCtxtGetLastError(parser);
        const char *message = error && error->message ? error->message : "";
        giem_refuse((struct giem_place){path, error && error->line > 0 ? (size_t)error->line : 0},
                    "is not valid XML, and may be cut short: %.*s", (int)strcspn(message, "\n"), message);
    }
    const xmlNode *root = xmlDocGetRootElement(document);
    if (!root || strcasecmp((const char *)root->name, "EM_TF") != 0)
        giem_refuse(text->place, "is XML, but no EMTF file: its root is not EM_TF");
    const size_t site = listing->wants_sites ? list_site(listing, child_of(root, "Site"), path) : 0;
    if (listing->wants_periods && site != GIEM_EXCLUDED) list_periods(listing, child_of(root, "Data"), path);
    if (listing->records && site != GIEM_EXCLUDED) record_site(listing->records, root, site, path);
    xmlFreeDoc(document);
    xmlFreeParserCtxt(parser);
}
