#include "formats/plot/panel.h"

#include "support/report.h"

/* All in pixels. */
#define ROOM_FOR_TITLE 34.0
#define ROOM_LEFT 92.0
#define ROOM_RIGHT 22.0
#define ROOM_BELOW 56.0
#define ROOM_ABOVE 30.0
#define SMALLEST_PANEL 30.0
#define GAP_TO_BAR 14.0
#define BAR_WIDTH 16.0
/* Between an upright axis and the middle of its label, beside the ticks' own labels. */
#define GAP_TO_LABEL 30.0

/* Data that are all alike get this range of colours: a factor, or a difference. */
#define LEAST_COLOUR_FACTOR 1.01
#define LEAST_COLOUR_RANGE 0.01

struct giem_panel giem_figure_area(const struct giem_figure *figure, double kept_free)
{
    return (struct giem_panel){0, figure->width - kept_free, 0, figure->height - ROOM_FOR_TITLE};
}

struct giem_panel giem_panel_row(struct giem_panel whole, size_t row, size_t rows)
{
    const double height = (whole.top - whole.bottom) / (double)rows, top = whole.top - (double)row * height;
    return (struct giem_panel){whole.left, whole.right, top - height, top};
}

struct giem_panel giem_panel_column(struct giem_panel whole, size_t column, size_t columns)
{
    const double width = (whole.right - whole.left) / (double)columns, left = whole.left + (double)column * width;
    return (struct giem_panel){left, left + width, whole.bottom, whole.top};
}

struct giem_panel giem_panel_inside(struct giem_panel part)
{
    const struct giem_panel panel = {part.left + ROOM_LEFT, part.right - ROOM_RIGHT, part.bottom + ROOM_BELOW,
                                     part.top - ROOM_ABOVE};
    if (fmin(panel.right - panel.left, panel.top - panel.bottom) < SMALLEST_PANEL)
        giem_refuse(GIEM_NOWHERE, "the picture has no room for its panels; give a larger --size");
    return panel;
}

struct giem_panel giem_panel_of_shape(struct giem_panel panel, double height_to_width)
{
    const double width = fmin(panel.right - panel.left, (panel.top - panel.bottom) / height_to_width),
                 height = width * height_to_width;
    const double left = (panel.left + panel.right - width) / 2, bottom = (panel.bottom + panel.top - height) / 2;
    return (struct giem_panel){left, left + width, bottom, bottom + height};
}

/* The name is gnuplot's: "x", "y" or "cb". Returns the length of the longest label, in letters. */
static size_t set_axis(FILE *script, const char *name, const struct giem_axis *axis, double pixels)
{
    const struct giem_span range = giem_axis_range(axis);
    const struct giem_ticks ticks = giem_ticks_for(axis, pixels, *name == 'x');
    fprintf(script, "%sset logscale %s\nset %srange [%.9g:%.9g]\n", axis->logarithmic ? "" : "un", name, name,
            axis->reversed ? range.high : range.low, axis->reversed ? range.low : range.high);
    if (ticks.count == 0) {
        fprintf(script, "set %stics ('' %.9g 1)\n", name, range.low); /* an empty list would bring gnuplot's own back */
        return 0;
    }
    fprintf(script, "set %stics (", name);
    for (const struct giem_tick *tick = ticks.tick; tick < ticks.tick + ticks.count; tick++)
        fprintf(script, "%s'%s' %.9g%s", tick > ticks.tick ? ", " : "", tick->label, tick->value,
                *tick->label ? "" : " 1");
    fputs(")\n", script);
    return ticks.longest;
}

static void set_text(const struct giem_figure *figure, const char *what, const char *text, const char *options)
{
    fprintf(figure->script, "set %s ", what);
    giem_figure_quote(figure, text ? text : "");
    fprintf(figure->script, "%s\n", options);
}

/* gnuplot would put an upright axis's label over the labels of its ticks. */
static void set_upright_label(const struct giem_figure *figure, const char *text, double x, struct giem_panel beside)
{
    char place[96];
    snprintf(place, sizeof place, " at screen %.6f, %.6f center rotate by 90", x / figure->width,
             (beside.bottom + beside.top) / 2 / figure->height);
    set_text(figure, "label", text, place);
}

void giem_panel_begin(const struct giem_figure *figure, struct giem_panel panel, const struct giem_axis *horizontal,
                      const struct giem_axis *vertical, const char *title)
{
    fprintf(
        figure->script,
        "unset colorbox\nunset label\nunset arrow\nunset key\nset lmargin at screen %.6f\nset rmargin at screen %.6f\n"
        "set bmargin at screen %.6f\nset tmargin at screen %.6f\n",
        panel.left / figure->width, panel.right / figure->width, panel.bottom / figure->height,
        panel.top / figure->height);
    set_axis(figure->script, "x", horizontal, panel.right - panel.left);
    const size_t longest = set_axis(figure->script, "y", vertical, panel.top - panel.bottom);
    set_text(figure, "xlabel", horizontal->label, " offset 0, 0.4");
    const double left = panel.left - (double)longest * GIEM_LETTER_WIDTH - GAP_TO_LABEL;
    set_upright_label(figure, vertical->label, fmax(left, GIEM_LINE_HEIGHT / 2), panel);
    set_text(figure, "title", title, " offset 0, -0.6");
}

void giem_colour_bar(const struct giem_figure *figure, struct giem_panel beside, const struct giem_axis *axis)
{
    const double left = beside.right + GAP_TO_BAR, height = beside.top - beside.bottom;
    const size_t longest = set_axis(figure->script, "cb", axis, height);
    fprintf(figure->script, "set colorbox user origin %.6f, %.6f size %.6f, %.6f\n", left / figure->width,
            beside.bottom / figure->height, BAR_WIDTH / figure->width, height / figure->height);
    set_upright_label(figure, axis->label, left + BAR_WIDTH + (double)longest * GIEM_LETTER_WIDTH + GAP_TO_LABEL,
                      beside);
}

struct giem_axis giem_colour_axis(const char *label, bool logarithmic, struct giem_span data, struct giem_span given)
{
    return (struct giem_axis){.label = label,
                              .logarithmic = logarithmic,
                              .data = data,
                              .given = given,
                              .least = logarithmic ? LEAST_COLOUR_FACTOR : LEAST_COLOUR_RANGE,
                              .tight = true};
}

struct giem_axis giem_earth_axis(size_t axis, struct giem_span metres)
{
    static const char *const labels[] = {"north, x (km)", "east, y (km)", "depth, z (km)"};
    return (struct giem_axis){.label = labels[axis], .reversed = axis == 2, .given = giem_in_km(metres)};
}
