#include "formats/foreign/recognise.h"

#include <dirent.h>
#include <string.h>
#include <strings.h>

#include "formats/foreign/survey_readers.h"
#include "support/memory.h"

enum { HEAD_BYTES = 4096, MOST_LINES_BEFORE_BLOCK = 40 };

static int is_sounding(const struct dirent *entry)
{
    const char *ending = strrchr(entry->d_name, '.');
    return entry->d_name[0] != '.' && ending && (strcasecmp(ending, ".edi") == 0 || strcasecmp(ending, ".xml") == 0);
}

char **giem_survey_files(const char *path, struct giem_place from, size_t *count)
{
    struct dirent **entry = NULL;
    const int found = scandir(path, &entry, is_sounding, versionsort);
    *count = found < 0 ? 0 : (size_t)found;
    if (found < 0) return NULL;
    if (found == 0) giem_refuse(from, "the folder %s has no .edi or .xml files", path);
    char **file = GIEM_NEW(char *, *count);
    for (size_t i = 0; i < *count; i++) {
        file[i] = giem_format("%s%s%s", path, path[strlen(path) - 1] == '/' ? "" : "/", entry[i]->d_name);
        free(entry[i]);
    }
    free(entry);
    return file;
}

/* Formats that giem does not read, by what their first lines hold. */
static void refuse_if_foreign(const struct giem_text *text)
{
    static const struct {
        const char *mark, *second_mark, *kind;
    } formats[] = {
        {"TRANSFER FUNCTIONS IN MEASUREMENT COORDINATES", "", "a Z-file of EMTF (.zmm, .zrr or .zss)"},
        {"number of channels", "number of frequencies", "a Z-file of EMTF (.zmm, .zrr or .zss)"},
        {">LATITUDE", ">LONGITUDE", "a J-file of BIRRP (.j)"},
        {"$Survey.", "", "an average file of Zonge (.avg)"},
        {"$Rx.", "", "an average file of Zonge (.avg)"},
        {"\\AMTAVG", "", "an average file of Zonge (.avg)"},
        {"Format:", "EMData_", "a data file of MARE2DEM"},
        {"Format:", "EMResp_", "a response file of MARE2DEM"},
        {"Format:", "mare2dem", "a model file of MARE2DEM"},
    };
    char *head = giem_format("%.*s", HEAD_BYTES, text->data);
    for (size_t i = 0; i < GIEM_COUNT(formats); i++)
        if (strcasestr(head, formats[i].mark) && strcasestr(head, formats[i].second_mark))
            giem_refuse(text->place,
                        "is %s, which giem does not read. It takes sites and periods from EDI, EMTF XML and ModEM data "
                        "files, and from tables",
                        formats[i].kind);
    free(head);
}

void giem_list_file(struct giem_listing *listing, const char *path, struct giem_place from)
{
    struct giem_text text = giem_text_read(path, GIEM_LARGEST_TABLE, from);
    const char *line = text.data + strspn(text.data, " \t\n");
    const bool is_xml = *line == '<';
    for (size_t n = 0; n < MOST_LINES_BEFORE_BLOCK && *line != '>'; n++) {
        line += strcspn(line, "\n");
        line += strspn(line, " \t\n");
    }
    const bool is_edi = *line == '>' && strcasestr(text.data, ">HEAD");
    if (!is_xml && !is_edi) refuse_if_foreign(&text);
    if (is_xml) giem_list_emtf(listing, &text);
    else if (is_edi) giem_list_edi(listing, &text);
    else if (*line == '>') giem_list_modem_data(listing, &text);
    else if (listing->records && !listing->records->lenient)
        giem_refuse(GIEM_IN(path), "holds no data: it is no ModEM data file, EDI file or EMTF XML file");
    else giem_list_table(listing, &text);
    if (listing->records) listing->records->files++;
    if (listing->records && (is_xml || is_edi)) listing->records->raw_files++;
    giem_text_free(&text);
}
