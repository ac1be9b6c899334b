#include "formats/netcdf/gather.h"

#include <string.h>

#include "formats/netcdf/access.h"
#include "formats/netcdf/rows.h"
#include "formats/netcdf/survey_files.h"
#include "formats/netcdf/time_files.h"
#include "formats/text/names.h"
#include "model/pairs.h"
#include "support/memory.h"

struct gathering {
    struct giem_sources sources;
    struct giem_sites sites;
    struct giem_names names; /* of the sources */
    bool *has_source;
    struct giem_file file;
};

/* The groups differ in their sources, their sites and their grids. The sum of their grids' hashes stands for all. */
static struct giem_lineage lineage_of(const struct giem_inputs *whole, char *const *part, size_t parts)
{
    struct giem_lineage lineage = whole->lineage, shared = {0};
    for (size_t n = 0; n < parts; n++) {
        struct giem_file file = giem_file_open(part[n], "fields time");
        lineage.hash[GIEM_OF_GRID] += file.lineage.hash[GIEM_OF_GRID];
        file.lineage.hash[GIEM_OF_GRID] = file.lineage.hash[GIEM_OF_SOURCES] = file.lineage.hash[GIEM_OF_SITES] = 0;
        giem_require_kin(&file, &shared, part[0]);
        giem_lineage_merge(&shared, &file.lineage);
        giem_file_close(&file);
    }
    giem_lineage_merge(&lineage, &shared);
    return lineage;
}

static void create(struct gathering *g, const struct giem_file *first, const struct giem_lineage *lineage,
                   const char *output)
{
    if (giem_file_is(first, "fields")) {
        g->file = giem_fields_create(output, lineage, &g->sources, &g->sites);
    } else {
        struct giem_instrument instrument = giem_read_instrument(first);
        g->file = giem_time_create(output, lineage, &g->sources, &g->sites, &instrument);
        giem_instrument_free(&instrument);
    }
    snprintf(g->file.kind, sizeof g->file.kind, "%s", first->kind);
}

static bool is_same_sounding(const struct gathering *g, size_t whole, const struct giem_source *source,
                             const struct giem_sites *sites, size_t own)
{
    const struct giem_source *wanted = &g->sources.source[whole];
    bool same = giem_row_count(sites, own) == giem_row_count(&g->sites, whole) && source->points == wanted->points &&
                giem_distance(source->strength, wanted->strength) == 0;
    for (size_t p = 0; same && p < source->points; p++) same = giem_distance(source->point[p], wanted->point[p]) == 0;
    for (size_t n = 0; same && n < giem_row_count(sites, own); n++)
        same = giem_distance(sites->point[giem_site_of(sites, own, n)],
                             g->sites.point[giem_site_of(&g->sites, whole, n)]) == 0;
    return same;
}

/* The number of each of a part's sources among all. */
static size_t *match_sources(const struct gathering *g, const struct giem_file *part)
{
    struct giem_sources sources = giem_read_sources(part);
    struct giem_sites sites = giem_read_sites(part);
    size_t *number = GIEM_NEW(size_t, sources.count);
    for (size_t s = 0; s < sources.count; s++) {
        const char *name = sources.source[s].name;
        number[s] = giem_names_find(&g->names, name);
        if (number[s] == SIZE_MAX || !giem_is_paired(&sites) ||
            !is_same_sounding(g, number[s], &sources.source[s], &sites, s))
            giem_refuse(GIEM_IN(part->path), "is no group of this survey: its source %s or that source's sites differ",
                        name);
        if (g->has_source[number[s]])
            giem_refuse(GIEM_IN(part->path), "has the source %s, as an earlier file does", name);
        g->has_source[number[s]] = true;
    }
    giem_sources_free(&sources);
    giem_sites_free(&sites);
    return number;
}

/* How many doubles a variable has in each row; 0 for any other variable. */
static size_t doubles_in_row(const struct giem_file *file, const char *name)
{
    struct giem_shape_of shape = {0};
    int dimensions[GIEM_MOST_DIMENSIONS], pair = 0;
    if (giem_inquire(file, name, &shape) || shape.type != NC_DOUBLE || shape.rank == 0 ||
        nc_inq_dimid(file->id, "pair", &pair) || nc_inq_vardimid(file->id, shape.id, dimensions) ||
        dimensions[0] != pair)
        return 0;
    size_t doubles = 1;
    for (int d = 1; d < shape.rank; d++) doubles *= shape.length[d];
    return doubles;
}

/* An estimate has one number in a row. It is nan for a group that has none. */
static void add_estimate(const struct gathering *g, const struct giem_file *part, int id, const char *name)
{
    char long_name[NC_MAX_NAME + 1] = "";
    size_t length = 0;
    if (!nc_inq_attlen(part->id, id, "long_name", &length) && length < sizeof long_name)
        nc_get_att_text(part->id, id, "long_name", long_name);
    const size_t rows = giem_first_row(&g->sites, g->sources.count);
    double *unknown = GIEM_NEW(double, rows);
    for (size_t row = 0; row < rows; row++) unknown[row] = NAN;
    giem_put(&g->file, (struct giem_variable){name, "pair", "1", long_name, GIEM_DOUBLE}, unknown);
    free(unknown);
}

static void copy_rows(const struct gathering *g, const struct giem_file *part)
{
    const size_t sources = giem_dimension(part, "source");
    size_t *number = match_sources(g, part);
    char name[NC_MAX_NAME + 1] = "";
    for (int id = 0; nc_inq_varname(part->id, id, name) == NC_NOERR; id++) {
        const size_t doubles = doubles_in_row(part, name);
        if (doubles == 1 && !giem_has_variable(&g->file, name)) add_estimate(g, part, id, name);
        if (doubles == 0 || !giem_has_variable(&g->file, name)) continue;
        for (size_t s = 0; s < sources; s++) {
            double *rows = giem_get_rows(part, name, s, doubles);
            giem_put_rows(&g->file, name, number[s], rows);
            free(rows);
        }
    }
    free(number);
}

void giem_gather_groups(const struct giem_inputs *whole, char *const *part, size_t parts, const char *output)
{
    const struct giem_file *survey = giem_input(whole, "survey");
    const struct giem_lineage lineage = lineage_of(whole, part, parts);
    struct gathering g = {.sources = giem_read_sources(giem_input(whole, "sources")), .sites = giem_read_sites(survey)};
    if (!giem_is_paired(&g.sites))
        giem_refuse(GIEM_IN(survey->path), "has every source at every site, and so has no groups");
    g.has_source = GIEM_NEW(bool, g.sources.count);
    for (size_t s = 0; s < g.sources.count; s++) giem_names_add(&g.names, g.sources.source[s].name, s);
    for (size_t n = 0; n < parts; n++) {
        struct giem_file file = giem_file_open(part[n], n ? g.file.kind : "fields time");
        if (n == 0) create(&g, &file, &lineage, output);
        copy_rows(&g, &file);
        giem_file_close(&file);
    }
    for (size_t s = 0; s < g.sources.count; s++)
        if (!g.has_source[s])
            giem_refuse(GIEM_NOWHERE, "no file has the source %s; give those of all groups", g.sources.source[s].name);
    giem_file_commit(&g.file);
    free(g.has_source);
    giem_names_free(&g.names);
    giem_sites_free(&g.sites);
    giem_sources_free(&g.sources);
}
