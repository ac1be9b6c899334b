#include "model/survey.h"

#include "support/memory.h"

/* m: nearer than this, a site is on a source. */
#define ON_SOURCE 1e-6

struct giem_sources giem_plane_waves(void)
{
    struct giem_sources sources = {2, GIEM_NEW(struct giem_source, 2)};
    for (size_t axis = 0; axis < 2; axis++) {
        sources.source[axis].name = giem_format("mt-%c", "xy"[axis]);
        sources.source[axis].strength[axis] = 1;
    }
    return sources;
}

struct giem_sources giem_dipoles_at(const struct giem_sites *sites)
{
    static const char *const fields[GIEM_DIPOLES_AT_SITE] = {"ex", "ey", "ez", "hx", "hy", "hz"};
    const size_t count = GIEM_DIPOLES_AT_SITE * sites->count;
    const struct giem_sources dipoles = {count, GIEM_NEW(struct giem_source, count)};
    for (size_t n = 0; n < sites->count; n++)
        for (size_t f = 0; f < GIEM_DIPOLES_AT_SITE; f++) {
            struct giem_source *dipole = &dipoles.source[GIEM_DIPOLES_AT_SITE * n + f];
            *dipole = (struct giem_source){.name = giem_format("%s.%s", sites->name[n], fields[f]),
                                           .type = f < 3 ? GIEM_ELECTRIC_DIPOLE : GIEM_MAGNETIC_DIPOLE,
                                           .points = 1,
                                           .point = giem_duplicate(sites->point[n], 1, sizeof *sites->point)};
            dipole->strength[f % 3] = 1;
            if (sites->ground) dipole->ground = giem_duplicate(&sites->ground[n], 1, sizeof *sites->ground);
        }
    return dipoles;
}

struct giem_sites giem_sites_at(const struct giem_sources *sources)
{
    struct giem_sites sites = {.ground = sources->source->ground ? GIEM_NEW(double, sources->count) : NULL};
    for (size_t s = 0; s < sources->count; s++) {
        giem_sites_add(&sites, giem_format("%s", sources->source[s].name), sources->source[s].point[0]);
        if (sites.ground) sites.ground[s] = sources->source[s].ground[0];
    }
    return sites;
}

bool giem_swapping_pays(const struct giem_sources *sources, const struct giem_sites *sites,
                        const struct giem_ground *ground)
{
    bool pays = GIEM_DIPOLES_AT_SITE * sites->count < sources->count;
    for (size_t n = 0; n < sites->count; n++) pays = pays && !giem_site_is_in_air(sites, n, ground);
    for (const struct giem_source *source = sources->source; source < sources->source + sources->count; source++)
        for (size_t p = 0; p < source->points; p++)
            pays = pays && source->point[p][2] >= giem_top_over(ground, source->ground ? source->ground[p] : 0);
    return pays;
}

void giem_sources_free(struct giem_sources *sources)
{
    for (size_t s = 0; s < sources->count; s++) {
        free(sources->source[s].name);
        free(sources->source[s].point);
        free(sources->source[s].ground);
    }
    free(sources->source);
}

bool giem_records_all(const struct giem_recording *recording)
{
    double sum = 0;
    for (size_t vector = 0; vector < GIEM_VECTORS; vector++) {
        sum += recording->noise_floor[vector];
        for (size_t axis = 0; axis < 3; axis++) sum += recording->ignored[vector][axis];
    }
    return sum == 0;
}

size_t giem_strongest_recorded(const struct giem_recording *recording, enum giem_vector vector, const double typical[3])
{
    const double *ignored = recording->ignored[vector];
    size_t best = 2;
    for (size_t axis = 2; axis-- > 0;)
        if (ignored[axis] < ignored[best] ||
            (ignored[axis] == ignored[best] && fabs(typical[axis]) > fabs(typical[best])))
            best = axis;
    return best;
}

void giem_sites_add(struct giem_sites *sites, char *name, const double point[3])
{
    sites->name = giem_grow(sites->name, sites->count, sizeof *sites->name);
    sites->point = giem_grow(sites->point, sites->count, sizeof *sites->point);
    sites->name[sites->count] = name;
    for (size_t axis = 0; axis < 3; axis++) sites->point[sites->count][axis] = point[axis] + 0.0; /* turns -0 into 0 */
    sites->count++;
}

