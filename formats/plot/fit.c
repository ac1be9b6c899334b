#include "formats/plot/fit.h"

#include "formats/netcdf/data_tensors.h"
#include "formats/plot/sheets.h"
#include "support/memory.h"

static void add_target(struct giem_chart *chart, double target, struct giem_span x)
{
    struct giem_curve *line = giem_chart_add(chart, giem_format("target"), chart->curves);
    line->dashed = true;
    giem_curve_add(line, (struct giem_point){.x = x.low, .y = {target}});
    giem_curve_add(line, (struct giem_point){.x = x.high, .y = {target}});
}

void giem_plot_misfit(struct giem_figure *figure, const struct giem_fit_picture *fit)
{
    struct giem_chart chart = {
        .x = {"iteration", .counts = true, .least = 5}, .y = {{"RMS", .logarithmic = true, .least = 2}}, .panels = 1};
    struct giem_curve *curve = giem_chart_add(&chart, giem_format("all data"), 0);
    for (size_t i = 0; i < fit->course->iterations; i++)
        giem_curve_add(curve, (struct giem_point){.x = (double)i, .y = {fit->course->history[i].rms}});
    add_target(&chart, fit->target, (struct giem_span){0, (double)fit->course->iterations - 1});
    giem_chart_draw(&chart, figure, "Misfit by iteration");
}

void giem_plot_misfit_by_period(struct giem_figure *figure, const struct giem_fit_picture *fit)
{
    static const char *const names[] = {"impedance", "tipper", "resistivity and phase", "phase tensor"};
    static const size_t first[] = {GIEM_IMPEDANCE, GIEM_TIPPER, GIEM_RHO_AND_PHASE, GIEM_TENSOR_OF_PHASE, GIEM_FIELD};
    struct giem_chart chart = {.x = giem_period_axis(), .y = {{"RMS", .least = 1}}, .panels = 1};
    struct giem_span periods = GIEM_NO_SPAN;
    for (size_t kind = 0; kind < GIEM_COUNT(names); kind++) {
        struct giem_curve *curve = giem_chart_add(&chart, giem_format("%s", names[kind]), kind);
        for (size_t p = 0; p < fit->measured->periods; p++) {
            const double period = fit->measured->period[p], x = giem_on_period_axis(period);
            const double rms = giem_rms_of(
                fit->measured, (struct giem_subset){GIEM_ALL_SITES, {period, period}, first[kind], first[kind + 1]});
            giem_span_include(&periods, x);
            giem_curve_add(curve, (struct giem_point){.x = x, .y = {rms}});
        }
    }
    add_target(&chart, fit->target, periods);
    giem_chart_draw(&chart, figure, "Misfit by period");
}

struct ranked {
    size_t site;
    double rms;
};

static int by_rms(const void *left, const void *right)
{
    const double a = ((const struct ranked *)left)->rms, b = ((const struct ranked *)right)->rms;
    return (a > b) - (a < b);
}

/* The first that the data have. */
static enum giem_view view_of(const struct giem_data *data)
{
    enum giem_view view = GIEM_VIEW_PHASE_TENSOR;
    for (size_t d = 0; d < data->count && view != GIEM_VIEW_OFF_DIAGONAL; d++) {
        const size_t measure = data->datum[d].measure;
        if (measure < GIEM_TENSOR_OF_PHASE) view = giem_is_tipper(measure) ? GIEM_VIEW_TIPPER : GIEM_VIEW_OFF_DIAGONAL;
    }
    return view;
}

void giem_plot_fit(struct giem_figure *figure, const struct giem_fit_picture *fit)
{
    const struct giem_sites *sites = &fit->measured->sites;
    const enum giem_view view = view_of(&fit->measured->data);
    struct giem_chart chart = giem_chart_of_view(view);
    struct ranked *ranked = GIEM_NEW(struct ranked, sites->count);
    size_t count = 0;
    for (size_t n = 0; n < sites->count; n++) {
        ranked[count] =
            (struct ranked){n, giem_rms_of(fit->measured, (struct giem_subset){n, {0, HUGE_VAL}, 0, GIEM_FIELD})};
        if (!isnan(ranked[count].rms)) count++;
    }
    qsort(ranked, count, sizeof *ranked, by_rms);
    const size_t shown = giem_min(count, 3);
    for (size_t i = 0; i < shown; i++)
        for (size_t mode = 0; mode < 2; mode++) {
            const struct ranked *own = &ranked[i * (count - 1) / giem_max(shown - 1, 1)];
            const char *name = giem_curve_names[view][mode];
            struct giem_curve *curve =
                giem_chart_add(&chart, giem_format("%.12s %s, RMS %.2f", sites->name[own->site], name, own->rms), i);
            curve->dashed = mode;
            giem_add_site_curve(curve, fit->measured, own->site, view, mode);
            curve = giem_chart_add(&chart, NULL, i);
            curve->dashed = mode;
            curve->measured = true;
            giem_add_site_curve(curve, fit->measured, own->site, view, mode);
        }
    giem_chart_draw(&chart, figure,
                    "Data (open marks) and prediction (lines) at the best, the middle and the worst site");
    free(ranked);
}
