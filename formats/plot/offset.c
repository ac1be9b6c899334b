/* A controlled source's amplitude and phase against offset. */
#include <string.h>

#include "formats/netcdf/survey_files.h"
#include "formats/plot/curves.h"
#include "formats/plot/layout.h"
#include "formats/plot/plots.h"
#include "formats/text/table.h"
#include "support/memory.h"

static const char *const field_names[GIEM_FIELDS] = {"ex", "ey", "ez", "hx", "hy", "hz"};

struct drawing {
    struct giem_plot_request *request;
    struct giem_chart chart;
    struct giem_sites sites;
    struct giem_selection selection;
    size_t field, drawn;
    bool on_line;
    struct giem_text reference;
};

/* Horizontal, from the source's middle; on a line of sites, negative before the source. In km. */
static double offset_of(const struct drawing *d, const struct giem_source *source, size_t i)
{
    const struct giem_box box = giem_source_box(source);
    const double *point = d->sites.point[d->selection.site[i]], *first = d->sites.point[d->selection.site[0]],
                 *last = d->sites.point[d->selection.site[d->selection.count - 1]];
    const double x = point[0] - (source->points ? (box.low[0] + box.high[0]) / 2 : 0),
                 y = point[1] - (source->points ? (box.low[1] + box.high[1]) / 2 : 0);
    const double length = hypot(last[0] - first[0], last[1] - first[1]);
    return (d->on_line && length > 0 ? (x * (last[0] - first[0]) + y * (last[1] - first[1])) / length : hypot(x, y)) /
           1000;
}

/* The strongest of H for a magnetic source or for sites in the air, else of the horizontal E. */
static size_t strongest_field(const struct drawing *d, const struct giem_source *source, const giem_complex *fields)
{
    const bool magnetic =
        d->sites.point[d->selection.site[0]][2] < 0 || source->type == GIEM_MAGNETIC_DIPOLE ||
        (source->points > 2 && giem_distance(source->point[0], source->point[source->points - 1]) == 0);
    double sum[GIEM_FIELDS] = {0};
    size_t best = magnetic ? GIEM_HX : GIEM_EX;
    for (size_t i = 0; i < d->selection.count * GIEM_FIELDS; i++)
        sum[i % GIEM_FIELDS] +=
            log(cabs(fields[d->selection.site[i / GIEM_FIELDS] * GIEM_FIELDS + i % GIEM_FIELDS]) + 1e-30);
    for (size_t f = best; f < (magnetic ? GIEM_FIELDS : GIEM_EZ); f++) best = sum[f] > sum[best] ? f : best;
    return best;
}

static void add_reference(struct drawing *d, const struct giem_source *source, double period)
{
    enum { SOURCE, SITE, PERIOD, REAL, IMAGINARY };
    char names[2][8];
    for (size_t part = 0; part < 2; part++)
        snprintf(names[part], sizeof names[part], "%s_%s", field_names[d->field], part ? "im" : "re");
    const struct giem_column columns[] = {{"source", GIEM_LABEL, true, NULL},  {"site", GIEM_LABEL, true, NULL},
                                          {"period", GIEM_TIME, true, NULL},   {names[0], GIEM_LABEL, false, NULL},
                                          {names[1], GIEM_LABEL, false, NULL}, {NULL, GIEM_LABEL, false, NULL}};
    struct giem_text text = d->reference;
    text.data = text.cursor = giem_duplicate(text.data, text.size + 1, 1);
    struct giem_table table = giem_table_open(&text, columns);
    struct giem_curve *curve = giem_chart_add(&d->chart, d->drawn ? NULL : giem_format("reference"), d->drawn);
    curve->reference = true;
    while (giem_table_next(&table)) {
        const size_t site = giem_names_find(&d->selection.names, giem_table_text(&table, SITE));
        if (site == SIZE_MAX || strcmp(giem_table_text(&table, SOURCE), source->name) != 0 ||
            fabs(giem_table_number(&table, PERIOD) / period - 1) > 1e-3)
            continue;
        const giem_complex value = giem_table_number(&table, REAL) + GIEM_I * giem_table_number(&table, IMAGINARY);
        giem_curve_add(curve, offset_of(d, source, site), cabs(value), giem_phase(value));
    }
    giem_text_free(&text);
}

