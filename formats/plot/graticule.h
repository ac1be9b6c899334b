/* Latitudes and longitudes on a plan. */
#ifndef GIEM_FORMATS_PLOT_GRATICULE_H
#define GIEM_FORMATS_PLOT_GRATICULE_H

#include "formats/plot/panel.h"
#include "model/frame.h"
#include "model/grid.h"

/* Dotted lines with their degrees, over the panel that was just begun. Nothing for a frame that is nowhere. */
void giem_draw_graticule(const struct giem_figure *figure, struct giem_panel panel, const struct giem_box *view,
                         const struct giem_frame *frame);

#endif
