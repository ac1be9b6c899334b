/* The soundings that a picture shows, in their order along a survey's line. */
#ifndef GIEM_FORMATS_PLOT_TRACK_H
#define GIEM_FORMATS_PLOT_TRACK_H

#include "formats/plot/plots.h"

struct giem_stop {
    size_t source, row; /* the row counts within the source */
    size_t site;
    double position; /* on the track's axis */
};

struct giem_track {
    struct giem_sources sources;
    struct giem_sites sites;
    size_t count;
    struct giem_stop *stop;
    struct giem_axis axis;
};

/* The pairs of a fields file or a time file that the request selects. Refuses none. */
struct giem_track giem_pairs_to_plot(const struct giem_plot_request *request, const struct giem_file *file);

/* Keeps those on one line, and places them on it. Where the receivers move, that is the last selected one of each
 * source, as far as the sources go on straight. Else it is the first source's sites. */
void giem_keep_one_line(struct giem_track *track, bool sites_chosen);

void giem_track_free(struct giem_track *track);

#endif
