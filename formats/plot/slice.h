/* A plan or a section through a part of the earth, and the survey on it. */
#ifndef GIEM_FORMATS_PLOT_SLICE_H
#define GIEM_FORMATS_PLOT_SLICE_H

#include "formats/plot/panel.h"
#include "model/survey.h"

struct giem_slice {
    struct giem_box view;           /* m */
    size_t normal;                  /* the axis that is cut: 2 for a plan */
    const struct giem_frame *frame; /* for the latitudes and longitudes of a plan; may be NULL */
    const char *across;             /* the label of the horizontal axis, where that is none of the earth's */
};

/* The earth's axes that run to the right, and up or down. A plan has north up. */
static inline size_t giem_slice_across(size_t normal) { return normal == 1 ? 0 : 1; }

static inline size_t giem_slice_upright(size_t normal) { return normal == 2 ? 0 : 2; }

/* Takes the ranges that the user has given. */
void giem_apply_view(const struct giem_look *look, struct giem_box *view);

/* Begins the slice's panel in the room, and returns its place. A plan is to scale. A section is too, or else has a
 * round vertical exaggeration. Either is stated after the title. */
struct giem_panel giem_slice_begin(const struct giem_figure *figure, struct giem_panel room,
                                   const struct giem_slice *slice, const char *title);

/* One row of a data block: the part of the box that the slice shows, and a value. */
void giem_slice_write_box(const struct giem_figure *figure, const struct giem_slice *slice, struct giem_box box,
                          double value);

/* Of such a block, as a part of a plot command. */
#define GIEM_AS_BOXES "using 1:3:1:2:3:4:5 with boxxyerror fs solid lw 1 palette"

/* Writes the blocks $sites and $sources, once for a figure. Either list may be empty. */
void giem_write_survey_marks(const struct giem_figure *figure, const struct giem_sites *sites,
                             const struct giem_sources *sources);

/* Adds them to a plot command. A section at a position shows only the sites near it, and one at nan shows all. */
void giem_slice_add_survey(const struct giem_figure *figure, const struct giem_slice *slice, double position,
                           const struct giem_sites *sites, const struct giem_sources *sources);

#endif
