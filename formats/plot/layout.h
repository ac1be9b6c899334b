/* What shape a survey has, and so which pictures suit it. */
#ifndef GIEM_FORMATS_PLOT_LAYOUT_H
#define GIEM_FORMATS_PLOT_LAYOUT_H

#include <stdio.h>

#include "model/pairs.h"
#include "transient/instrument.h"

enum { GIEM_FEWEST_ON_PROFILE = 5 };

/* The longest run of consecutive entries of the list whose sites lie along one straight line. */
struct giem_range giem_longest_line(const struct giem_sites *sites, const size_t *list, size_t count);

/* The sites of the survey's profile: a line of its own beside a map, or else the longest line of all. */
struct giem_range giem_profile_among(const struct giem_sites *sites);

/* Prints " NAME" for each kind of plot that suits the survey's MT responses. */
void giem_list_mt_plots(FILE *stream, const struct giem_sites *sites, size_t periods);

/* Likewise for a transient. */
void giem_list_time_plots(FILE *stream, const struct giem_sources *sources, const struct giem_sites *sites,
                          const struct giem_instrument *instrument);

/* Whether most sites belong to one source alone, as those do that move with it. */
bool giem_has_moving_receivers(const struct giem_sites *sites);

#endif
