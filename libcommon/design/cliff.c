#include "design/cliff.h"

#include <stdlib.h>

#include "design/reach.h"

/* The tangent of 70 degrees. Up to 80 the error still followed its estimate. */
#define STEEPEST 2.75
/* A cliff matters to a site or a source within so many times its height. */
#define REACH_IN_HEIGHTS 20.0

static bool is_near(const struct giem_sample *sample, const struct giem_cliff *cliff)
{
    for (size_t n = 0; n < sample->points; n++)
        if (giem_distance(sample->point[n], cliff->point) < REACH_IN_HEIGHTS * cliff->height) return true;
    return false;
}

/* Follows one line of the lattice, and joins the steep steps that follow each other. */
static void search_line(const struct giem_ground *ground, const struct giem_sample *sample, size_t axis, size_t line,
                        struct giem_cliff *highest)
{
    const size_t stride = axis ? ground->count[0] : 1, other = 1 - axis;
    const double *at = ground->position[axis], *depth = ground->depth + line * (axis ? 1 : ground->count[0]);
    for (size_t i = 1, first = 0; i < ground->count[axis]; i++) {
        if (fabs(depth[i * stride] - depth[(i - 1) * stride]) <= STEEPEST * (at[i] - at[i - 1])) first = i;
        struct giem_cliff cliff = {.height = fabs(depth[i * stride] - depth[first * stride])};
        if (cliff.height <= highest->height) continue;
        cliff.point[axis] = (at[first] + at[i]) / 2;
        cliff.point[2] = (depth[first * stride] + depth[i * stride]) / 2;
        cliff.degrees = atan2(cliff.height, at[i] - at[first]) / GIEM_DEGREE;
        /* Between the lines and beyond the last, the cliff goes on. So take its place nearest to the first site. */
        const double low = line > 0 ? ground->position[other][line - 1] : -HUGE_VAL,
                     high = line + 1 < ground->count[other] ? ground->position[other][line + 1] : HUGE_VAL;
        cliff.point[other] = fmin(fmax(sample->point[0][other], low), high);
        if (is_near(sample, &cliff)) *highest = cliff;
    }
}

struct giem_cliff giem_find_cliff(const struct giem_design *design)
{
    const struct giem_ground *ground = &design->earth->ground;
    const struct giem_sample sample = giem_sample_of_survey(design);
    struct giem_cliff highest = {.height = 0};
    for (size_t axis = 0; axis < 2; axis++)
        for (size_t line = 0; line < ground->count[1 - axis]; line++)
            search_line(ground, &sample, axis, line, &highest);
    free(sample.point);
    return highest;
}