void giem_sites_free(struct giem_sites *sites)
{
    for (size_t s = 0; s < sites->count; s++) free(sites->name[s]);
    free(sites->name);
    free(sites->point);
    free(sites->ground);
    free(sites->pairs.first);
    free(sites->pairs.site);
}

double giem_distance(const double a[3], const double b[3])
{
    const double x = a[0] - b[0], y = a[1] - b[1], z = a[2] - b[2];
    return sqrt(x * x + y * y + z * z);
}

static double segment_distance(const double from[3], const double to[3], const double point[3])
{
    double along = 0, length = 0, nearest[3];
    for (size_t axis = 0; axis < 3; axis++) {
        along += (point[axis] - from[axis]) * (to[axis] - from[axis]);
        length += (to[axis] - from[axis]) * (to[axis] - from[axis]);
    }
    const double part = length > 0 ? fmin(1, fmax(0, along / length)) : 0;
    for (size_t axis = 0; axis < 3; axis++) nearest[axis] = from[axis] + part * (to[axis] - from[axis]);
    return giem_distance(nearest, point);
}

double giem_source_distance(const struct giem_source *source, const double point[3])
{
    double distance = HUGE_VAL;
    for (size_t p = 0; p < source->points; p++)
        distance = fmin(distance, segment_distance(source->point[p ? p - 1 : 0], source->point[p], point));
    return distance;
}

bool giem_is_on_source(const struct giem_source *source, const double point[3])
{
    return giem_source_distance(source, point) < ON_SOURCE;
}

bool giem_segment_meets(const double from[3], const double to[3], const struct giem_box *box)
{
    double enter = 0, leave = 1;
    for (size_t axis = 0; axis < 3; axis++) {
        const double step = to[axis] - from[axis], low = box->low[axis] - from[axis],
                     high = box->high[axis] - from[axis];
        if (step != 0) {
            enter = fmax(enter, fmin(low / step, high / step));
            leave = fmin(leave, fmax(low / step, high / step));
        } else if (low > 0 || high < 0) {
            return false;
        }
    }
    return enter <= leave;
}

bool giem_source_meets(const struct giem_source *source, const struct giem_box *box)
{
    for (size_t p = 0; p < source->points; p++)
        if (giem_segment_meets(source->point[p ? p - 1 : 0], source->point[p], box)) return true;
    return false;
}

struct giem_box giem_source_box(const struct giem_source *source)
{
    struct giem_box box = giem_empty_box();
    for (size_t p = 0; p < source->points; p++) giem_box_include(&box, source->point[p]);
    return box;
}

void giem_source_middle(const struct giem_source *source, double middle[3])
{
    const struct giem_box box = giem_source_box(source);
    for (size_t axis = 0; axis < 3; axis++) middle[axis] = source->points ? (box.low[axis] + box.high[axis]) / 2 : 0;
}

double giem_source_moment(const struct giem_source *source)
{
    const double origin[3] = {0, 0, 0};
    if (source->type != GIEM_WIRE) return giem_distance(source->strength, origin);
    const double *first = source->point[0], current = fabs(source->strength[0]);
    if (giem_is_grounded(source)) return current * giem_distance(first, source->point[source->points - 1]);
    double area[3] = {0, 0, 0};
    for (size_t p = 1; p < source->points; p++)
        for (size_t axis = 0; axis < 3; axis++) {
            const size_t u = (axis + 1) % 3, v = (axis + 2) % 3;
            const double *from = source->point[p - 1], *to = source->point[p];
            area[axis] += ((from[u] - first[u]) * (to[v] - first[v]) - (from[v] - first[v]) * (to[u] - first[u])) / 2;
        }
    return current * giem_distance(area, origin);
}

bool giem_is_grounded(const struct giem_source *source)
{
    if (source->type != GIEM_WIRE) return source->type == GIEM_ELECTRIC_DIPOLE;
    return giem_distance(source->point[0], source->point[source->points - 1]) > 0;
}

bool giem_is_level(const struct giem_source *source)
{
    for (size_t p = 1; p < source->points; p++)
        if (source->point[p][2] != source->point[0][2]) return false;
    return true;
}

bool giem_slopes_in_air(const struct giem_source *source, double surface)
{
    for (size_t p = 1; p < source->points; p++)
        if (source->point[p][2] != source->point[p - 1][2] &&
            fmin(source->point[p][2], source->point[p - 1][2]) < surface)
            return true;
    return false;
}
