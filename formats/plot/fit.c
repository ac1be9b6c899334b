#include "formats/plot/fit.h"

#include "formats/plot/curves.h"
#include "support/memory.h"

enum { ANY = -1 };

/* Which data count: those of one site and of one period, where these are not ANY, and of a range of measures. */
struct subset {
    ptrdiff_t site, period;
    size_t first, end;
};

/* Without the outliers; nan where there are no data. */
static double rms_of(const struct giem_misfit *misfit, struct subset subset)
{
    double sum = 0, count = 0;
    for (size_t d = 0; d < misfit->data->count; d++) {
        const struct giem_observation *datum = &misfit->data->datum[d];
        if ((subset.site != ANY && datum->site != (size_t)subset.site) ||
            (subset.period != ANY && datum->period != (size_t)subset.period))
            continue;
        if (datum->measure < subset.first || datum->measure >= subset.end || fabs(misfit->residual[d]) > misfit->cutoff)
            continue;
        sum += misfit->residual[d] * misfit->residual[d];
        count++;
    }
    return count > 0 ? sqrt(sum / count) : NAN;
}

static void add_target(struct giem_chart *chart, double target, struct giem_span x)
{
    struct giem_curve *line = giem_chart_add(chart, giem_format("target"), chart->curves);
    line->dashed = true;
    giem_curve_add(line, x.low, target, NAN);
    giem_curve_add(line, x.high, target, NAN);
}

void giem_plot_misfit(struct giem_figure *figure, const struct giem_fit_picture *fit)
{
    struct giem_chart chart = {.x = {"iteration", false, 5, false}, .y = {{"RMS", true, 2, false}}, .panels = 1};
    struct giem_curve *curve = giem_chart_add(&chart, giem_format("all data"), 0);
    for (size_t i = 0; i < fit->course->iterations; i++)
        giem_curve_add(curve, (double)i, fit->course->history[i].rms, NAN);
    add_target(&chart, fit->target, (struct giem_span){0, (double)fit->course->iterations - 1});
    giem_chart_draw(&chart, figure, "Misfit by iteration");
}

void giem_plot_misfit_by_period(struct giem_figure *figure, const struct giem_fit_picture *fit)
{
    static const char *const names[] = {"impedance", "tipper", "resistivity and phase", "phase tensor"};
    static const size_t first[] = {GIEM_IMPEDANCE, GIEM_TIPPER, GIEM_RHO_AND_PHASE, GIEM_TENSOR_OF_PHASE, GIEM_FIELD};
    struct giem_chart chart = {.x = {"period (s)", true, 4, false}, .y = {{"RMS", false, 1, false}}, .panels = 1};
    struct giem_span periods = GIEM_NO_SPAN;
    for (size_t kind = 0; kind < GIEM_COUNT(names); kind++) {
        struct giem_curve *curve = giem_chart_add(&chart, giem_format("%s", names[kind]), kind);
        for (size_t p = 0; p < fit->misfit->layout.periods; p++) {
            giem_span_include(&periods, fit->misfit->seconds[p]);
            giem_curve_add(curve, fit->misfit->seconds[p],
                           rms_of(fit->misfit, (struct subset){ANY, (ptrdiff_t)p, first[kind], first[kind + 1]}), NAN);
        }
    }
    add_target(&chart, fit->target, periods);
    giem_chart_draw(&chart, figure, "Misfit by period");
}

static double rms_at(const struct giem_misfit *misfit, size_t site)
{
    return rms_of(misfit, (struct subset){(ptrdiff_t)site, ANY, 0, GIEM_MEASURES});
}

