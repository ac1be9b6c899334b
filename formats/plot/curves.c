#include "formats/plot/curves.h"

#include "support/memory.h"

struct giem_curve *giem_chart_add(struct giem_chart *chart, char *title, size_t colour)
{
    chart->curve = giem_grow(chart->curve, chart->curves, sizeof *chart->curve);
    struct giem_curve *curve = &chart->curve[chart->curves++];
    *curve = (struct giem_curve){.colour = colour};
    curve->title = title;
    return curve;
}

void giem_curve_add(struct giem_curve *curve, double x, double upper, double lower)
{
    curve->point = giem_grow(curve->point, curve->count, sizeof *curve->point);
    double *point = curve->point[curve->count++];
    point[0] = x;
    point[1] = upper;
    point[2] = lower;
}

static int by_x(const void *left, const void *right)
{
    const double a = *(const double *)left, b = *(const double *)right;
    return (a > b) - (a < b);
}

static void unwrap(const struct giem_curve *curve, size_t column)
{
    size_t start = 0;
    for (size_t i = 0; i < curve->count; i++)
        start = fabs(curve->point[i][0]) < fabs(curve->point[start][0]) ? i : start;
    for (size_t step = 1; step < curve->count; step++) {
        const size_t i = start + step < curve->count ? start + step : curve->count - 1 - step;
        const double inner = curve->point[i > start ? i - 1 : i + 1][column];
        if (isfinite(inner)) curve->point[i][column] = inner + remainder(curve->point[i][column] - inner, 360);
    }
}

static bool shows(const struct giem_scale *scale, double value)
{
    return isfinite(value) && (value > 0 || !scale->logarithmic);
}

static void set_axis(const struct giem_chart *chart, const struct giem_figure *figure, size_t column, bool labelled)
{
    const struct giem_scale *scale = column ? &chart->y[column - 1] : &chart->x;
    struct giem_span span = GIEM_NO_SPAN;
    for (const struct giem_curve *curve = chart->curve; curve < chart->curve + chart->curves; curve++)
        for (size_t i = 0; i < curve->count; i++)
            if (shows(scale, curve->point[i][column])) giem_span_include(&span, curve->point[i][column]);
    giem_figure_axis(figure, column ? "y" : "x", labelled ? scale->label : " ", span, scale->logarithmic, scale->least);
}

static void draw_panel(const struct giem_chart *chart, const struct giem_figure *figure, size_t panel)
{
    FILE *script = figure->script;
    set_axis(chart, figure, 0, panel + 1 == chart->panels);
    set_axis(chart, figure, 1 + panel, true);
    fprintf(script, "set lmargin 12\nset rmargin 26\n%s\nplot NaN notitle",
            panel ? "unset key" : "set key at graph 1.01, 1 top left Left reverse samplen 3");
    for (size_t c = 0; c < chart->curves; c++) {
        const struct giem_curve *curve = &chart->curve[c];
        size_t shown = 0;
        for (size_t i = 0; i < curve->count; i++) shown += shows(&chart->y[panel], curve->point[i][1 + panel]);
        if (shown == 0) continue;
        fprintf(script, ", $curve%zu using 1:%zu lt %zu ", c, 2 + panel, curve->colour + 1);
        if (curve->reference) fprintf(script, "lw 1 pt %d ps 1.1 with points", curve->dashed ? 4 : 6);
        else fprintf(script, "dt %d with %s", curve->dashed ? 2 : 1, curve->count > 40 ? "lines" : "linespoints");
        fputs(" title ", script);
        giem_figure_quote(figure, curve->title ? curve->title : "");
    }
    fputc('\n', script);
}

void giem_chart_draw(struct giem_chart *chart, struct giem_figure *figure, const char *title)
{
    giem_figure_begin(figure, 1000, chart->panels > 1 ? 720 : 500, (int)chart->panels, 1, title);
    for (size_t c = 0; c < chart->curves; c++) {
        const struct giem_curve *curve = &chart->curve[c];
        if (curve->count) qsort(curve->point, curve->count, sizeof *curve->point, by_x);
        for (size_t panel = 0; panel < chart->panels; panel++)
            if (chart->y[panel].unwrap) unwrap(curve, 1 + panel);
        fprintf(figure->script, "$curve%zu << END\n", c);
        for (size_t i = 0; i < curve->count; i++)
            for (size_t column = 0; column <= chart->panels; column++)
                fprintf(figure->script, "%.9g%c",
                        !column || shows(&chart->y[column - 1], curve->point[i][column]) ? curve->point[i][column]
                                                                                         : NAN,
                        column < chart->panels ? ' ' : '\n');
        fputs("END\n", figure->script);
    }
    for (size_t panel = 0; panel < chart->panels; panel++) draw_panel(chart, figure, panel);
    giem_figure_end(figure);
    for (size_t c = 0; c < chart->curves; c++) {
        free(chart->curve[c].title);
        free(chart->curve[c].point);
    }
    free(chart->curve);
}
