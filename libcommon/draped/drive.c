#include "draped/drive.h"

#include "draped/aloft.h"
#include "layered/plane_wave.h"
#include "support/memory.h"

bool giem_add_voltages_aloft(const struct giem_elements *e, double period, const struct giem_laid_source *sources,
                             size_t count, double sign, giem_lanes *voltage)
{
    bool any = false;
    for (size_t s = 0; s < count; s++) {
        if (!giem_is_aloft(e, &sources[s])) continue;
        const struct giem_source source = giem_source_on_grid(e, &sources[s]);
        giem_add_free_voltages(e, period, &source, sign * giem_unit_of(s, count), voltage);
        free(source.point);
        any = true;
    }
    return any;
}

void giem_drive_sources(const struct giem_elements *e, double period, const struct giem_laid_source *sources,
                        size_t count, giem_lanes *current)
{
    struct giem_sensor sensor[GIEM_PAIR] = {{.closed = true}, {.closed = true}};
    giem_lanes *voltage = giem_new_field(e->grid);
    giem_clear_field(e->grid, current);
    if (giem_add_voltages_aloft(e, period, sources, count, 1, voltage)) giem_add_ground_currents(e, voltage, current);
    for (size_t s = 0; s < count; s++)
        if (!giem_is_aloft(e, &sources[s])) sensor[s] = giem_sensor_of_source(e, period, &sources[s]);
    giem_drive_sensors(e->grid, sensor, count, current);
    for (size_t s = 0; s < count; s++) giem_sensor_free(&sensor[s]);
    free(voltage);
}

/* A sheet of current under the top of the air, which gives the background's H. The walls and the top are perfect
 * conductors, but they are so far away that each outer column has the field of its own layers. */
void giem_drive_plane_waves(const struct giem_anomaly *anomaly, const struct giem_source *waves, size_t count,
                            giem_lanes *current)
{
    const struct giem_grid *grid = &anomaly->grid;
    const giem_complex h = giem_plane_wave_at(&anomaly->described, anomaly->period, 0).h;
    const giem_complex height = grid->drape.top - grid->edge[2][0] - 1 / (giem_zeta(anomaly->period) * h);
    giem_clear_field(grid, current);
    for (size_t axis = 0; axis < 2; axis++) {
        const giem_lanes strength = {waves[0].strength[axis], 0, waves[count - 1].strength[axis], 0};
        const giem_lanes sheet = giem_lanes_times(-h * height / giem_thickness(grid, 0), strength);
        for (size_t j = axis == 0; j < grid->cells[1]; j++)
            for (size_t i = axis == 1; i < grid->cells[0]; i++)
                current[giem_slot_of(grid, axis, i, j, 1)] = giem_dual_width(grid, 1 - axis, axis ? i : j) * sheet;
    }
}
