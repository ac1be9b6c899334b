/* Apparent resistivity and phase against period, and along a profile. */
#include <string.h>

#include "formats/plot/curves.h"
#include "formats/plot/layout.h"
#include "formats/plot/plots.h"
#include "formats/text/table.h"
#include "support/memory.h"

enum { SOUNDINGS_BY_DEFAULT = 4 };

static const char *const modes[2] = {"xy", "yx"};

static struct giem_chart mt_chart(struct giem_scale x)
{
    return (struct giem_chart){.x = x,
                               .y = {{"apparent resistivity (" GIEM_OHM_METRE ")", true, 4, false},
                                     {"phase (degrees; yx + 180)", false, 10, false}},
                               .panels = 2};
}

static void add_response(struct giem_curve *curve, double x, const struct giem_mt *mt, size_t period, size_t site,
                         size_t mode)
{
    const struct giem_transfer *transfer = &mt->transfer[period * mt->sites.count + site];
    giem_curve_add(curve, x, giem_apparent_resistivity(transfer->impedance[mode][1 - mode], mt->period[period]),
                   giem_folded_phase(transfer, mode));
}

/* On a profile, `position` gives each selected site's place, and only rows of that period count. */
static void add_reference(struct giem_chart *chart, const char *path, struct giem_selection *selection,
                          const double *position, double period)
{
    enum { SITE, PERIOD, VALUES };
    static const struct giem_column columns[] = {
        {"site name", GIEM_LABEL, true, NULL}, {"period", GIEM_TIME, true, NULL},
        {"rho_xy", GIEM_LABEL, false, NULL},   {"phase_xy", GIEM_LABEL, false, NULL},
        {"rho_yx", GIEM_LABEL, false, NULL},   {"phase_yx", GIEM_LABEL, false, NULL},
        {NULL, GIEM_LABEL, false, NULL}};
    const size_t first = chart->curves;
    for (size_t c = 0; c < first; c++) {
        struct giem_curve *curve =
            giem_chart_add(chart, c < 2 ? giem_format("reference %s", modes[c]) : NULL, chart->curve[c].colour);
        curve->reference = true;
        curve->dashed = c % 2;
    }
    struct giem_text text = giem_text_read(path, GIEM_LARGEST_TABLE, GIEM_NOWHERE);
    struct giem_table table = giem_table_open(&text, columns);
    if (!giem_table_has(&table, VALUES) && !giem_table_has(&table, VALUES + 2))
        giem_refuse(text.place, "a reference needs the columns site, period, and rho_xy or rho_yx");
    size_t used = 0;
    while (giem_table_next(&table)) {
        const size_t site = giem_names_find(&selection->names, giem_table_text(&table, SITE));
        const double own_period = giem_table_number(&table, PERIOD);
        if (site == SIZE_MAX || (position && fabs(own_period / period - 1) > 1e-3)) continue;
        double value[4];
        for (size_t v = 0; v < 4; v++)
            value[v] = *giem_table_text(&table, VALUES + v) ? giem_table_number(&table, VALUES + v) : NAN;
        for (size_t mode = 0; mode < 2; mode++)
            giem_curve_add(&chart->curve[first + (position ? 0 : 2 * site) + mode],
                           position ? position[site] : own_period, value[2 * mode],
                           remainder(value[2 * mode + 1] - 45, 180) + 45);
        used++;
    }
    if (used == 0) giem_warn(GIEM_IN(path), "has no row for the sites and the period that are drawn");
    giem_text_free(&text);
}

void giem_plot_sounding(struct giem_plot_request *request)
{
    struct giem_mt mt = giem_plot_read_mt(request);
    struct giem_selection selection = giem_select_sites(request, &mt.sites);
    struct giem_chart chart = mt_chart((struct giem_scale){"period (s)", true, 4, false});
    const size_t all = selection.count;
    selection.count = giem_min(all, request->sites ? GIEM_MOST_CURVES / 2 : SOUNDINGS_BY_DEFAULT);
    for (size_t i = 0; i < selection.count; i++) {
        const size_t site = selection.site[i] = selection.site[(2 * i + 1) * all / (2 * selection.count)];
        for (size_t mode = 0; mode < 2; mode++) {
            struct giem_curve *curve = giem_chart_add(&chart, giem_format("%s %s", mt.sites.name[site], modes[mode]),
                                                      selection.count > 1 ? i : mode);
            curve->dashed = mode;
            for (size_t p = 0; p < mt.periods; p++) add_response(curve, mt.period[p], &mt, p, site, mode);
        }
    }
    giem_selection_index(&selection, &mt.sites);
    if (request->reference) add_reference(&chart, request->reference, &selection, NULL, 0);
    char *title = selection.count < all ? giem_format("Soundings at %zu of %zu sites", selection.count, all)
                                        : giem_format("Soundings");
    giem_chart_draw(&chart, &request->figure, title);
    free(title);
    giem_selection_free(&selection);
    giem_mt_free(&mt);
}

/* A line along an axis shows that coordinate; any other, the distance from its start. */
static const char *place_along(const struct giem_sites *sites, const struct giem_selection *selection, double *position)
{
    static const char *const labels[] = {"north, x (km)", "east, y (km)", "depth, z (km)",
                                         "distance along the profile (km)"};
    const double *first = sites->point[selection->site[0]], *last = sites->point[selection->site[selection->count - 1]];
    size_t axis = 0;
    while (axis < 3 && fabs(last[axis] - first[axis]) < 0.999 * giem_distance(first, last)) axis++;
    for (size_t i = 0; i < selection->count; i++)
        position[i] = (axis < 3 ? sites->point[selection->site[i]][axis]
                                : giem_distance(first, sites->point[selection->site[i]])) /
                      1000;
    return labels[axis];
}

void giem_plot_profile(struct giem_plot_request *request)
{
    struct giem_mt mt = giem_plot_read_mt(request);
    struct giem_selection selection = giem_select_sites(request, &mt.sites);
    const size_t period = giem_plot_period(request, &mt);
    if (!request->sites) {
        const struct giem_range line = giem_longest_line(&mt.sites, selection.site, selection.count);
        memmove(selection.site, selection.site + line.first, line.count * sizeof *selection.site);
        selection.count = line.count;
    }
    double *position = GIEM_NEW(double, selection.count);
    struct giem_chart chart =
        mt_chart((struct giem_scale){place_along(&mt.sites, &selection, position), false, 0.01, false});
    for (size_t mode = 0; mode < 2; mode++) {
        struct giem_curve *curve = giem_chart_add(&chart, giem_format("%s", modes[mode]), mode);
        for (size_t i = 0; i < selection.count; i++)
            add_response(curve, position[i], &mt, period, selection.site[i], mode);
    }
    giem_selection_index(&selection, &mt.sites);
    if (request->reference) add_reference(&chart, request->reference, &selection, position, mt.period[period]);
    char *title = giem_format("Profile from %s to %s at %g s", mt.sites.name[selection.site[0]],
                              mt.sites.name[selection.site[selection.count - 1]], mt.period[period]);
    giem_chart_draw(&chart, &request->figure, title);
    free(title);
    free(position);
    giem_selection_free(&selection);
    giem_mt_free(&mt);
}