void giem_plot_misfit_by_site(struct giem_figure *figure, const struct giem_fit_picture *fit)
{
    enum { MOST_NAMED = 150 };
    const struct giem_sites *sites = fit->sites;
    struct giem_span span[3] = {GIEM_NO_SPAN, GIEM_NO_SPAN, GIEM_NO_SPAN}; /* x, y and the rms */
    giem_figure_begin(figure, 1000, 860, 1, 1, "Misfit by site");
    fputs("$sites << END\n", figure->script);
    for (size_t n = 0; n < sites->count; n++) {
        const double values[3] = {sites->point[n][0] / 1000, sites->point[n][1] / 1000, rms_at(fit->misfit, n)};
        for (size_t i = 0; i < 3; i++) giem_span_include(&span[i], values[i]);
        fprintf(figure->script, "%.9g %.9g %.6g\n", values[1], values[0], values[2]);
    }
    fputs("END\nunset key\nset size ratio -1\n", figure->script);
    for (size_t n = 0; n < sites->count && sites->count <= MOST_NAMED; n++) {
        fputs("set label ", figure->script);
        giem_figure_quote(figure, sites->name[n]);
        fprintf(figure->script, " at %.9g, %.9g center offset 0, -1 font ',7'\n", sites->point[n][1] / 1000,
                sites->point[n][0] / 1000);
    }
    const double side = fmax(1e-3, fmax(span[0].high - span[0].low, span[1].high - span[1].low));
    giem_figure_axis(figure, "x", "east, y (km)", span[1], false, side / 2);
    giem_figure_axis(figure, "y", "north, x (km)", span[0], false, side / 2);
    giem_figure_axis(figure, "cb", "RMS", span[2], false, 0.2);
    fputs("plot $sites using 1:2:3 with points pt 7 ps 2.2 palette\n", figure->script);
    giem_figure_end(figure);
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

/* What the two panels show of one site: each of the two modes has a pair of measures. */
enum view { SOUNDING, TIPPER, TENSOR };

static enum view view_of(const struct giem_data *data)
{
    enum view view = TENSOR;
    for (size_t d = 0; d < data->count && view != SOUNDING; d++) {
        const size_t measure = data->datum[d].measure;
        if (measure < GIEM_TENSOR_OF_PHASE)
            view = measure >= GIEM_TIPPER && measure < GIEM_RHO_AND_PHASE ? TIPPER : SOUNDING;
    }
    return view;
}

/* The values are those of every measure at one period, with nan where there is no datum. */
static void add_point(struct giem_curve *curve, enum view view, size_t mode, double period,
                      const double value[GIEM_MEASURES])
{
    static const size_t first[] = {
        [SOUNDING] = GIEM_RHO_AND_PHASE, [TIPPER] = GIEM_TIPPER, [TENSOR] = GIEM_TENSOR_OF_PHASE};
    const double *z = &value[GIEM_IMPEDANCE + 2 + 2 * mode];
    double pair[2] = {value[first[view] + 2 * mode], value[first[view] + 2 * mode + 1]};
    if (view == SOUNDING && !isnan(z[0])) {
        pair[0] = giem_apparent_resistivity(z[0] + GIEM_I * z[1], period);
        pair[1] = giem_phase(z[0] + GIEM_I * z[1]);
    }
    if (view == SOUNDING) pair[1] = 45 + remainder(pair[1] - 45, 180);
    if (!isnan(pair[0]) || !isnan(pair[1])) giem_curve_add(curve, period, pair[0], pair[1]);
}

static void add_curve(struct giem_curve *curve, const struct giem_misfit *misfit, enum view view, size_t site,
                      size_t mode)
{
    const struct giem_data *data = misfit->data;
    for (size_t d = 0; d < data->count;) {
        const size_t period = data->datum[d].period;
        double value[GIEM_MEASURES];
        for (size_t measure = 0; measure < GIEM_MEASURES; measure++) value[measure] = NAN;
        for (; d < data->count && data->datum[d].period == period; d++)
            if (data->datum[d].site == site)
                value[data->datum[d].measure] = curve->reference ? data->datum[d].value : misfit->predicted[d];
        add_point(curve, view, mode, misfit->seconds[period], value);
    }
}

void giem_plot_fit(struct giem_figure *figure, const struct giem_fit_picture *fit)
{
    static const struct giem_scale scales[][2] = {
        [SOUNDING] = {{"apparent resistivity (" GIEM_OHM_METRE ")", true, 4, false},
                      {"phase (degrees)", false, 20, false}},
        [TIPPER] = {{"tipper, real part", false, 0.1, false}, {"tipper, imaginary part", false, 0.1, false}},
        [TENSOR] = {{"phase tensor, column x", false, 0.5, false}, {"phase tensor, column y", false, 0.5, false}}};
    const enum view view = view_of(fit->misfit->data);
    struct giem_chart chart = {
        .x = {"period (s)", true, 4, false}, .y = {scales[view][0], scales[view][1]}, .panels = 2};
    struct ranked *ranked = GIEM_NEW(struct ranked, fit->sites->count);
    size_t count = 0;
    for (size_t n = 0; n < fit->sites->count; n++) {
        ranked[count] = (struct ranked){n, rms_at(fit->misfit, n)};
        if (!isnan(ranked[count].rms)) count++;
    }
    qsort(ranked, count, sizeof *ranked, by_rms);
    const size_t shown = giem_min(count, 3);
    for (size_t i = 0; i < shown; i++)
        for (size_t mode = 0; mode < 2; mode++) {
            const struct ranked *own = &ranked[i * (count - 1) / giem_max(shown - 1, 1)];
            const char *name =
                view == SOUNDING ? (const char *const[]){"xy", "yx"}[mode] : (const char *const[]){"x", "y"}[mode];
            struct giem_curve *curve = giem_chart_add(
                &chart, giem_format("%.12s %s, RMS %.2f", fit->sites->name[own->site], name, own->rms), i);
            curve->dashed = mode;
            add_curve(curve, fit->misfit, view, own->site, mode);
            curve = giem_chart_add(&chart, NULL, i);
            curve->dashed = mode;
            curve->reference = true;
            add_curve(curve, fit->misfit, view, own->site, mode);
        }
    giem_chart_draw(&chart, figure,
                    "Data (open marks) and prediction (lines) at the best, the middle and the worst site");
    free(ranked);
}
