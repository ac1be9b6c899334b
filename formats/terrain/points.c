/* A table of elevations: a lattice, or scattered points. */
#include <string.h>
#include <strings.h>

#include "formats/terrain/readers.h"
#include "formats/text/table.h"
#include "model/survey.h"
#include "support/memory.h"

/* Points that fill less than this part of the lattice through them are scattered. */
#define LEAST_FILLING 0.5
/* Scattered points are put on a lattice this many times finer than they are in the mean. */
#define LATTICE_FINER 8.0
/* m: two elevations of one place may differ this much. */
#define SAME_ELEVATION 1e-3

enum {
    X = GIEM_NORTHING,
    Y = GIEM_EASTING,
    LATITUDE = GIEM_LATITUDE,
    LONGITUDE = GIEM_LONGITUDE,
    ELEVATION = GIEM_PLACE_COLUMNS,
    DEPTH,
    Z
};

struct points {
    size_t count;
    double (*point)[3]; /* north, east and depth */
    size_t *line;
    bool in_degrees;
};

static bool is_missing(const char *text)
{
    static const char *const marks[] = {"", "nan", "-nan", "na", "n/a", "#n/a", "null", "none", "-"};
    for (size_t i = 0; i < GIEM_COUNT(marks); i++)
        if (strcasecmp(text, marks[i]) == 0) return true;
    return false;
}

static void check_columns(const struct giem_table *table)
{
    const struct giem_place place = table->text->place;
    if (giem_table_has(table, Z) && !giem_table_has(table, ELEVATION) && !giem_table_has(table, DEPTH))
        giem_refuse(place, "the column z may point up or down; name it elevation or depth. And check that x is north "
                           "and y is east, or name those northing and easting");
    if (!giem_table_has(table, ELEVATION) && !giem_table_has(table, DEPTH))
        giem_refuse(place, "the header needs a column elevation");
    if (!giem_table_has(table, X) && !giem_table_has(table, Y) &&
        !(giem_table_has(table, LATITUDE) && giem_table_has(table, LONGITUDE)))
        giem_refuse(place, "the header needs the columns x and y, or latitude and longitude");
}

static struct points read_points(const struct giem_terrain_request *request)
{
    struct giem_column columns[Z + 2] = {
        [ELEVATION] = {"elevation elev height altitude topography topo asl amsl masl", GIEM_LENGTH, true,
                       "z above sea level"},
        [DEPTH] = {"depth", GIEM_LENGTH, false, "z down"},
        [Z] = {"z", GIEM_LENGTH, false, NULL},
    };
    giem_want_places(columns, true);
    struct giem_text text = giem_text_read(request->path, GIEM_LARGEST_MODEL, request->from);
    struct giem_table table = giem_table_open(&text, columns);
    check_columns(&table);
    const bool geographic = giem_table_has(&table, LATITUDE) && giem_table_has(&table, LONGITUDE) &&
                            !(giem_table_has(&table, X) && giem_table_has(&table, Y));
    const size_t first = geographic ? LATITUDE : X, vertical = giem_table_has(&table, ELEVATION) ? ELEVATION : DEPTH;
    struct points points = {.in_degrees = geographic || request->coordinates == GIEM_IN_DEGREES};
    while (giem_table_next(&table)) {
        points.point = giem_grow(points.point, points.count, sizeof *points.point);
        points.line = giem_grow(points.line, points.count, sizeof *points.line);
        double *point = points.point[points.count];
        points.line[points.count++] = text.place.line;
        /* A profile has only one of the two, and is the same along the other. */
        for (size_t axis = 0; axis < 2; axis++)
            point[axis] = giem_table_has(&table, first + axis) ? giem_table_number(&table, first + axis) : 0;
        point[2] = NAN;
        if (is_missing(giem_table_text(&table, vertical))) continue;
        point[2] =
            giem_depth_of_elevation(giem_table_number(&table, vertical), text.place) * (vertical == DEPTH ? -1 : 1) +
            0.0;
    }
    giem_text_free(&text);
    return points;
}

/* The distinct coordinates of the points. */
struct axis {
    size_t count;
    double *at;
};

static struct axis distinct_along(const struct points *points, size_t axis)
{
    double *at = GIEM_NEW(double, points->count);
    for (size_t n = 0; n < points->count; n++) at[n] = points->point[n][axis];
    return (struct axis){giem_sort_unique(at, points->count, 0), at};
}

