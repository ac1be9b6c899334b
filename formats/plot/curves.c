#include "formats/plot/curves.h"

#include <string.h>

#include "support/memory.h"

/* Pixels beside the key's texts, for its samples of lines. */
#define ROOM_FOR_SAMPLES 60.0

/* A line with more points than this has no marks. */
enum { MOST_MARKED = 40, MOST_LETTERS_IN_KEY = 36 };
enum { WIDTH = 1000, HEIGHT_OF_ONE = 520, HEIGHT_OF_TWO = 760 };

struct giem_curve *giem_chart_add(struct giem_chart *chart, char *title, size_t colour)
{
    chart->curve = giem_grow(chart->curve, chart->curves, sizeof *chart->curve);
    struct giem_curve *curve = &chart->curve[chart->curves++];
    *curve = (struct giem_curve){.colour = colour};
    curve->title = title;
    return curve;
}

void giem_curve_add(struct giem_curve *curve, struct giem_point point)
{
    curve->point = giem_grow(curve->point, curve->count, sizeof point);
    curve->point[curve->count++] = point;
}

struct giem_axis giem_period_axis(void)
{
    const bool hertz = giem_speaks_hertz();
    return (struct giem_axis){
        .label = hertz ? "frequency (Hz)" : "period (s)", .logarithmic = true, .reversed = hertz, .least = 4};
}

double giem_on_period_axis(double period) { return giem_speaks_hertz() ? 1 / period : period; }

struct giem_chart giem_mt_chart(struct giem_axis x)
{
    return (struct giem_chart){.x = x,
                               .y = {{"apparent resistivity (" GIEM_OHM_METRE ")", .logarithmic = true, .least = 2},
                                     {"phase (degrees; yx + 180)", .least = 10}},
                               .panels = 2};
}

static int by_x(const void *left, const void *right)
{
    const double a = ((const struct giem_point *)left)->x, b = ((const struct giem_point *)right)->x;
    return (a > b) - (a < b);
}

static void follow_phase(struct giem_point *point, const struct giem_point *inner)
{
    if (isfinite(inner->y[1])) point->y[1] = inner->y[1] + remainder(point->y[1] - inner->y[1], 360);
}

static void unwrap(const struct giem_curve *curve)
{
    size_t start = 0;
    for (size_t i = 0; i < curve->count; i++)
        if (fabs(curve->point[i].x) < fabs(curve->point[start].x)) start = i;
    for (size_t i = start + 1; i < curve->count; i++) follow_phase(&curve->point[i], &curve->point[i - 1]);
    for (size_t i = start; i > 0; i--) follow_phase(&curve->point[i - 1], &curve->point[i]);
}

static bool shows(const struct giem_axis *axis, double value)
{
    return isfinite(value) && (value > 0 || !axis->logarithmic);
}

static struct giem_span error_range(const struct giem_axis *axis, double value, double error)
{
    if (!(error > 0)) return (struct giem_span){value, value};
    if (axis->logarithmic) return (struct giem_span){value * exp(-error), value * exp(error)};
    return (struct giem_span){value - error, value + error};
}

/* The columns are x, each panel's y, and then the two ends of each panel's error. */
static void write_curve(const struct giem_chart *chart, FILE *script, size_t number)
{
    const struct giem_curve *curve = &chart->curve[number];
    fprintf(script, "$curve%zu << END\n", number);
    for (const struct giem_point *point = curve->point; point < curve->point + curve->count; point++) {
        double y[GIEM_MOST_PANELS];
        fprintf(script, "%.9g", point->x);
        for (size_t panel = 0; panel < chart->panels; panel++) {
            y[panel] = shows(&chart->y[panel], point->y[panel]) ? point->y[panel] : NAN;
            fprintf(script, " %.9g", y[panel]);
        }
        for (size_t panel = 0; panel < chart->panels; panel++) {
            const struct giem_span range = error_range(&chart->y[panel], y[panel], point->error[panel]);
            fprintf(script, " %.9g %.9g", range.low, range.high);
        }
        fputc('\n', script);
    }
    fputs("END\n", script);
}

/* The vertical ranges go by the points that the horizontal axis shows, and not by their errors. */
static void find_ranges(struct giem_chart *chart)
{
    const struct giem_span given = chart->x.given;
    chart->x.data = chart->y[0].data = chart->y[1].data = chart->shades.data = GIEM_NO_SPAN;
    for (const struct giem_curve *curve = chart->curve; curve < chart->curve + chart->curves; curve++) {
        giem_span_include(&chart->shades.data, curve->shade);
        for (const struct giem_point *point = curve->point; point < curve->point + curve->count; point++) {
            if (giem_has_length(given) && (point->x < given.low || point->x > given.high)) continue;
            giem_span_include(&chart->x.data, point->x);
            for (size_t panel = 0; panel < chart->panels; panel++)
                if (shows(&chart->y[panel], point->y[panel])) giem_span_include(&chart->y[panel].data, point->y[panel]);
        }
    }
}

