#include "draped/watch.h"

#include "support/memory.h"

enum { MOST_SITES = 128, POINTS_ACROSS = 6 };

static struct giem_spot spot_beside(const struct giem_grid *grid, struct giem_spot spot)
{
    for (size_t axis = 0; axis < 2; axis++) {
        const size_t cell = spot.cell[axis];
        spot.point[axis] += fmin(giem_width(grid, axis, cell), giem_width(grid, axis, giem_core(grid, axis).first));
        spot.cell[axis] = giem_cell_at(grid, axis, spot.point[axis]);
    }
    return spot;
}

static struct giem_spot spot_on_ground(const struct giem_elements *e, size_t number)
{
    const struct giem_box core = giem_core_box(e->grid);
    const size_t index[2] = {number % POINTS_ACROSS, number / POINTS_ACROSS};
    double point[3];
    for (size_t axis = 0; axis < 2; axis++)
        point[axis] = core.low[axis] + (core.high[axis] - core.low[axis]) * ((double)index[axis] + 0.5) / POINTS_ACROSS;
    point[2] = giem_ground_at(e->ground, point);
    return giem_spot_of(e, point, point[2]);
}

struct giem_watched giem_watched_of(const struct giem_elements *e, double period, const struct giem_sites *sites)
{
    const size_t count = sites ? giem_min(sites->count, MOST_SITES) : (size_t)POINTS_ACROSS * POINTS_ACROSS;
    const struct giem_watched watch = {count, giem_allocate(count, sizeof *watch.sensor)};
#pragma omp parallel for
    for (size_t n = 0; n < count; n++) {
        const struct giem_spot own =
            sites ? giem_spot_of_site(e, sites, n * (sites->count - 1) / giem_max(count - 1, 1)) : spot_on_ground(e, n);
        const struct giem_spot spots[2] = {own, spot_beside(e->grid, own)};
        for (size_t which = 0; which < 2; which++)
            for (size_t f = 0; f < GIEM_FIELDS; f++)
                watch.sensor[n][which][f] = giem_sensor_of_reading(e, period, &spots[which], f);
    }
    return watch;
}

void giem_watched_free(struct giem_watched *watch)
{
    for (size_t n = 0; n < watch->count; n++)
        for (size_t which = 0; which < 2; which++)
            for (size_t f = 0; f < GIEM_FIELDS; f++) giem_sensor_free(&watch->sensor[n][which][f]);
    free(watch->sensor);
}

double *giem_watched_sizes(const struct giem_watched *watch, const giem_lanes *voltage)
{
    double(*size)[2][GIEM_PAIR] = giem_allocate(watch->count, sizeof *size);
    for (size_t n = 0; n < watch->count; n++)
        for (size_t which = 0; which < 2; which++)
            for (size_t f = 0; f < GIEM_FIELDS; f++) {
                const giem_lanes read = giem_read_sensor(&watch->sensor[n][which][f], voltage);
                for (size_t s = 0; s < GIEM_PAIR; s++) size[n][f >= GIEM_HX][s] += giem_norm2(giem_lane_of(read, s));
            }
    return size[0][0];
}
