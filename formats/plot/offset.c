/* A controlled source's amplitude and phase against offset: as they are, or divided by those without the bodies. */
#include <string.h>

#include "fields/estimate.h"
#include "formats/netcdf/estimates.h"
#include "formats/netcdf/survey_files.h"
#include "formats/plot/curves.h"
#include "formats/plot/layout.h"
#include "formats/plot/plots.h"
#include "formats/text/table.h"
#include "support/memory.h"

/* A reference's period is the drawn one if it is this near, as a fraction. */
#define SAME_AS_REFERENCE 1e-3
/* Keeps the logarithm of a field that is zero finite. */
#define TINY_FIELD 1e-30

static const char *const field_names[GIEM_FIELDS] = {"ex", "ey", "ez", "hx", "hy", "hz"};

struct drawing {
    struct giem_plot_request *request;
    struct giem_chart chart;
    struct giem_sites sites;
    struct giem_selection selection;
    size_t field;
    size_t drawn, matching; /* pairs of a source and a period */
    bool on_line, normalised, has_errors;
    struct giem_text reference;
};

/* Horizontal, from the source's middle; on a line of sites, negative before the source. In km. */
static double offset_of(const struct drawing *d, const struct giem_source *source, size_t i)
{
    double middle[3];
    giem_source_middle(source, middle);
    const double *point = d->sites.point[d->selection.site[i]], *first = d->sites.point[d->selection.site[0]],
                 *last = d->sites.point[d->selection.site[d->selection.count - 1]];
    const double x = point[0] - middle[0], y = point[1] - middle[1];
    const double length = hypot(last[0] - first[0], last[1] - first[1]);
    return (d->on_line && length > 0 ? (x * (last[0] - first[0]) + y * (last[1] - first[1])) / length : hypot(x, y)) /
           GIEM_KM;
}

/* The strongest of H for a magnetic source or for sites in the air, else of the horizontal E. */
static size_t strongest_field(const struct drawing *d, const struct giem_source *source, const giem_complex *fields)
{
    const bool magnetic =
        d->sites.point[d->selection.site[0]][2] < 0 || source->type == GIEM_MAGNETIC_DIPOLE ||
        (source->points > 2 && giem_distance(source->point[0], source->point[source->points - 1]) == 0);
    double sum[GIEM_FIELDS] = {0};
    size_t best = magnetic ? GIEM_HX : GIEM_EX;
    for (size_t i = 0; i < d->selection.count; i++)
        for (size_t f = 0; f < GIEM_FIELDS; f++)
            sum[f] += log(fmax(cabs(fields[d->selection.site[i] * GIEM_FIELDS + f]), TINY_FIELD));
    const size_t last = magnetic ? GIEM_HZ : GIEM_EY;
    for (size_t f = best; f <= last; f++)
        if (sum[f] > sum[best]) best = f;
    return best;
}

/* The length of E or of H, whichever has the drawn component. */
static double length_of_vector(const struct drawing *d, const giem_complex *fields, size_t i)
{
    const giem_complex *vector = fields + d->selection.site[i] * GIEM_FIELDS + (d->field < GIEM_HX ? GIEM_EX : GIEM_HX);
    return sqrt(giem_norm2(vector[0]) + giem_norm2(vector[1]) + giem_norm2(vector[2]));
}

/* What a value at the selection's site is divided by. */
static giem_complex divisor_at(const struct drawing *d, const giem_complex *normal, size_t i)
{
    if (!d->normalised) return 1;
    const giem_complex own = normal[d->selection.site[i] * GIEM_FIELDS + d->field];
    return cabs(own) < GIEM_VANISHING * length_of_vector(d, normal, i) ? NAN : own;
}

/* The error is relative. */
static struct giem_point point_of(double offset, giem_complex value, double error)
{
    return (struct giem_point){offset, {cabs(value), giem_phase(value)}, {error, error / GIEM_DEGREE}};
}

static void add_reference(struct drawing *d, const struct giem_source *source, double period,
                          const giem_complex *normal)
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
    curve->measured = true;
    while (giem_table_next(&table)) {
        const size_t site = giem_names_find(&d->selection.names, giem_table_text(&table, SITE));
        if (site == SIZE_MAX || strcmp(giem_table_text(&table, SOURCE), source->name) != 0 ||
            fabs(giem_table_number(&table, PERIOD) / period - 1) > SAME_AS_REFERENCE)
            continue;
        const giem_complex value = giem_table_number(&table, REAL) + GIEM_I * giem_table_number(&table, IMAGINARY);
        giem_curve_add(curve, point_of(offset_of(d, source, site), value / divisor_at(d, normal, site), 0));
    }
    giem_text_free(&text);
}

/* Takes over a source's rows, which may be NULL. A site that it is not measured at gets nan. */
static void *at_all_sites(const struct drawing *d, size_t source, void *rows, size_t doubles)
{
    if (!rows || !giem_is_paired(&d->sites)) return rows;
    double *all = GIEM_NEW(double, d->sites.count *doubles);
    for (size_t i = 0; i < d->sites.count * doubles; i++) all[i] = NAN;
    for (size_t n = 0; n < giem_row_count(&d->sites, source); n++)
        memcpy(all + giem_site_of(&d->sites, source, n) * doubles, (double *)rows + n * doubles, doubles * sizeof *all);
    free(rows);
    return all;
}

