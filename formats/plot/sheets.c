#include "formats/plot/sheets.h"

#include "formats/netcdf/data_tensors.h"
#include "formats/plot/soundings.h"
#include "support/memory.h"

enum { WIDTH = 1500, HEIGHT = 860 };

const char *const giem_curve_names[GIEM_VIEWS][2] = {{"xy", "yx"}, {"xx", "yy"}, {"Tx", "Ty"}, {"row x", "row y"}};

struct giem_chart giem_chart_of_view(enum giem_view view)
{
    struct giem_chart chart = giem_mt_chart(giem_period_axis());
    if (view == GIEM_VIEW_DIAGONAL) {
        chart.y[1] = (struct giem_axis){"phase (degrees)", .given = {-180, 180}};
    } else if (view == GIEM_VIEW_TIPPER) {
        chart.y[0] = (struct giem_axis){"tipper, real part", .least = 0.2};
        chart.y[1] = (struct giem_axis){"tipper, imaginary part", .least = 0.2};
    } else if (view == GIEM_VIEW_PHASE_TENSOR) {
        chart.y[0] = (struct giem_axis){"phase tensor, column x", .least = 0.5};
        chart.y[1] = (struct giem_axis){"phase tensor, column y", .least = 0.5};
    }
    return chart;
}

static struct giem_point point_of(const struct giem_gathered *gathered, double period, enum giem_view view, size_t mode,
                                  bool observed)
{
    static const size_t elements[2][2] = {{1, 2}, {0, 3}};
    const double *value = observed ? gathered->observed : gathered->predicted;
    struct giem_point point = {.x = giem_on_period_axis(period)};
    if (view >= GIEM_VIEW_TIPPER) {
        const size_t first = (view == GIEM_VIEW_TIPPER ? GIEM_TIPPER : GIEM_TENSOR_OF_PHASE) + 2 * mode;
        for (size_t panel = 0; panel < 2; panel++) {
            point.y[panel] = value[first + panel];
            point.error[panel] = observed ? gathered->error[first + panel] : 0;
        }
        return point;
    }
    const size_t element = elements[view][mode];
    struct giem_reading_at reading = giem_reading_of(gathered, value, element, period);
    /* A bar past this would fill the panel, and say no more. */
    reading.error = observed ? fmin(reading.error, 1) : 0;
    return giem_point_of(reading, point.x);
}

void giem_add_site_curve(struct giem_curve *curve, const struct giem_measured *measured, size_t site,
                         enum giem_view view, size_t mode)
{
    for (size_t d = 0, end = 0; d < measured->data.count; d = end) {
        struct giem_gathered gathered;
        end = d + 1;
        if (measured->data.datum[d].site != site) continue;
        end = giem_gather(measured, d, &gathered);
        const struct giem_point point =
            point_of(&gathered, measured->period[gathered.period], view, mode, curve->measured);
        if (!isnan(point.y[0]) || !isnan(point.y[1])) giem_curve_add(curve, point);
    }
}

/* Returns how many points it has added. */
static size_t fill_chart(struct giem_chart *chart, const struct giem_measured *measured, size_t site,
                         enum giem_view view)
{
    size_t points = 0;
    for (size_t mode = 0; mode < 2; mode++) {
        struct giem_curve *curve = giem_chart_add(chart, giem_format("%s", giem_curve_names[view][mode]), mode);
        curve->measured = true;
        curve->dashed = mode;
        giem_add_site_curve(curve, measured, site, view, mode);
        points += curve->count;
        if (!measured->predicted) continue;
        curve = giem_chart_add(chart, NULL, mode);
        curve->bare = true;
        giem_add_site_curve(curve, measured, site, view, mode);
    }
    return points;
}

static char *title_of(const struct giem_measured *measured, size_t site)
{
    struct giem_span rotation = GIEM_NO_SPAN;
    char axes[96] = "", fit[96] = "";
    for (const struct giem_observation *d = measured->data.datum; d < measured->data.datum + measured->data.count; d++)
        if (d->site == site) giem_span_include(&rotation, d->rotation);
    if (rotation.low > rotation.high) return giem_format("Site %s has no data", measured->sites.name[site]);
    if (rotation.high - rotation.low >= 1)
        snprintf(axes, sizeof axes, ", in axes turned by %.0f to %.0f degrees", rotation.low, rotation.high);
    else if (fabs(rotation.low) >= 1) snprintf(axes, sizeof axes, ", in axes turned by %.0f degrees", rotation.low);
    if (measured->predicted)
        snprintf(fit, sizeof fit, ": data (marks) and prediction (lines), RMS %.2f",
                 giem_rms_of(measured, (struct giem_subset){site, {0, HUGE_VAL}, 0, GIEM_FIELD}));
    return giem_format("Site %s%s%s", measured->sites.name[site], axes, fit);
}

static void draw_columns(const struct giem_figure *figure, const struct giem_measured *measured, size_t site,
                         struct giem_span periods)
{
    struct giem_chart chart[GIEM_VIEWS];
    size_t count = 0;
    for (enum giem_view view = GIEM_VIEW_OFF_DIAGONAL; view < GIEM_VIEWS; view++) {
        struct giem_chart own = giem_chart_of_view(view);
        own.key_above = true;
        own.x.given = periods;
        if (view == GIEM_VIEW_OFF_DIAGONAL) own.y[0].given = figure->look.values;
        if (view == GIEM_VIEW_OFF_DIAGONAL) own.y[1].given = figure->look.phases;
        const size_t points = fill_chart(&own, measured, site, view);
        /* A page must have a panel. */
        if (points || (count == 0 && view + 1 == GIEM_VIEWS)) chart[count++] = own;
        else giem_chart_free(&own);
    }
    for (size_t c = 0; c < count; c++) {
        giem_chart_draw_in(&chart[c], figure, giem_panel_column(giem_figure_area(figure, 0), c, count));
        giem_chart_free(&chart[c]);
    }
}

void giem_plot_sheets(struct giem_plot_request *request, const struct giem_measured *measured)
{
    struct giem_figure *figure = &request->figure;
    struct giem_selection selection = giem_select_sites(request, &measured->sites);
    struct giem_axis periods = giem_period_axis();
    const size_t pages = giem_figure_has_pages(figure) ? selection.count : 1;
    periods.data = GIEM_NO_SPAN;
    periods.given = figure->look.along;
    for (size_t p = 0; p < measured->periods; p++)
        giem_span_include(&periods.data, giem_on_period_axis(measured->period[p]));
    for (size_t page = 0; page < pages; page++) {
        char *title = title_of(measured, selection.site[page]);
        if (page == 0) giem_figure_begin(figure, WIDTH, HEIGHT, title);
        else giem_figure_turn_page(figure, title);
        draw_columns(figure, measured, selection.site[page], giem_axis_range(&periods));
        free(title);
    }
    giem_figure_end(figure);
    if (pages < selection.count)
        giem_note("this is the first of %zu sites; --sites chooses another, and a PDF has a page for each",
                  selection.count);
    giem_selection_free(&selection);
}