/* A lattice is written line by line. If all its lines are whole but the last, the file has lost its end. */
static void require_whole_end(const struct points *points, const struct axis axes[2], const char *path)
{
    const size_t lacking = axes[0].count * axes[1].count - giem_min(points->count, axes[0].count * axes[1].count);
    if (lacking > 0)
        for (size_t axis = 0; axis < 2; axis++) {
            size_t in_last = 1;
            while (in_last < points->count &&
                   points->point[points->count - 1 - in_last][axis] == points->point[points->count - 1][axis])
                in_last++;
            if (in_last + lacking == axes[1 - axis].count && points->count > 2 * axes[1 - axis].count)
                giem_refuse(
                    (struct giem_place){path, points->line[points->count - 1]},
                    "is cut short: the lattice's last line has %zu of its %zu points. For a hole, give the point "
                    "with the elevation nan",
                    in_last, axes[1 - axis].count);
        }
}

static struct giem_terrain from_lattice(const struct giem_terrain_request *request, const struct points *points,
                                        const struct axis axes[2])
{
    struct giem_picks picks[2];
    size_t *place[2];
    require_whole_end(points, axes, request->path);
    for (size_t axis = 0; axis < 2; axis++) {
        picks[axis] = giem_pick_points(request, axis, axes[axis].at, axes[axis].count, points->in_degrees);
        place[axis] = giem_places_of_picks(&picks[axis], axes[axis].count);
        free(picks[axis].index);
    }
    const struct giem_terrain terrain = giem_terrain_on(picks, points->in_degrees);
    for (size_t n = 0; n < points->count; n++) {
        const double *point = points->point[n];
        const size_t i = place[0][giem_count_below(axes[0].at, axes[0].count, point[0]) - 1];
        const size_t j = place[1][giem_count_below(axes[1].at, axes[1].count, point[1]) - 1];
        if (i == SIZE_MAX || j == SIZE_MAX || isnan(point[2])) continue;
        double *depth = &terrain.lattice.depth[j * picks[0].count + i];
        if (fabs(*depth - point[2]) > SAME_ELEVATION)
            giem_refuse((struct giem_place){request->path, points->line[n]},
                        "the point (%.9g, %.9g) is given twice, with the elevations %g and %g", point[0], point[1],
                        0 - *depth, 0 - point[2]);
        *depth = point[2];
    }
    free(place[0]);
    free(place[1]);
    return terrain;
}

struct numbered_point {
    double at[3];
    size_t row;
};

static int by_place(const void *left, const void *right)
{
    const struct numbered_point *a = left, *b = right;
    for (size_t axis = 0; axis < 2; axis++)
        if (a->at[axis] != b->at[axis]) return a->at[axis] < b->at[axis] ? -1 : 1;
    return (a->row > b->row) - (a->row < b->row);
}

static void warn_of_repeats(const struct numbered_point pair[2], size_t count, const size_t *line, const char *path)
{
    giem_warn((struct giem_place){path, line[pair[1].row]},
              "the point (%.9g, %.9g) is given twice, with the elevations %g here and %g on line %zu; %zu place(s) "
              "differ so, and each gets the mean",
              pair[1].at[0], pair[1].at[1], 0 - pair[1].at[2], 0 - pair[0].at[2], line[pair[0].row], count);
}

/* Surveyed lines cross, so scattered points may well repeat. Gives each such place its mean, and names the worst. */
static void average_repeats(const struct points *points, const char *path)
{
    struct numbered_point *sorted = GIEM_NEW(struct numbered_point, points->count), worst[2] = {0};
    size_t count = 0, differing = 0;
    for (size_t n = 0; n < points->count; n++)
        if (!isnan(points->point[n][2]))
            sorted[count++] =
                (struct numbered_point){{points->point[n][0], points->point[n][1], points->point[n][2]}, n};
    qsort(sorted, count, sizeof *sorted, by_place);
    for (size_t first = 0, end = 0; first < count; first = end) {
        const struct numbered_point *own = &sorted[first];
        double sum = 0, most = 0;
        for (; end < count && sorted[end].at[0] == own->at[0] && sorted[end].at[1] == own->at[1]; end++) {
            const double difference = fabs(sorted[end].at[2] - own->at[2]);
            sum += sorted[end].at[2];
            most = fmax(most, difference);
            if (difference <= fabs(worst[1].at[2] - worst[0].at[2])) continue;
            worst[0] = *own;
            worst[1] = sorted[end];
        }
        differing += most > SAME_ELEVATION;
        for (size_t n = first; n < end; n++) points->point[sorted[n].row][2] = sum / (double)(end - first);
    }
    if (differing) warn_of_repeats(worst, differing, points->line, path);
    free(sorted);
}

