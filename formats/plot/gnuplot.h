/* A figure as a gnuplot script, and the run of gnuplot that turns it into a file. */
#ifndef GIEM_FORMATS_PLOT_GNUPLOT_H
#define GIEM_FORMATS_PLOT_GNUPLOT_H

#include <stdio.h>

#include "formats/plot/axis.h"

#define GIEM_PICTURE_FORMATS "auto|png|svg|pdf|gnuplot"
#define GIEM_PALETTES "viridis|magma|turbo|red-blue|grey"
#define GIEM_OHM_METRE "\xce\xa9 m"

enum giem_picture_format { GIEM_BY_NAME, GIEM_PNG, GIEM_SVG, GIEM_PDF, GIEM_SCRIPT };
enum giem_palette { GIEM_VIRIDIS, GIEM_MAGMA, GIEM_TURBO, GIEM_RED_BLUE, GIEM_GREY };

/* So many lines have colours of their own. */
enum { GIEM_LINE_COLOURS = 6 };

/* What the user has chosen. Whatever is zero, giem chooses. */
struct giem_look {
    const char *title;
    size_t size[2]; /* pixels */
    enum giem_palette palette;
    struct giem_span values, phases;
    struct giem_span along;   /* the horizontal axis of curves and pseudosections, in its own unit */
    struct giem_span view[3]; /* of maps and models, m */
};

struct giem_figure {
    const char *path;
    enum giem_picture_format format;
    struct giem_look look;
    /* Between the beginning and the end. */
    double width, height; /* pixels */
    FILE *script;
    char *script_path;
};

/* The size and the title hold where the look has none. */
void giem_figure_begin(struct giem_figure *figure, size_t width, size_t height, const char *title);
void giem_figure_end(struct giem_figure *figure);

/* Only a PDF has more than one. */
bool giem_figure_has_pages(const struct giem_figure *figure);
void giem_figure_turn_page(const struct giem_figure *figure, const char *title);

/* Writes any text as a string in which gnuplot expands nothing. */
void giem_figure_quote(const struct giem_figure *figure, const char *text);

void giem_figure_palette(const struct giem_figure *figure, enum giem_palette palette);

#endif
