/* A site's name, place and periods from an EMTF XML file. No entity is expanded, and nothing else is opened. */
#include <libxml/parser.h>
#include <string.h>
#include <strings.h>

#include "formats/foreign/listing.h"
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

static void list_site(struct giem_listing *listing, const xmlNode *site, const char *path)
{
    static const char *const names[2] = {"Latitude", "Longitude"};
    const xmlNode *location = child_of(site, "Location"), *elevation = child_of(location, "Elevation");
    double angle[2], point[3] = {0, 0, 0};
    for (size_t i = 0; i < 2; i++) {
        const xmlNode *node = child_of(location, names[i]);
        if (!node) giem_refuse(GIEM_IN(path), "has no Site/Location/%s", names[i]);
        if (!giem_parse_angle(text_of(node), &angle[i]))
            giem_refuse(place_of(node, path), "%s must be an angle in degrees, not '%.40s'", names[i], text_of(node));
    }
    struct giem_altitude altitude = {.from_ground = true, .place = place_of(location, path)};
    if (!giem_parse_number(text_of(elevation), &altitude.elevation)) altitude.elevation = 0;
    if (*attribute_of(elevation, "units"))
        altitude.elevation *= giem_unit_of(GIEM_LENGTH, attribute_of(elevation, "units"));
    giem_list_project(listing, angle[0], angle[1], altitude.place, point);
    const char *name = text_of(child_of(site, "Id"));
    char *stem = giem_stem_of(path);
    giem_list_site(listing, *name ? name : stem, point, altitude, false);
    free(stem);
}

static void list_periods(struct giem_listing *listing, const xmlNode *data, const char *path)
{
    size_t count = 0;
    for (const xmlNode *node = data ? data->children : NULL; node; node = node->next) {
        if (node->type != XML_ELEMENT_NODE || strcasecmp((const char *)node->name, "Period") != 0) continue;
        const struct giem_place place = place_of(node, path);
        const char *units = attribute_of(node, "units");
        const double seconds = *units ? giem_unit_of(GIEM_TIME, units) : 1, hertz = giem_unit_of(GIEM_FREQUENCY, units);
        if (seconds + hertz == 0) giem_refuse(place, "a period has the units '%.20s'; giem reads secs and Hz", units);
        giem_list_period(listing,
                         (seconds + hertz) * giem_number(attribute_of(node, "value"), "a period's value", place),
                         hertz > 0, place);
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

void giem_list_emtf(struct giem_listing *listing, const struct giem_text *text)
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
    if (listing->wants_periods) list_periods(listing, child_of(root, "Data"), path);
    if (listing->wants_sites) list_site(listing, child_of(root, "Site"), path);
    xmlFreeDoc(document);
    xmlFreeParserCtxt(parser);
}
