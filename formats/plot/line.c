#include "formats/plot/line.h"

#include <string.h>

#include "formats/text/text.h"
#include "support/memory.h"

/* m */
#define SHORTEST_PIECE 1e-3

static void add_point(struct giem_line *line, const double point[2])
{
    const size_t n = line->points++;
    line->point = giem_grow(line->point, n, sizeof *line->point);
    line->along = giem_grow(line->along, n, sizeof *line->along);
    memcpy(line->point[n], point, sizeof *line->point);
    line->along[n] =
        n ? line->along[n - 1] + hypot(point[0] - line->point[n - 1][0], point[1] - line->point[n - 1][1]) : 0;
}

static void read_point(char *text, const struct giem_sites *sites, double point[2])
{
    for (size_t n = 0; n < sites->count; n++) {
        if (strcmp(sites->name[n], text) != 0) continue;
        memcpy(point, sites->point[n], 2 * sizeof *point);
        return;
    }
    char *second = strchr(text, ',');
    if (!second)
        giem_refuse(GIEM_NOWHERE,
                    "--line has '%.60s', which is no site, no x,y in metres, and no place such as 19.4S,135.9E", text);
    *second++ = '\0';
    if (giem_parse_number(giem_trim(text), &point[0]) && giem_parse_number(giem_trim(second), &point[1])) return;
    double place[2];
    if (!strpbrk(text, "NSns") || !giem_parse_angle(text, &place[0]) || !giem_parse_angle(second, &place[1]))
        giem_refuse(GIEM_NOWHERE,
                    "--line has '%.30s,%.30s', which is no x,y in metres, and no place such as 19.4S,135.9E", text,
                    second);
    if (!giem_is_on_earth(&sites->frame))
        giem_refuse(GIEM_NOWHERE,
                    "--line has a latitude and a longitude, but the file has neither an origin nor a crs");
    giem_project(&sites->frame, place, point);
}

struct giem_line giem_line_of(const char *text, const struct giem_sites *sites)
{
    struct giem_line line = {0};
    char *copy = giem_format("%s", text);
    for (char *rest = copy; rest;) {
        double point[2];
        read_point(giem_trim(strsep(&rest, ":")), sites, point);
        add_point(&line, point);
        const double length = giem_length_of(&line);
        if (!isfinite(length) || (line.points > 1 && length - line.along[line.points - 2] < SHORTEST_PIECE))
            giem_refuse(GIEM_NOWHERE, "--line has two points at one place, or one that the projection does not reach");
    }
    if (line.points < 2) giem_refuse(GIEM_NOWHERE, "--line takes two or more points, such as A01:A20 or 0,-500:0,500");
    free(copy);
    return line;
}

struct giem_line giem_line_through(const struct giem_sites *sites)
{
    giem_complex mean = 0, spread = 0;
    for (size_t n = 0; n < sites->count; n++)
        mean += (sites->point[n][0] + GIEM_I * sites->point[n][1]) / (double)sites->count;
    for (size_t n = 0; n < sites->count; n++) {
        const giem_complex offset = sites->point[n][0] + GIEM_I * sites->point[n][1] - mean;
        spread += offset * offset;
    }
    /* The squares add up along twice the direction of the longest axis. It is taken towards the north or the east. */
    giem_complex direction = cexp(GIEM_I * carg(spread) / 2);
    if (creal(direction) + cimag(direction) < 0) direction = -direction;
    double ends[2] = {-SHORTEST_PIECE, SHORTEST_PIECE};
    for (size_t n = 0; n < sites->count; n++) {
        const double along = creal((sites->point[n][0] + GIEM_I * sites->point[n][1] - mean) * conj(direction));
        ends[0] = fmin(ends[0], along);
        ends[1] = fmax(ends[1], along);
    }
    struct giem_line line = {0};
    for (size_t side = 0; side < 2; side++)
        add_point(&line, (const double[2]){creal(mean + ends[side] * direction), cimag(mean + ends[side] * direction)});
    return line;
}

void giem_line_free(struct giem_line *line)
{
    free(line->point);
    free(line->along);
}

void giem_point_on_line(const struct giem_line *line, double along, double point[2])
{
    const size_t n = giem_count_below(line->along + 1, line->points - 2, along);
    const double part = (along - line->along[n]) / (line->along[n + 1] - line->along[n]);
    for (size_t axis = 0; axis < 2; axis++)
        point[axis] = line->point[n][axis] + part * (line->point[n + 1][axis] - line->point[n][axis]);
}

double giem_place_on_line(const struct giem_line *line, const double point[2], double *aside)
{
    double place = 0;
    *aside = HUGE_VAL;
    for (size_t n = 0; n + 1 < line->points; n++) {
        const double *from = line->point[n], *to = line->point[n + 1], length = line->along[n + 1] - line->along[n];
        const double past =
            ((point[0] - from[0]) * (to[0] - from[0]) + (point[1] - from[1]) * (to[1] - from[1])) / length;
        const double along = line->along[n] + fmin(fmax(past, 0), length);
        double nearest[2];
        giem_point_on_line(line, along, nearest);
        const double distance = hypot(point[0] - nearest[0], point[1] - nearest[1]);
        if (distance >= *aside) continue;
        *aside = distance;
        place = along;
    }
    return place;
}