/* Keeps one point in each mesh of the lattice, which could show no more. */
static void thin_to_lattice(struct points *points, const struct giem_ground *lattice)
{
    bool *taken = GIEM_NEW(bool, (lattice->count[0] + 1) * (lattice->count[1] + 1));
    size_t kept = 0;
    for (size_t n = 0; n < points->count; n++) {
        const size_t i = giem_count_below(lattice->position[0], lattice->count[0], points->point[n][0]);
        bool *mesh = &taken[giem_count_below(lattice->position[1], lattice->count[1], points->point[n][1]) *
                                (lattice->count[0] + 1) +
                            i];
        if (!*mesh) memmove(points->point[kept++], points->point[n], sizeof *points->point);
        *mesh = true;
    }
    points->count = kept;
    free(taken);
}

static struct giem_terrain from_scattered(const struct giem_terrain_request *request, struct points *points)
{
    const struct giem_place place = GIEM_IN(request->path);
    struct giem_box range = giem_empty_box();
    size_t kept = 0;
    if (points->in_degrees) giem_require_origin(request);
    average_repeats(points, request->path);
    for (size_t n = 0; n < points->count; n++) {
        double *point = points->point[n];
        if (points->in_degrees && !giem_is_near_origin(request, 0, point[0])) continue;
        if (points->in_degrees && !giem_is_near_origin(request, 1, point[1])) continue;
        if (isnan(point[2])) continue;
        if (points->in_degrees) giem_project(request->frame, (const double[2]){point[0], point[1]}, point);
        giem_box_include(&range, point);
        memmove(points->point[kept++], point, sizeof *points->point);
    }
    if (kept < points->count && !points->in_degrees)
        giem_warn(place, "has holes: %zu of its points have no elevation, and are left out", points->count - kept);
    points->count = kept;
    const double extent[2] = {range.high[0] - range.low[0], range.high[1] - range.low[1]};
    if (kept < 3 || !(extent[0] * extent[1] > 0))
        giem_refuse(place, "has fewer than three points with an elevation near the sites, or they lie on one line");
    const double step = sqrt(extent[0] * extent[1] / (double)kept) / LATTICE_FINER;
    struct giem_picks picks[2];
    for (size_t axis = 0; axis < 2; axis++) {
        const size_t steps =
            giem_max(giem_clamp_index(extent[axis] / step, GIEM_MOST_TERRAIN_POINTS), GIEM_MOST_KEPT_POINTS / 4);
        double *position = GIEM_NEW(double, steps + 1);
        for (size_t i = 0; i <= steps; i++) position[i] = range.low[axis] + extent[axis] * (double)i / (double)steps;
        picks[axis] = giem_pick_points(request, axis, position, steps + 1, false);
        free(picks[axis].index);
        free(position);
    }
    struct giem_terrain terrain = giem_terrain_on(picks, false);
    terrain.scattered = true;
    if (points->count > picks[0].count * picks[1].count / 16) thin_to_lattice(points, &terrain.lattice);
    giem_triangulate(&terrain.lattice, points->point[0], points->count, place);
    return terrain;
}

struct giem_terrain giem_read_terrain_table(const struct giem_terrain_request *request)
{
    struct points points = read_points(request);
    const struct axis axes[2] = {distinct_along(&points, 0), distinct_along(&points, 1)};
    const bool is_lattice = (double)points.count > LEAST_FILLING * (double)axes[0].count * (double)axes[1].count;
    const struct giem_terrain terrain =
        is_lattice ? from_lattice(request, &points, axes) : from_scattered(request, &points);
    void *const arrays[] = {axes[0].at, axes[1].at, points.point, points.line};
    for (size_t i = 0; i < GIEM_COUNT(arrays); i++) free(arrays[i]);
    return terrain;
}
