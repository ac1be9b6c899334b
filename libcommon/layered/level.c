#include "layered/level.h"

#include "layered/normal.h"
#include "support/memory.h"

void giem_level_fields(const struct giem_anomaly *anomaly, const struct giem_source *source,
                       const struct giem_sites *sites, giem_complex *normal)
{
    const bool plane = source->type == GIEM_PLANE_WAVE;
    const double level = source->ground ? source->ground[0] : 0;
    struct giem_layers layers =
        plane ? giem_layers_copy(&anomaly->described) : giem_level_layers(&anomaly->described, &anomaly->ground, level);
    struct giem_source levelled = *source;
    levelled.point = giem_duplicate(source->point, source->points, sizeof *source->point);
    if (source->ground)
        for (size_t p = 0; p < source->points; p++)
            levelled.point[p][2] = level + (source->point[p][2] - source->ground[p]);
    const struct giem_range own = giem_own_share(sites->count);
    double(*points)[3] = giem_duplicate(sites->point + own.first, own.count, sizeof *points);
    if (sites->ground)
        for (size_t n = 0; n < own.count; n++) points[n][2] = level + (points[n][2] - sites->ground[own.first + n]);
    giem_normal_fields(&layers, anomaly->period, &levelled, points[0], own.count, normal + own.first * GIEM_FIELDS);
    giem_team_sum((double *)normal, 2 * sites->count * GIEM_FIELDS);
    free(points);
    free(levelled.point);
    giem_layers_free(&layers);
}
