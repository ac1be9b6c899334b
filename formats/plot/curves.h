/* Panels of curves, one above the other, over a shared horizontal axis. */
#ifndef GIEM_FORMATS_PLOT_CURVES_H
#define GIEM_FORMATS_PLOT_CURVES_H

#include "formats/plot/panel.h"

enum { GIEM_MOST_PANELS = 2 };

struct giem_point {
    double x, y[GIEM_MOST_PANELS]; /* a y may be nan */
    /* To each side of y; on a logarithmic axis, of its natural logarithm. 0 or nan for none. */
    double error[GIEM_MOST_PANELS];
};

struct giem_curve {
    char *title; /* NULL keeps it out of the key */
    size_t colour;
    double shade; /* takes the colour's place in a chart that has shades */
    bool dashed;
    bool bare;     /* a line without marks */
    bool measured; /* open marks with error bars, in place of a line in a band */
    size_t count;
    struct giem_point *point;
};

/* The axes need no ranges of data; they are found from the curves. */
struct giem_chart {
    struct giem_axis x, y[GIEM_MOST_PANELS];
    struct giem_axis shades; /* if it has a label, a colour bar takes the key's place */
    bool unwraps;            /* the second panel has degrees, which are made continuous outward from x = 0 */
    bool has_shades;
    bool key_above; /* and not beside the panels */
    size_t panels, curves;
    struct giem_curve *curve;
};

/* Takes over the title. The pointer holds until the next curve is added. */
struct giem_curve *giem_chart_add(struct giem_chart *chart, char *title, size_t colour);
void giem_curve_add(struct giem_curve *curve, struct giem_point point);

/* Draws and frees the chart. */
void giem_chart_draw(struct giem_chart *chart, struct giem_figure *figure, const char *title);
/* Into a part of a figure that has been begun. */
void giem_chart_draw_in(struct giem_chart *chart, const struct giem_figure *figure, struct giem_panel part);
void giem_chart_free(struct giem_chart *chart);

/* In seconds, or in hertz where messages are. Either way the long periods lie to the right. */
struct giem_axis giem_period_axis(void);

/* A period, in that axis's unit. */
double giem_on_period_axis(double period);

/* Apparent resistivity above phase. */
struct giem_chart giem_mt_chart(struct giem_axis x);

#endif