static void write_colour(const struct giem_chart *chart, FILE *script, const struct giem_curve *curve)
{
    if (chart->has_shades) fprintf(script, " lt 1 lc palette cb %.9g", curve->shade);
    else fprintf(script, " lt %zu", curve->colour + 1);
}

static void add_to_plot(const struct giem_chart *chart, const struct giem_figure *figure, size_t number, size_t panel)
{
    const struct giem_curve *curve = &chart->curve[number];
    const size_t column = 2 + panel, low = 2 + chart->panels + 2 * panel;
    FILE *script = figure->script;
    size_t shown = 0, with_error = 0;
    for (const struct giem_point *point = curve->point; point < curve->point + curve->count; point++) {
        if (!shows(&chart->y[panel], point->y[panel])) continue;
        shown++;
        if (point->error[panel] > 0) with_error++;
    }
    if (shown == 0) return;
    if (with_error) {
        fprintf(script, ", $curve%zu", number);
        if (curve->measured || shown == 1)
            fprintf(script, " using 1:%zu:%zu:%zu with yerrorbars pt -1 lw 1", column, low, low + 1);
        else fprintf(script, " using 1:%zu:%zu with filledcurves fs transparent solid 0.2 noborder", low, low + 1);
        write_colour(chart, script, curve);
        fputs(" notitle", script);
    }
    fprintf(script, ", $curve%zu using 1:%zu", number, column);
    write_colour(chart, script, curve);
    const bool crowded = curve->count > MOST_MARKED || (curve->bare && curve->count > 1);
    /* An open mark is wider than a line's own, so that it shows where the two agree. */
    if (curve->measured)
        fprintf(script, " lw 1 pt %d ps %s with points", curve->dashed ? 4 : 6, crowded ? "1.1" : "1.8");
    else fprintf(script, " dt %d with %s", curve->dashed ? 2 : 1, crowded ? "lines" : "linespoints");
    fputs(" title ", script);
    giem_figure_quote(figure, curve->title ? curve->title : "");
}

static double room_for_key(const struct giem_chart *chart)
{
    if (chart->shades.label) return GIEM_ROOM_FOR_BAR;
    size_t longest = 0;
    for (const struct giem_curve *curve = chart->curve; curve < chart->curve + chart->curves; curve++)
        if (curve->title) longest = giem_max(longest, strlen(curve->title));
    return ROOM_FOR_SAMPLES + GIEM_LETTER_WIDTH * (double)giem_min(longest, MOST_LETTERS_IN_KEY);
}

static void draw_panel(const struct giem_chart *chart, const struct giem_figure *figure, struct giem_panel part,
                       size_t panel)
{
    const struct giem_panel place = giem_panel_inside(giem_panel_row(part, panel, chart->panels));
    struct giem_axis x = chart->x;
    if (panel + 1 < chart->panels) x.label = NULL;
    giem_panel_begin(figure, place, &x, &chart->y[panel], NULL);
    if (chart->has_shades) giem_colour_bar(figure, place, &chart->shades);
    if (!chart->shades.label) fputs("unset colorbox\n", figure->script);
    if (panel == 0 && chart->key_above)
        fputs("set key at graph 0.5, 1.01 bottom center horizontal Left reverse samplen 2\n", figure->script);
    else if (panel == 0 && !chart->shades.label)
        fputs("set key at graph 1.01, 1 top left Left reverse samplen 3 maxcols 1\n", figure->script);
    fputs("plot NaN notitle", figure->script);
    for (size_t c = 0; c < chart->curves; c++) add_to_plot(chart, figure, c, panel);
    fputc('\n', figure->script);
}

void giem_chart_draw_in(struct giem_chart *chart, const struct giem_figure *figure, struct giem_panel part)
{
    for (size_t c = 0; c < chart->curves; c++) {
        const struct giem_curve *curve = &chart->curve[c];
        if (curve->count) qsort(curve->point, curve->count, sizeof *curve->point, by_x);
        if (chart->unwraps) unwrap(curve);
        write_curve(chart, figure->script, c);
    }
    find_ranges(chart);
    for (size_t panel = 0; panel < chart->panels; panel++) draw_panel(chart, figure, part, panel);
}

void giem_chart_free(struct giem_chart *chart)
{
    for (size_t c = 0; c < chart->curves; c++) {
        free(chart->curve[c].title);
        free(chart->curve[c].point);
    }
    free(chart->curve);
}

void giem_chart_draw(struct giem_chart *chart, struct giem_figure *figure, const char *title)
{
    chart->x.given = figure->look.along;
    chart->y[0].given = figure->look.values;
    chart->y[1].given = figure->look.phases;
    giem_figure_begin(figure, WIDTH, chart->panels > 1 ? HEIGHT_OF_TWO : HEIGHT_OF_ONE, title);
    giem_chart_draw_in(chart, figure, giem_figure_area(figure, room_for_key(chart)));
    giem_figure_end(figure);
    giem_chart_free(chart);
}