static void add_source(struct drawing *d, const struct giem_file *file, const struct giem_source *source, size_t s)
{
    giem_complex *total = at_all_sites(d, s, giem_read_fields(file, s, GIEM_TOTAL), 2 * (size_t)GIEM_FIELDS),
                 *normal = at_all_sites(d, s, giem_read_fields(file, s, GIEM_NORMAL_PART), 2 * (size_t)GIEM_FIELDS);
    double *estimate = at_all_sites(d, s, giem_read_field_errors(file, s, GIEM_TOTAL), 1);
    if (d->field == GIEM_FIELDS) d->field = strongest_field(d, source, d->normalised ? normal : total);
    struct giem_curve *curve =
        giem_chart_add(&d->chart, giem_format("%s, %.4g Hz", source->name, 1 / file->lineage.period), d->drawn);
    for (size_t i = 0; i < d->selection.count; i++) {
        const size_t site = d->selection.site[i];
        const giem_complex value = total[site * GIEM_FIELDS + d->field];
        /* The estimate is of the whole vector, and all of it may fall on one component. */
        const double error = estimate ? estimate[site] * length_of_vector(d, total, i) / cabs(value) : 0;
        giem_curve_add(curve, point_of(offset_of(d, source, i), value / divisor_at(d, normal, i), fmin(error, 1)));
    }
    if (estimate) d->has_errors = true;
    if (!d->normalised) {
        curve = giem_chart_add(&d->chart, d->drawn ? NULL : giem_format("without bodies"), d->drawn);
        curve->dashed = true;
        for (size_t i = 0; i < d->selection.count; i++)
            giem_curve_add(curve,
                           point_of(offset_of(d, source, i), normal[d->selection.site[i] * GIEM_FIELDS + d->field], 0));
    }
    if (d->reference.data) add_reference(d, source, file->lineage.period, normal);
    d->drawn++;
    free(total);
    free(normal);
    free(estimate);
}

static void choose_sites(struct drawing *d, const struct giem_file *file)
{
    d->sites = giem_read_sites(file);
    d->selection = giem_select_sites(d->request, &d->sites);
    const struct giem_range line = d->request->sites
                                       ? giem_longest_line(&d->sites, d->selection.site, d->selection.count)
                                       : giem_profile_among(&d->sites);
    d->on_line = line.count == d->selection.count || (!d->request->sites && line.count >= GIEM_FEWEST_ON_PROFILE);
    if (d->on_line) {
        memmove(d->selection.site, d->selection.site + line.first, line.count * sizeof *d->selection.site);
        d->selection.count = line.count;
    }
    giem_selection_index(&d->selection, &d->sites);
}

static void draw_chart(struct drawing *d)
{
    const char name[3] = {d->field < GIEM_HX ? 'E' : 'H', "xyzxyz"[d->field], 0};
    char *label = d->normalised ? giem_format("%s over that without bodies", name)
                                : giem_format("amplitude of %s (%s/m)", name, d->field < GIEM_HX ? "V" : "A");
    char some[80] = "";
    if (d->drawn < d->matching) snprintf(some, sizeof some, ", %zu of %zu curves", d->drawn, d->matching);
    char *title =
        giem_format("%s at sites %s to %s%s%s", d->normalised ? "Normalised fields" : "Fields",
                    d->sites.name[d->selection.site[0]], d->sites.name[d->selection.site[d->selection.count - 1]], some,
                    d->has_errors ? " (bands: estimated error)" : "");
    d->chart.x = (struct giem_axis){d->on_line ? "offset along the line (km)" : "offset (km)", .least = 0.01};
    d->chart.y[0] = (struct giem_axis){label, .logarithmic = true, .least = d->normalised ? 1.02 : 4};
    d->chart.y[1] = (struct giem_axis){d->normalised ? "difference in phase (degrees)" : "phase (degrees)", .least = 1};
    giem_chart_draw(&d->chart, &d->request->figure, title);
    free(label);
    free(title);
}

static void plot_fields(struct giem_plot_request *request, bool normalised)
{
    struct drawing d = {.request = request,
                        .chart = {.panels = 2, .unwraps = true},
                        .field = giem_field_in_frequency(request),
                        .normalised = normalised};
    struct giem_series series = {0};
    if (request->reference) d.reference = giem_text_read(request->reference, GIEM_LARGEST_TABLE, GIEM_NOWHERE);
    for (size_t i = 0; i < request->paths; i++) {
        struct giem_file file = giem_file_open(request->path[i], "fields");
        struct giem_sources sources = giem_read_sources(&file);
        giem_series_admit(&series, &file);
        if (i == 0) choose_sites(&d, &file);
        for (size_t s = 0; s < sources.count; s++) {
            if (!giem_matches(request->source, sources.source[s].name)) continue;
            d.matching++;
            if (d.drawn < GIEM_LINE_COLOURS) add_source(&d, &file, &sources.source[s], s);
        }
        giem_sources_free(&sources);
        giem_file_close(&file);
    }
    if (d.drawn == 0) giem_refuse(GIEM_IN(request->path[0]), "has no source that matches '%s'", request->source);
    draw_chart(&d);
    free(series.period);
    giem_text_free(&d.reference);
    giem_selection_free(&d.selection);
    giem_sites_free(&d.sites);
}

void giem_plot_offset(struct giem_plot_request *request) { plot_fields(request, false); }

void giem_plot_normalised(struct giem_plot_request *request) { plot_fields(request, true); }
