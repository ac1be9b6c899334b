/* A figure as a gnuplot script, and the run of gnuplot that turns it into a file. */
#ifndef GIEM_FORMATS_PLOT_GNUPLOT_H
#define GIEM_FORMATS_PLOT_GNUPLOT_H

#include <stdio.h>

#include "support/numbers.h"

#define GIEM_PICTURE_FORMATS "auto|png|svg|pdf|gnuplot"
#define GIEM_OHM_METRE "\xce\xa9 m"

enum giem_picture_format { GIEM_BY_NAME, GIEM_PNG, GIEM_SVG, GIEM_PDF, GIEM_SCRIPT };

struct giem_figure {
    const char *path;
    enum giem_picture_format format;
    FILE *script;
    char *script_path;
};

/* Starts a grid of panels of so many pixels in all, under a title. */
void giem_figure_begin(struct giem_figure *figure, int width, int height, int rows, int columns, const char *title);
void giem_figure_end(struct giem_figure *figure);

/* Writes any text as a string in which gnuplot expands nothing. */
void giem_figure_quote(const struct giem_figure *figure, const char *text);

/* Sets an axis ("x", "y", "cb") to hold the range with a margin, and no less than `least` (a factor, if logarithmic).
 */
struct giem_span {
    double low, high;
};

#define GIEM_NO_SPAN ((struct giem_span){HUGE_VAL, -HUGE_VAL})

void giem_span_include(struct giem_span *span, double value);
void giem_figure_axis(const struct giem_figure *figure, const char *axis, const char *label, struct giem_span span,
                      bool logarithmic, double least);

#endif