static void add_source(struct drawing *d, const struct giem_file *file, const struct giem_source *source, size_t s)
{
    giem_complex *const fields[2] = {giem_read_fields(file, s, GIEM_TOTAL),
                                     giem_read_fields(file, s, GIEM_NORMAL_PART)};
    if (d->field == GIEM_FIELDS) d->field = strongest_field(d, source, fields[0]);
    for (size_t part = 0; part < 2; part++) {
        char *title = part ? (d->drawn ? NULL : giem_format("without bodies"))
                           : giem_format("%s, %.4g Hz", source->name, 1 / file->lineage.period);
        struct giem_curve *curve = giem_chart_add(&d->chart, title, d->drawn);
        curve->dashed = part;
        for (size_t i = 0; i < d->selection.count; i++) {
            const giem_complex value = fields[part][d->selection.site[i] * GIEM_FIELDS + d->field];
            giem_curve_add(curve, offset_of(d, source, i), cabs(value), giem_phase(value));
        }
        free(fields[part]);
    }
    if (d->reference.data) add_reference(d, source, file->lineage.period);
    d->drawn++;
}

static void choose_sites(struct drawing *d, const struct giem_file *file)
{
    d->sites = giem_read_sites(file);
    d->selection = giem_select_sites(d->request, &d->sites);
    const struct giem_range line = giem_longest_line(&d->sites, d->selection.site, d->selection.count);
    d->on_line = line.count == d->selection.count || (!d->request->sites && line.count >= 5);
    if (d->on_line) {
        memmove(d->selection.site, d->selection.site + line.first, line.count * sizeof *d->selection.site);
        d->selection.count = line.count;
    }
    giem_selection_index(&d->selection, &d->sites);
}

void giem_plot_offset(struct giem_plot_request *request)
{
    struct drawing d = {
        .request = request, .chart.panels = 2, .field = request->field ? request->field - 1 : GIEM_FIELDS};
    struct giem_series series = {0};
    if (request->reference) d.reference = giem_text_read(request->reference, GIEM_LARGEST_TABLE, GIEM_NOWHERE);
    for (size_t i = 0; i < request->paths; i++) {
        struct giem_file file = giem_file_open(request->path[i], "fields");
        struct giem_sources sources = giem_read_sources(&file);
        giem_series_admit(&series, &file);
        if (i == 0) choose_sites(&d, &file);
        for (size_t s = 0; s < sources.count && d.drawn < GIEM_MOST_CURVES / 2; s++)
            if (giem_matches(request->source, sources.source[s].name)) add_source(&d, &file, &sources.source[s], s);
        giem_sources_free(&sources);
        giem_file_close(&file);
    }
    if (d.drawn == 0) giem_refuse(GIEM_IN(request->path[0]), "has no source that matches '%s'", request->source);
    char *label =
        giem_format("amplitude of %c%c (%s/m)", "EH"[d.field / 3], "xyz"[d.field % 3], d.field < GIEM_HX ? "V" : "A");
    char *title = giem_format("Fields at sites %s to %s", d.sites.name[d.selection.site[0]],
                              d.sites.name[d.selection.site[d.selection.count - 1]]);
    d.chart.x = (struct giem_scale){d.on_line ? "offset along the line (km)" : "offset (km)", false, 0.01, false};
    d.chart.y[0] = (struct giem_scale){label, true, 4, false};
    d.chart.y[1] = (struct giem_scale){"phase (degrees)", false, 2, true};
    giem_chart_draw(&d.chart, &request->figure, title);
    free(label);
    free(title);
    free(series.period);
    giem_text_free(&d.reference);
    giem_selection_free(&d.selection);
    giem_sites_free(&d.sites);
}
