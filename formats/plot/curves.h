/* Panels of curves, one above the other, over a shared horizontal axis. */
#ifndef GIEM_FORMATS_PLOT_CURVES_H
#define GIEM_FORMATS_PLOT_CURVES_H

#include "formats/plot/gnuplot.h"

enum { GIEM_MOST_PANELS = 2, GIEM_MOST_CURVES = 12 };

struct giem_curve {
    char *title; /* NULL keeps it out of the key */
    size_t colour;
    bool dashed, reference;
    size_t count;
    double (*point)[1 + GIEM_MOST_PANELS]; /* x, then each panel's y, which may be NaN */
};

struct giem_scale {
    const char *label;
    bool logarithmic;
    double least; /* range */
    bool unwrap;  /* degrees, made continuous outward from x = 0 */
};

struct giem_chart {
    struct giem_scale x, y[GIEM_MOST_PANELS];
    size_t panels, curves;
    struct giem_curve *curve;
};

/* Takes over the title. The pointer holds until the next curve is added. */
struct giem_curve *giem_chart_add(struct giem_chart *chart, char *title, size_t colour);
void giem_curve_add(struct giem_curve *curve, double x, double upper, double lower);

/* Draws and frees the chart. */
void giem_chart_draw(struct giem_chart *chart, struct giem_figure *figure, const char *title);

#endif
