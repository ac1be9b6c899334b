#include "formats/plot/slice.h"

#include "formats/plot/graticule.h"
#include "support/memory.h"

/* A section is drawn to scale if the exaggeration that would fill its room lies between these. */
#define LEAST_TO_SCALE 0.3
#define MOST_TO_SCALE 2.0

/* Of the view across a section: how far from it a site is still shown. */
#define NEAR_SECTION 0.05

/* From so many sites on, their marks are small. */
enum { MANY_SITES = 400 };

void giem_apply_view(const struct giem_look *look, struct giem_box *view)
{
    for (size_t axis = 0; axis < 3; axis++) {
        if (!giem_has_length(look->view[axis])) continue;
        view->low[axis] = look->view[axis].low;
        view->high[axis] = look->view[axis].high;
    }
}

/* The largest of 1, 2 and 5 times a power of ten that does not pass the value. */
static double round_below(double value)
{
    const double power = pow(10, floor(log10(value)));
    if (value >= 5 * power) return 5 * power;
    return value >= 2 * power ? 2 * power : power;
}

struct giem_panel giem_slice_begin(const struct giem_figure *figure, struct giem_panel room,
                                   const struct giem_slice *slice, const char *title)
{
    const size_t across = giem_slice_across(slice->normal), upright = giem_slice_upright(slice->normal);
    const double *low = slice->view.low, *high = slice->view.high;
    struct giem_axis horizontal = giem_earth_axis(across, (struct giem_span){low[across], high[across]});
    const struct giem_axis vertical = giem_earth_axis(upright, (struct giem_span){low[upright], high[upright]});
    if (slice->across) horizontal.label = slice->across;
    const double true_shape = (high[upright] - low[upright]) / (high[across] - low[across]);
    const double filling = (room.top - room.bottom) / (room.right - room.left) / true_shape;
    const bool is_plan = slice->normal == 2;
    const double exaggeration =
        is_plan || (filling >= LEAST_TO_SCALE && filling < MOST_TO_SCALE) ? 1 : round_below(filling);
    const struct giem_panel panel = giem_panel_of_shape(room, exaggeration * true_shape);
    char *whole = exaggeration == 1 ? giem_format("%s%s", title, is_plan ? "" : ", to scale")
                                    : giem_format("%s, vertical exaggeration %g", title, exaggeration);
    giem_panel_begin(figure, panel, &horizontal, &vertical, whole);
    if (is_plan && slice->frame) giem_draw_graticule(figure, panel, &slice->view, slice->frame);
    free(whole);
    return panel;
}

void giem_slice_write_box(const struct giem_figure *figure, const struct giem_slice *slice, struct giem_box box,
                          double value)
{
    const size_t axes[2] = {giem_slice_across(slice->normal), giem_slice_upright(slice->normal)};
    struct giem_span shown[2];
    for (size_t i = 0; i < 2; i++) {
        shown[i] = giem_in_km((struct giem_span){fmax(box.low[axes[i]], slice->view.low[axes[i]]),
                                                 fmin(box.high[axes[i]], slice->view.high[axes[i]])});
        if (!giem_has_length(shown[i])) return;
    }
    fprintf(figure->script, "%.9g %.9g %.9g %.9g %.7g\n", shown[0].low, shown[0].high, shown[1].low, shown[1].high,
            value);
}

static void write_point(FILE *script, const double point[3])
{
    fprintf(script, "%.9g %.9g %.9g\n", point[0] / GIEM_KM, point[1] / GIEM_KM, point[2] / GIEM_KM);
}

void giem_write_survey_marks(const struct giem_figure *figure, const struct giem_sites *sites,
                             const struct giem_sources *sources)
{
    fputs("$sites << END\n", figure->script);
    for (size_t n = 0; n < sites->count; n++) write_point(figure->script, sites->point[n]);
    fputs("END\n$sources << END\n", figure->script);
    for (size_t s = 0; s < sources->count; s++) {
        for (size_t p = 0; p < sources->source[s].points; p++) write_point(figure->script, sources->source[s].point[p]);
        /* A blank row ends a wire's line. */
        fputc('\n', figure->script);
    }
    fputs("END\n", figure->script);
}

void giem_slice_add_survey(const struct giem_figure *figure, const struct giem_slice *slice, double position,
                           const struct giem_sites *sites, const struct giem_sources *sources)
{
    const size_t across = giem_slice_across(slice->normal) + 1, upright = giem_slice_upright(slice->normal) + 1;
    const double size = sites->count >= MANY_SITES ? 0.3 : 0.9;
    const size_t normal = slice->normal;
    const double near = NEAR_SECTION * (slice->view.high[normal] - slice->view.low[normal]);
    const bool all = normal == 2 || isnan(position);
    bool any = false;
    for (size_t n = 0; n < sites->count; n++) any = any || all || fabs(sites->point[n][normal] - position) < near;
    char *column = all ? giem_format("%zu", across)
                       : giem_format("(abs($%zu - %.9g) <= %.9g ? $%zu : NaN)", normal + 1, position / GIEM_KM,
                                     near / GIEM_KM, across);
    /* Each mark has a rim, so that it shows on any colour. */
    if (any)
        fprintf(figure->script,
                ", $sites using %s:%zu with points pt 11 ps %g lc 'white', '' using %s:%zu with points pt 10 ps %g "
                "lw 1 lc 'black'",
                column, upright, size, column, upright, size);
    free(column);
    if (sources->count && sources->source[0].points)
        fprintf(figure->script,
                ", $sources using %zu:%zu with linespoints pt 7 ps 1.4 lw 5 lc 'white', '' using %zu:%zu with "
                "linespoints pt 7 ps 1 lw 2.5 lc '#d62728'",
                across, upright, across, upright);
}
