#include "formats/survey/recognise.h"

#include <dirent.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

#include "formats/survey/readers.h"
#include "formats/text/text.h"
#include "support/memory.h"

enum { HEAD_BYTES = 4096, MOST_LINES_BEFORE_BLOCK = 40 };

static bool ends_in(const char *name, const char *endings)
{
    const char *ending = strrchr(name, '.');
    return ending && giem_is_among(ending, endings);
}

static int is_sounding(const struct dirent *entry)
{
    return entry->d_name[0] != '.' && ends_in(entry->d_name, "|.edi|.xml|.zmm|.zrr|.zss|.j|");
}

/* A folder often keeps a site's Z-file or J-file beside the EDI or XML file that was made from it. */
static bool is_converted(struct dirent *const *entry, size_t count, const char *name)
{
    const size_t stem = (size_t)(strrchr(name, '.') - name) + 1;
    if (ends_in(name, "|.edi|.xml|")) return false;
    for (size_t i = 0; i < count; i++)
        if (strncasecmp(entry[i]->d_name, name, stem) == 0 && giem_is_among(entry[i]->d_name + stem, "|edi|xml|"))
            return true;
    return false;
}

char **giem_survey_files(const char *path, struct giem_place from, size_t *count)
{
    struct dirent **entry = NULL;
    const int found = scandir(path, &entry, is_sounding, versionsort);
    *count = 0;
    if (found < 0) return NULL;
    if (found == 0)
        giem_refuse(from, "the folder %s has no .edi or .xml files, and no .zmm, .zrr, .zss or .j files", path);
    const size_t all = (size_t)found;
    char **file = GIEM_NEW(char *, all);
    for (size_t i = 0; i < all; i++)
        if (!is_converted(entry, all, entry[i]->d_name))
            file[(*count)++] = giem_format("%s%s%s", path, path[strlen(path) - 1] == '/' ? "" : "/", entry[i]->d_name);
    if (*count < all)
        giem_note("%s: %zu Z-files or J-files are left out, for the EDI or XML files of the same names", path,
                  all - *count);
    for (size_t i = 0; i < all; i++) free(entry[i]);
    free(entry);
    return file;
}

static bool head_has(const struct giem_text *text, const char *mark, const char *second_mark)
{
    char *head = giem_format("%.*s", HEAD_BYTES, text->data);
    const bool found = strcasestr(head, mark) && strcasestr(head, second_mark);
    free(head);
    return found;
}

/* Formats that giem does not read, by what their first lines hold. */
static void refuse_if_foreign(const struct giem_text *text)
{
    static const struct {
        const char *mark, *second_mark, *kind;
    } formats[] = {
        {"$Survey.", "", "an average file of Zonge (.avg)"},   {"$Rx.", "", "an average file of Zonge (.avg)"},
        {"\\AMTAVG", "", "an average file of Zonge (.avg)"},   {"Format:", "EMData_", "a data file of MARE2DEM"},
        {"Format:", "EMResp_", "a response file of MARE2DEM"}, {"Format:", "mare2dem", "a model file of MARE2DEM"},
    };
    for (size_t i = 0; i < GIEM_COUNT(formats); i++)
        if (head_has(text, formats[i].mark, formats[i].second_mark))
            giem_refuse(text->place,
                        "is %s, which giem does not read. It takes sites and periods from EDI, EMTF XML and ModEM data "
                        "files, from Z-files and J-files, and from tables",
                        formats[i].kind);
}

enum format { TABLE, MODEM, EDI, XML, ZFILE, JFILE };

/* Remarks count for nothing. Of the other lines, only the first few may come before a '>'. */
static enum format format_of(const struct giem_text *text)
{
    const char *line = text->data + strspn(text->data, " \t\n");
    if (*line == '<') return XML;
    for (size_t n = 0; n < MOST_LINES_BEFORE_BLOCK && *line && *line != '>'; n += *line != '#') {
        line += strcspn(line, "\n");
        line += strspn(line, " \t\n");
    }
    if (*line == '>' && strcasestr(text->data, ">HEAD")) return EDI;
    if (*line == '>') return line[strcspn(line, "=\n")] == '=' ? JFILE : MODEM;
    const bool is_zfile = head_has(text, "TRANSFER FUNCTIONS IN MEASUREMENT COORDINATES", "") ||
                          head_has(text, "number of channels", "number of frequencies");
    return is_zfile ? ZFILE : TABLE;
}

/* Only a plain file can be read twice. */
static bool is_netcdf(const char *path)
{
    struct stat status;
    char head[4] = "";
    FILE *file = stat(path, &status) == 0 && S_ISREG(status.st_mode) ? fopen(path, "rb") : NULL;
    if (!file) return false;
    const bool found = fread(head, 1, sizeof head, file) == sizeof head && memcmp(head, "\x89HDF", sizeof head) == 0;
    fclose(file);
    return found;
}

bool giem_holds_data(const char *path)
{
    struct stat status;
    if (stat(path, &status)) return false;
    if (S_ISDIR(status.st_mode) || is_netcdf(path)) return true;
    if (!S_ISREG(status.st_mode) || ends_in(path, "|.yaml|.yml|.json|")) return false;
    struct giem_text text = giem_text_read(path, GIEM_LARGEST_TABLE, GIEM_NOWHERE);
    const bool found = format_of(&text) != TABLE;
    if (!found) refuse_if_foreign(&text);
    giem_text_free(&text);
    return found;
}

static void list_text(struct giem_listing *listing, struct giem_text *text)
{
    static void (*const readers[])(struct giem_listing *, struct giem_text *) = {
        [TABLE] = giem_list_table, [MODEM] = giem_list_modem_data, [EDI] = giem_list_edi,
        [XML] = giem_list_emtf,    [ZFILE] = giem_list_zfile,      [JFILE] = giem_list_jfile};
    struct giem_records *records = listing->records;
    const enum format format = format_of(text);
    const size_t sites = listing->sites.count, first = records ? records->count : 0,
                 excluded = records ? records->excluded : 0;
    if (format == TABLE) refuse_if_foreign(text);
    if (format == TABLE && records && records->leniency != GIEM_DROP_FAULTS)
        giem_refuse(GIEM_IN(text->place.file),
                    "holds no data: it is no ModEM data file, EDI file, EMTF XML file, Z-file or J-file");
    readers[format](listing, text);
    if (!records || format == TABLE) return;
    records->modem_files += format == MODEM;
    records->raw_files += format != MODEM;
    bool has_values = records->excluded > excluded || listing->sites.count == sites;
    for (size_t r = first; r < records->count; r++) has_values = has_values || !isnan(records->record[r].value);
    if (!has_values && format != MODEM)
        giem_warn(GIEM_IN(text->place.file), "has no impedance, resistivity or tipper that can be used");
}

void giem_list_file(struct giem_listing *listing, const char *path, struct giem_place from)
{
    if (listing->records) {
        listing->records->files++;
        listing->records->sites = &listing->sites;
    }
    if (is_netcdf(path)) {
        giem_list_own_data(listing, path);
        return;
    }
    struct giem_text text = giem_text_read(path, GIEM_LARGEST_TABLE, from);
    list_text(listing, &text);
    giem_text_free(&text);
}
