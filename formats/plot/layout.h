/* What shape a survey has, and so which pictures suit it. */
#ifndef GIEM_FORMATS_PLOT_LAYOUT_H
#define GIEM_FORMATS_PLOT_LAYOUT_H

#include <stdio.h>

#include "model/survey.h"
#include "support/team.h"

/* The longest run of consecutive sites along one straight line; `list` holds their indices, or is NULL for all. */
struct giem_range giem_longest_line(const struct giem_sites *sites, const size_t *list, size_t count);

/* Prints " NAME" for each kind of plot that suits the survey's results. */
void giem_list_survey_plots(FILE *stream, const struct giem_sites *sites, size_t periods, bool mt);

#endif
