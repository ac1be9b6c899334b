/* What giem-data prints. */
#ifndef GIEM_TOOLS_DATA_SUMMARY_H
#define GIEM_TOOLS_DATA_SUMMARY_H

#include "formats/netcdf/data_tensors.h"

/* The whole survey, its bands of a decade, and its sites. */
void giem_print_survey(FILE *stream, const struct giem_measured *measured);

/* The values that no usual earth gives, by site and band. */
void giem_print_suspects(FILE *stream, const struct giem_measured *measured);

/* In plan, from each site to its nearest neighbour, whose number goes to `nearest`. Infinite for a lone site. */
double giem_distance_to_neighbour(const struct giem_sites *sites, size_t site, size_t *nearest);
/* The median of that. */
double giem_usual_spacing(const struct giem_sites *sites);

#endif
