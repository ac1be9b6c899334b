#include "formats/plot/layout.h"

enum { FEWEST_ON_PROFILE = 5, FEWEST_ON_MAP = 9, FEWEST_PERIODS = 3 };

/* Whether c lies on from b, within 15 degrees of the way from a to b. */
static bool continues(const double a[3], const double b[3], const double c[3])
{
    double along = 0;
    for (size_t axis = 0; axis < 3; axis++) along += (b[axis] - a[axis]) * (c[axis] - b[axis]);
    return along > 0.966 * giem_distance(a, b) * giem_distance(b, c);
}

struct giem_range giem_longest_line(const struct giem_sites *sites, const size_t *list, size_t count)
{
    struct giem_range best = {0, giem_min(count, 2)};
    for (size_t first = 0, n = 2; n < count; n++) {
        if (!continues(sites->point[list ? list[first] : first], sites->point[list ? list[n - 1] : n - 1],
                       sites->point[list ? list[n] : n]))
            first = n - 1;
        if (n + 1 - first > best.count) best = (struct giem_range){first, n + 1 - first};
    }
    return best;
}

void giem_list_survey_plots(FILE *stream, const struct giem_sites *sites, size_t periods, bool mt)
{
    const size_t line = giem_longest_line(sites, NULL, sites->count).count;
    const bool map = sites->count >= FEWEST_ON_MAP && 3 * line <= sites->count,
               profile = line >= FEWEST_ON_PROFILE && !map;
    if (!mt) fputs(" offset", stream);
    if (mt && map) fputs(" map arrows", stream);
    if (mt && profile) fputs(" profile", stream);
    if (mt && (periods >= FEWEST_PERIODS || !(map || profile))) fputs(" sounding", stream);
}
