#include "formats/plot/layout.h"

#include "support/memory.h"

/* Degrees: a line of sites may bend this much at a site. */
#define MOST_TURN 15.0

/* Scattered sites make a map once there are so many times as many as lie on one line. */
enum { FEWEST_ON_MAP = 9, LINES_IN_MAP = 3, FEWEST_PERIODS = 3 };

/* Whether c lies on from b, near to the way from a to b. */
static bool continues(const double a[3], const double b[3], const double c[3])
{
    double along = 0;
    for (size_t axis = 0; axis < 3; axis++) along += (b[axis] - a[axis]) * (c[axis] - b[axis]);
    return along > cos(MOST_TURN * GIEM_DEGREE) * giem_distance(a, b) * giem_distance(b, c);
}

struct giem_range giem_longest_line(const struct giem_sites *sites, const size_t *list, size_t count)
{
    struct giem_range best = {0, giem_min(count, 2)};
    for (size_t first = 0, n = 2; n < count; n++) {
        if (!continues(sites->point[list[first]], sites->point[list[n - 1]], sites->point[list[n]])) first = n - 1;
        if (n + 1 - first > best.count) best = (struct giem_range){first, n + 1 - first};
    }
    return best;
}

static struct giem_range longest_line_in(const struct giem_sites *sites, size_t first, size_t end)
{
    size_t *list = GIEM_NEW(size_t, end - first);
    for (size_t n = first; n < end; n++) list[n - first] = n;
    const struct giem_range line = giem_longest_line(sites, list, end - first);
    free(list);
    return (struct giem_range){first + line.first, line.count};
}

static size_t sites_on_lattice(const struct giem_sites *sites)
{
    const size_t *count = sites->lattice.count;
    return count[0] > 1 && count[1] > 1 ? count[0] * count[1] * giem_max(count[2], 1) : 0;
}

/* Among the sites that come before the case's map, or after it. */
static struct giem_range line_beside_lattice(const struct giem_sites *sites)
{
    if (sites_on_lattice(sites) == 0) return (struct giem_range){0};
    const struct giem_range before = longest_line_in(sites, 0, sites->lattice.first),
                            after =
                                longest_line_in(sites, sites->lattice.first + sites_on_lattice(sites), sites->count);
    return before.count >= after.count ? before : after;
}

struct giem_range giem_profile_among(const struct giem_sites *sites)
{
    const struct giem_range own = line_beside_lattice(sites);
    return own.count >= GIEM_FEWEST_ON_PROFILE ? own : longest_line_in(sites, 0, sites->count);
}

void giem_list_mt_plots(FILE *stream, const struct giem_sites *sites, size_t periods)
{
    const size_t line = longest_line_in(sites, 0, sites->count).count;
    const bool beside_map = line_beside_lattice(sites).count >= GIEM_FEWEST_ON_PROFILE;
    const bool map = (sites->count >= FEWEST_ON_MAP && LINES_IN_MAP * line <= sites->count) ||
                     sites_on_lattice(sites) >= FEWEST_ON_MAP;
    const bool profile = beside_map || (line >= GIEM_FEWEST_ON_PROFILE && LINES_IN_MAP * line > sites->count);
    if (map) fputs(" map arrows ellipses", stream);
    if (profile) fputs(" profile", stream);
    if (profile && periods >= FEWEST_PERIODS) fputs(" pseudosection", stream);
    if (periods >= FEWEST_PERIODS || !(map || profile)) fputs(" sounding", stream);
}

bool giem_has_moving_receivers(const struct giem_sites *sites)
{
    return giem_is_paired(sites) && sites->pairs.sources > 1 &&
           giem_first_row(sites, sites->pairs.sources) < 2 * sites->count;
}

void giem_list_time_plots(FILE *stream, const struct giem_sources *sources, const struct giem_sites *sites,
                          const struct giem_instrument *instrument)
{
    const double last = giem_gate_time(&instrument->gate[instrument->gates - 1]);
    fputs(" decay", stream);
    if (giem_has_moving_receivers(sites) || giem_profile_among(sites).count >= GIEM_FEWEST_ON_PROFILE)
        fputs(" gates", stream);
    if (!giem_is_grounded(sources->source) && giem_time_since_switch_off(instrument, last) > 0)
        fputs(" late-time", stream);
}
