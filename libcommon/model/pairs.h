/* The wanted pairs of a source and a site. Results have a row for each, in the order of the sources. */
#ifndef GIEM_MODEL_PAIRS_H
#define GIEM_MODEL_PAIRS_H

#include "model/survey.h"
#include "support/team.h"

static inline bool giem_is_paired(const struct giem_sites *sites) { return sites->pairs.first; }

/* The source may be one past the last, which gives the number of rows. */
static inline size_t giem_first_row(const struct giem_sites *sites, size_t source)
{
    return giem_is_paired(sites) ? sites->pairs.first[source] : source * sites->count;
}

static inline size_t giem_row_count(const struct giem_sites *sites, size_t source)
{
    return giem_first_row(sites, source + 1) - giem_first_row(sites, source);
}

/* The site of a source's n-th row. */
static inline size_t giem_site_of(const struct giem_sites *sites, size_t source, size_t n)
{
    return giem_is_paired(sites) ? sites->pairs.site[sites->pairs.first[source] + n] : n;
}

bool giem_is_pair(const struct giem_sites *sites, size_t source, size_t site);

/* The sites of some sources, with the pairs of those sources alone. Release it with giem_sites_free. */
struct giem_sites giem_sites_of_sources(const struct giem_sites *sites, const size_t *source, size_t count);

/* Of one source: a site for each of its rows, and no pairs. */
struct giem_sites giem_sites_of_source(const struct giem_sites *sites, size_t source);

#endif
